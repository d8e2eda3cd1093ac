import { cherryPick } from "./cherry-pick.js";
import { type Commit, netSteps, type Step } from "./commit.js";
import { type Departure, type DepartureKind, findDepartures } from "./departures.js";
import { merge } from "./merge.js";
import { isSame, type Sha } from "./objects.js";
import type { Store } from "./store.js";
import { readLines } from "./text-file.js";
import { diffTrees, entryAt } from "./trees.js";

export interface FileReview {
  path: string;
  kinds: DepartureKind[];
  /** Whether the file is just as the target has it. */
  isUntouched: boolean;
  /** None for a file that is not text, or is too large to compare. */
  departures: Departure[];
}

const MAX_COMPARED_FILES = 100;

/** The files in which a backport is not git's pick of the commits. With none, it is that pick. */
export async function reviewBackport(
  store: Store,
  commits: Commit[],
  backport: Step,
): Promise<FileReview[]> {
  const { tree, conflicts } = await pickWithMarkers(store, commits, backport.parentTree);
  const differing = (await diffTrees(store, tree, backport.tree)).map(({ path }) => path);
  // A conflict was a person's decision even where the file stayed as git left it.
  const paths = [...new Set([...conflicts.keys(), ...differing])].filter(
    (path) => conflicts.has(path) || ![...conflicts.values()].includes(path),
  );
  const reviews = paths.map(async (path, index): Promise<FileReview> => {
    const entries = await Promise.all([
      entryAt(store, backport.parentTree, path),
      entryAt(store, tree, conflicts.get(path) ?? path),
      entryAt(store, backport.tree, path),
    ]);
    const [target, pick, made] =
      index < MAX_COMPARED_FILES
        ? await Promise.all(entries.map((one) => readLines(store, one)))
        : [];
    const isUntouched = isSame(entries[0], entries[2]);
    const found = (target && pick && made && findDepartures(target, pick, made)) ?? [];
    const [before, picked, after] = entries.map((entry) => entry?.mode);
    if (picked && after && picked !== after) {
      const diff = [`-mode ${picked}\n`, `+mode ${after}\n`];
      found.unshift({ kind: after === before ? "left-out" : "added", line: 1, diff });
    }
    const whole = isUntouched ? "left-out" : conflicts.has(path) ? "resolved" : "added";
    const departures = isUntouched ? found.map((one) => ({ ...one, kind: whole }) as const) : found;
    const kinds = new Set<DepartureKind>(departures.map(({ kind }) => kind));
    if (kinds.size === 0) kinds.add(whole);
    if (conflicts.has(path) && !kinds.has("left-out")) kinds.add("resolved");
    return { path, kinds: [...kinds], isUntouched, departures };
  });
  return Promise.all(reviews);
}

/** `conflicts` maps each path to where git left the file. */
async function pickWithMarkers(
  store: Store,
  commits: Commit[],
  target: Sha,
): Promise<{ tree: Sha; conflicts: Map<string, string> }> {
  const conflicts = new Map<string, string>();
  const pick = await cherryPick(store, commits, target);
  if (pick.kind === "clean") return { tree: pick.tree, conflicts };
  // As one step, so that markers do not nest.
  let tree = target;
  for (const step of netSteps(commits)) {
    const merged = await merge(store, { base: step.parentTree, target: tree, change: step.tree });
    for (const { path, location } of merged.conflicts) conflicts.set(path, location);
    tree = merged.tree;
  }
  return { tree, conflicts };
}
