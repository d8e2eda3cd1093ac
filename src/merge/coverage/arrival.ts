import { isAncillary } from "../ancillary.js";
import type { Step } from "../commit.js";
import type { Store } from "../store.js";
import { diffTrees } from "../trees.js";
import { without } from "./bags.js";
import { type Coverage, coverage, type Finding, isThere } from "./coverage.js";
import type { Edit } from "./edits.js";

/**
 * What one step of a branch did about an edit.
 * - `had`: it was there already.
 * - `brought`: the step made it.
 * - `varied`: the step made it with something more or moved, which nothing in the file called for.
 * - `resolved`: it conflicted, and the step made it in other words.
 * - `rewritten`: it conflicted, and the step put something else in its place.
 * - `reworded`: the step made it in other words, which nothing in the file called for.
 * - `differs`: the step made it with other logic or in part, or left conflict markers.
 * - `inapplicable`: the branch does not have the code that it changes.
 */
export type Fate =
  | "had"
  | "brought"
  | "varied"
  | "resolved"
  | "rewritten"
  | "reworded"
  | "differs"
  | "inapplicable"
  | "missing";

/** A change's edits on both sides of a step that may have brought it. */
export interface Arrival extends Step {
  before: Coverage;
  after: Coverage;
  fates: Map<Edit, Fate>;
}

/** The fates after which all of the edit's own words are there. */
export const MADE: Fate[] = ["brought", "varied"];
/** The fates that show that a step set out to make an edit. */
export const ATTEMPTS: Fate[] = [...MADE, "resolved", "rewritten", "reworded", "differs"];

const MAX_OTHER_PATHS = 10;

export async function arrivalOf(store: Store, edits: Edit[], step: Step): Promise<Arrival> {
  const { parentTree, tree } = step;
  const own = new Set(edits.flatMap(({ file }) => [file.path, file.oldPath]));
  let changed: Promise<string[]> | undefined;
  const otherPaths = (): Promise<string[]> => {
    changed ??= diffTrees(store, parentTree, tree).then((files) =>
      files
        .flatMap(({ path }) => (own.has(path) ? [] : path))
        .sort((a, b) => Number(isAncillary(a)) - Number(isAncillary(b)))
        .slice(0, MAX_OTHER_PATHS),
    );
    return changed;
  };
  const before = await coverage(store, edits, parentTree, { otherPaths });
  const earlier = { tree: parentTree, findings: before };
  const after = await coverage(store, edits, tree, { otherPaths, earlier });
  const fates = new Map(
    edits.map((edit) => [edit, fateOf(edit, before.get(edit), after.get(edit))]),
  );
  return { parentTree, tree, before, after, fates };
}

function fateOf(edit: Edit, before: Finding | undefined, after: Finding | undefined): Fate {
  if (!before || !after) return "missing";
  if (isThere(after)) {
    if (before.state === "present" || before.state === after.state) return "had";
    const addsMore = without(after.surplus, before.surplus).length > 0;
    return before.isIntact && (after.state === "adapted" || addsMore) ? "varied" : "brought";
  }
  if (after.state === "inapplicable" && before.state === "inapplicable") return "inapplicable";
  if (isSameFinding(before, after)) return "missing";
  switch (after.state) {
    case "renamed":
      return "brought";
    case "reworded":
      return before.isIntact ? "reworded" : "resolved";
    case "altered":
    case "incomplete":
    case "marked":
      return "differs";
    case "absent":
      return "missing";
    default:
      if (before.applies) return "missing";
      return deletesOnly(edit, before, after) ? "resolved" : "rewritten";
  }
}

/** Whether a step took out the lines that the edit deletes, and left the branch's own lines beside them. */
function deletesOnly(edit: Edit, before: Finding, after: Finding): boolean {
  const isDeletion = edit.kind === "lines" && edit.span.after[0] === edit.span.after[1];
  return (
    isDeletion && before.state === "absent" && without(after.surplus, before.surplus).length === 0
  );
}

export function isSameFinding(one: Finding | undefined, other: Finding | undefined): boolean {
  return one?.state === other?.state && one?.content === other?.content;
}

/**
 * What a later tree shows of an edit that a step left on the branch. Undefined where its lines were
 * reworked, which can follow the edit as well as its revert. `previous` is the version just before.
 */
export function isKept(
  edit: Edit,
  later: Finding | undefined,
  step?: Arrival,
  previous = step?.after.get(edit),
): boolean | undefined {
  const [before, after] = [step?.before.get(edit), step?.after.get(edit)];
  if (isThere(later) || isSameFinding(later, after)) return true;
  const isGone = later && ["absent", "incomplete", "marked"].includes(later.state);
  if (isGone && later.state !== after?.state) return false;
  const linesOf = (finding?: Finding): string[] => finding?.content.split("\n") ?? [];
  // Lines that were there beside the edit are not a rework of it.
  const isDropped =
    later?.state === "unclear" &&
    later.content !== "" &&
    isThere(previous) &&
    without(linesOf(later), linesOf(previous)).length === 0;
  return isDropped || isSameFinding(later, before) ? false : undefined;
}

/** How many of the essential edits met one of these fates. */
export function countFates({ fates }: Arrival, ...wanted: Fate[]): number {
  return [...fates].filter(([edit, fate]) => edit.isEssential && wanted.includes(fate)).length;
}

/** Of the essential edits that the branch lacked and could take, the share that met one of these fates. */
export function shareOf(arrival: Arrival, ...wanted: Fate[]): number {
  const lacked = countFates(arrival, ...ATTEMPTS, "missing");
  return lacked === 0 ? 0 : countFates(arrival, ...wanted) / lacked;
}
