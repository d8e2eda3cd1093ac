import { netSteps, type Step } from "../commit.js";
import type { Lines } from "../hunks.js";
import type { Sha } from "../objects.js";
import type { Store } from "../store.js";
import { diffTrees } from "../trees.js";
import { findDuplicate } from "./duplicate.js";
import { formatOf, isChangelog } from "./format.js";
import { findKeptLine } from "./kept-line.js";
import { mergedFiles } from "./merged-files.js";
import { findMissingNames } from "./missing-names.js";
import { findOtherSection } from "./other-section.js";
import { outlines } from "./outline.js";
import type { PickWarning, Sign, Versions } from "./warning.js";

const MAX_WARNINGS = 20;
const MAX_DETAIL = 80;

/**
 * The signs that `tree`, git's clean pick of the commits onto `target`, may be wrong: for each file,
 * the first of each kind. It reads no file that the merge has not read.
 */
export async function findWarnings(
  store: Store,
  commits: readonly Step[],
  target: Sha,
  tree: Sha,
  { mustReview }: { mustReview(path: string): boolean },
): Promise<PickWarning[]> {
  const steps = [{ parentTree: target, tree }, ...netSteps(commits)];
  const [picked = [], ...sources] = await Promise.all(
    steps.map((step) => diffTrees(store, step.parentTree, step.tree)),
  );
  const source = sources.flat();
  const paths = new Set([...picked, ...source].map(({ path }) => path));
  const warnings = [...paths]
    .filter((path) => mustReview(path))
    .map((path): PickWarning => ({ kind: "review-path", path, holdsBack: true }));

  for await (const { path, versions } of mergedFiles(store, target, picked, source)) {
    const holdsBack = !isChangelog(path);
    if (!versions) warnings.push({ kind: "not-examined", path, holdsBack });
    for (const { kind, index, detail } of versions ? signsIn(path, versions) : []) {
      warnings.push({
        kind,
        path,
        line: index + 1,
        ...(detail && { detail: shorten(detail) }),
        holdsBack,
      });
    }
  }
  // The limit must never drop the only warning that holds the backport back.
  const rank = ({ kind, holdsBack }: PickWarning): number =>
    holdsBack ? Number(kind === "review-path") : 2;
  return warnings.sort((a, b) => rank(a) - rank(b)).slice(0, MAX_WARNINGS);
}

function signsIn(path: string, versions: Versions<Lines>): Sign[] {
  const format = formatOf(path);
  const file = outlines(versions, format);
  const kept = findKeptLine(file);
  return [
    // A line that was kept beside its replacement is often a duplicate too.
    kept ?? findDuplicate(file, format),
    findOtherSection(file, format),
    ...findMissingNames(file, format),
  ].filter((sign) => sign !== undefined);
}

/** Lines hold a byte in each character, and a person reads UTF-8. */
function shorten(bytes: string): string {
  const characters = [...Buffer.from(bytes.slice(0, 8 * MAX_DETAIL), "latin1").toString()];
  return characters.slice(0, MAX_DETAIL).join("") + (characters.length > MAX_DETAIL ? "…" : "");
}
