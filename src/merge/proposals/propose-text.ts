import { hasConflictMarkers } from "../conflicts.js";
import { type Hunk, isHunk, type Lines, type TextConflict, toBytes } from "../hunks.js";
import { isSoundManifest } from "./dependencies/check-manifest.js";
import { mergeGoSum } from "./dependencies/go-sum.js";
import { lockFileAt } from "./dependencies/lock-files.js";
import { manifestAt } from "./dependencies/manifests.js";
import { editsOnlyEntries, mergeManifest } from "./dependencies/merge-manifest.js";
import { lineEndOf } from "./line-ends.js";
import type { ProposedText } from "./proposal.js";
import { proposeByLines } from "./propose-lines.js";

/** Nobody could review a proposal past these, and they bound the time that one file takes. */
const MAX_HUNKS = 100;
const MAX_HUNK_BYTES = 128 * 1024;
const MAX_MANIFEST_LINES = 10_000;

/** Merges a text file in the way that its name calls for. */
export async function proposeText(path: string, text: TextConflict): Promise<ProposedText> {
  const none: ProposedText = { text, proposals: new Map() };
  const hunks = text.segments.filter(isHunk);
  if (hunks.length > MAX_HUNKS || hunks.some((hunk) => sizeOf(hunk) > MAX_HUNK_BYTES)) return none;
  // Among an earlier commit's markers, there is no telling what the target's side is.
  if (hasConflictMarkers(toBytes(text.target))) return none;

  if (lockFileAt(path)) {
    const proposals = path.endsWith("go.sum") ? mergeGoSum(text) : undefined;
    return proposals ? { text, proposals } : none;
  }
  const manifest = manifestAt(path);
  const length = Math.max(text.base.length, text.target.length, text.change.length);
  if (manifest && length > MAX_MANIFEST_LINES) return none;
  const proposed =
    manifest && hasEvenLineEnds(text) && editsOnlyEntries(manifest, text)
      ? (mergeManifest(manifest, text) ?? none)
      : { text, proposals: await proposeByLines(text) };
  return !manifest || isSoundManifest(manifest, text, linesOf(proposed)) ? proposed : none;
}

export function sizeOf({ base, target, change }: Hunk): number {
  return [base, target, change].flat().reduce((size, line) => size + line.length, 0);
}

/** Entries go from one side to the other with their line ends. */
function hasEvenLineEnds({ segments }: TextConflict): boolean {
  const lines = segments.filter(isHunk).flatMap(({ target, change }) => [...target, ...change]);
  const end = lineEndOf(lines);
  return end !== undefined && lines.every((line) => line.endsWith(end));
}

/** With the target's side for a hunk that has no proposal. */
function linesOf({ text, proposals }: ProposedText): Lines {
  return text.segments.flatMap((segment) =>
    isHunk(segment) ? (proposals.get(segment)?.chosen ?? segment.target) : segment,
  );
}
