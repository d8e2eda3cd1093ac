import { hasConflictMarkers } from "../conflicts.js";
import { type Hunk, toBytes, toLines } from "../hunks.js";
import { type AttemptedFile, isOpen } from "../proposals/attempt.js";
import { isSoundManifest } from "../proposals/dependencies/check-manifest.js";
import { lockFileAt } from "../proposals/dependencies/lock-files.js";
import { manifestAt } from "../proposals/dependencies/manifests.js";
import type { Method } from "../proposals/draft.js";
import type { HunkProposal } from "../proposals/proposal.js";
import type { Store } from "../store.js";
import type { Resolver } from "./answer.js";
import { RESOLVER_LIMITS } from "./limits.js";
import { resegment } from "./segments.js";

/**
 * The `lastResort` for one more attempt at a pick, which hands the resolver the text files that
 * `files` leave unsettled. Undefined if there are none.
 */
export function proposeByResolver(
  store: Store,
  resolver: Resolver,
  files: AttemptedFile[],
): ((attempted: AttemptedFile) => Promise<AttemptedFile>) | undefined {
  const paths = new Set(
    files
      .filter((one) => one.text && isOpen(one))
      .map(({ file }) => file.path)
      // A lock file is regenerated, and never merged.
      .filter((path) => !lockFileAt(path)),
  );
  if (paths.size === 0) return undefined;
  const method: Method = `resolver:${resolver.name}`;
  // A remembered answer counts too, so that every pass reaches the same files.
  let filesLeft = RESOLVER_LIMITS.filesPerConflict;

  return async (attempted) => {
    const { file, text } = attempted;
    if (!text || !isOpen(attempted) || !paths.has(file.path) || filesLeft === 0) return attempted;
    const target = toBytes(text.target);
    // An earlier commit left markers here, so the file stays unsettled whatever the answer is.
    if (hasConflictMarkers(target)) return attempted;

    filesLeft--;
    const versions = { base: toBytes(text.base), target, change: toBytes(text.change) };
    const answer = await resolver.resolve({ path: file.path, ...versions });
    // A resolver that hangs would hold the job for its whole time limit on each further file.
    if (answer.kind === "timed-out") filesLeft = 0;
    if (answer.kind !== "resolved") return attempted;

    const [result, manifest] = [toLines(answer.content), manifestAt(file.path)];
    // A merge by words can join the digits of two versions into a third.
    if (manifest && !isSoundManifest(manifest, text, result)) return attempted;

    const { segments, chosen } = await resegment(store, text, result);
    const proposals = new Map<Hunk, HunkProposal>();
    for (const [hunk, lines] of chosen) proposals.set(hunk, { methods: [method], chosen: lines });
    return { ...attempted, text: { ...text, segments }, proposals, methods: [method] };
  };
}
