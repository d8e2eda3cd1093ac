import { type Choice, tidyPath } from "../config/choices.js";
import { type Chosen, withChoices } from "./choices.js";
import type { Commit } from "./commit.js";
import { type Conflict, merge } from "./merge.js";
import type { Entry, Sha } from "./objects.js";
import type { Store } from "./store.js";
import type { StrategyOption } from "./strategy-options.js";
import { readAhead } from "./supply.js";
import { editTree, entryAt } from "./trees.js";

/** A commit, and the tree that it gives on the target. */
export interface Picked {
  commit: Commit;
  tree: Sha;
}

export type { Conflict };

export interface CleanPick {
  kind: "clean";
  picked: Picked[];
  tree: Sha;
  /** The paths whose conflicts were skipped. */
  leftOut: string[];
  /** Present when a maintainer's choice changed the result. */
  chosen?: Chosen;
}

export type PickResult = CleanPick | { kind: "conflict"; conflict: Conflict };

export interface PickOptions {
  /** Keep commits that change nothing on the target, which are otherwise dropped. */
  keepEmpty?: boolean;
  /** Git's `-X`, in order. */
  strategyOptions?: readonly StrategyOption[];
  /** Paths that keep the target's version when they conflict. */
  skip?: (path: string) => boolean;
  /** One that names a path comes before `skip`. */
  choices?: readonly Choice[] | undefined;
  /** May settle a conflict, by giving the tree to go on with. */
  settle?: (conflict: Conflict) => Promise<Sha | undefined>;
}

/** Picks the commits onto a tree, in order, up to the first conflict. */
export async function cherryPick(
  store: Store,
  commits: readonly Commit[],
  target: Sha,
  options: PickOptions = {},
): Promise<PickResult> {
  if (commits.length > 1) {
    await readAhead(
      store,
      commits.map(({ parentTree, tree }) => ({ base: parentTree, target, change: tree })),
    );
  }
  const choices = await withPathsNamed(store, commits, target, options);
  return pickInTurn(store, commits, target, { ...options, choices });
}

async function pickInTurn(
  store: Store,
  commits: readonly Commit[],
  target: Sha,
  { keepEmpty = false, skip = () => false, choices = [], settle, strategyOptions }: PickOptions,
): Promise<PickResult> {
  const picked: Picked[] = [];
  const leftOut = new Set<string>();
  const chosen: Chosen = new Map();
  let onto = target;
  for (const commit of commits) {
    const trees = { base: commit.parentTree, target: onto, change: commit.tree };
    const merged = await merge(store.mergingWith(strategyOptions), trees);
    const rest = await withChoices(store, { ...merged, commit, onto }, { choices, skip }, chosen);
    const conflict = await withoutSkipped(store, rest, skip, leftOut);
    const tree = conflict.conflicts.length === 0 ? conflict.tree : await settle?.(conflict);
    if (!tree) return { kind: "conflict", conflict };
    if (tree !== onto || keepEmpty) picked.push({ commit, tree });
    onto = tree;
  }
  return {
    kind: "clean",
    picked,
    tree: onto,
    leftOut: [...leftOut],
    ...(chosen.size > 0 && { chosen }),
  };
}

/** A file that one commit's conflict leaves out must be left out of the other commits too. */
async function withPathsNamed(
  store: Store,
  commits: readonly Commit[],
  target: Sha,
  options: PickOptions,
): Promise<readonly Choice[]> {
  const { choices = [] } = options;
  const leavesAllOut = choices.some(({ side, paths }) => side === "without" && paths.length === 0);
  if (commits.length < 2 || !leavesAllOut) return choices;
  const settle = async ({ tree }: Conflict): Promise<Sha> => tree;
  const trial = await pickInTurn(store, commits, target, { ...options, settle });
  const chosen = (trial.kind === "clean" && trial.chosen) || [];
  const paths = [...chosen].flatMap(([path, side]) => (side === "without" ? tidyPath(path) : []));
  return paths.length > 0 ? [...choices, { side: "without", paths }] : choices;
}

async function withoutSkipped(
  store: Store,
  conflict: Conflict,
  skip: (path: string) => boolean,
  leftOut: Set<string>,
): Promise<Conflict> {
  // After a search that was cut short the rest of the tree is in doubt, so a conflict must remain.
  const skipped = conflict.renamesCutShort
    ? []
    : conflict.conflicts.filter(({ path }) => skip(path));
  const edits = new Map<string, Entry | undefined>();
  for (const { path, location } of skipped) {
    edits.set(location, undefined).set(path, await entryAt(store, conflict.onto, path));
    leftOut.add(path);
  }
  return {
    ...conflict,
    tree: await editTree(store, conflict.tree, edits),
    conflicts: conflict.conflicts.filter((file) => !skipped.includes(file)),
  };
}
