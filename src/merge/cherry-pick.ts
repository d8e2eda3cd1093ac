import type { Commit } from "./commit.js";
import { type Merge, merge } from "./merge.js";
import type { Sha } from "./objects.js";
import type { Store } from "./store.js";

/** A commit, and the tree that it gives on the target. */
export interface Picked {
  commit: Commit;
  tree: Sha;
}

/** A commit that does not apply to the tree `onto`. */
export interface Conflict extends Merge {
  commit: Commit;
  onto: Sha;
}

export type Pick =
  | { kind: "clean"; picked: Picked[]; tree: Sha }
  | { kind: "conflict"; picked: Picked[]; conflict: Conflict };

export interface PickOptions {
  /** Keep commits that change nothing on the target, which are otherwise dropped. */
  keepEmpty?: boolean;
  /** May settle a conflict, by giving the tree to go on with. */
  settle?: (conflict: Conflict) => Promise<Sha | undefined>;
}

/** Picks the commits onto a tree, in order, up to the first conflict. */
export async function cherryPick(
  store: Store,
  commits: readonly Commit[],
  target: Sha,
  { keepEmpty = false, settle }: PickOptions = {},
): Promise<Pick> {
  const picked: Picked[] = [];
  let onto = target;
  for (const commit of commits) {
    const merged = await merge(store, {
      base: commit.parentTree,
      target: onto,
      change: commit.tree,
    });
    const conflict = { ...merged, commit, onto };
    const tree = merged.conflicts.length === 0 ? merged.tree : await settle?.(conflict);
    if (!tree) return { kind: "conflict", picked, conflict };
    if (tree !== onto || keepEmpty) picked.push({ commit, tree });
    onto = tree;
  }
  return { kind: "clean", picked, tree: onto };
}
