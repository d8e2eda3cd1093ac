import { cherryPick } from "./cherry-pick.js";
import type { Commit } from "./commit.js";
import { BudgetSpent } from "./limits.js";
import { asFile, EMPTY_TREE, type Entry, isRegularFile, type Sha } from "./objects.js";
import type { Store } from "./store.js";
import { editTree, entryAt } from "./trees.js";

/** An earlier pull request that the target lacks. */
export interface Candidate {
  pull: number;
  commits: readonly Commit[];
}

export interface PrerequisiteSearch {
  /** Oldest first. */
  candidates: Candidate[];
  change: readonly Commit[];
  target: Sha;
  paths: string[];
}

const MAX_PICKS = 200;

/**
 * The few candidates after which the change applies, as far as `paths` go. Looking at those files
 * alone makes each try free of requests; the answer is a guess until the whole trees agree.
 */
export async function guessPrerequisites(
  store: Store,
  search: PrerequisiteSearch,
): Promise<number[] | undefined> {
  const replay = await replayer(store, search);
  const all = search.candidates.map(({ pull }) => pull);
  for (const pull of all.toReversed()) {
    if (await replay([pull])) return [pull];
  }
  const needed = await replay(all);
  return needed && dropUnneeded(needed, replay);
}

/**
 * Drops items until none can go. `attempt` gives the items that it used, or undefined when they
 * are not enough.
 */
export async function dropUnneeded<T>(
  items: T[],
  attempt: (items: T[]) => Promise<T[] | undefined>,
): Promise<T[]> {
  // One alone is needed: without any, there was the conflict.
  for (const item of items.length > 1 ? items : []) {
    const fewer = await attempt(items.filter((other) => other !== item));
    if (fewer) return dropUnneeded(fewer, attempt);
  }
  return items;
}

/** Gives a function that picks those of some pull requests that apply, and then the change. */
async function replayer(
  store: Store,
  { candidates, change, target, paths }: PrerequisiteSearch,
): Promise<(pulls: number[]) => Promise<number[] | undefined>> {
  const narrow = (commits: readonly Commit[]): Promise<Commit[]> =>
    Promise.all(commits.map((commit) => narrowCommit(store, commit, paths)));
  const [start, changeCommits, steps] = await Promise.all([
    narrowTree(store, target, paths),
    narrow(change),
    Promise.all(
      candidates.map(async ({ pull, commits }) => [pull, await narrow(commits)] as const),
    ),
  ]);
  const commitsOf = new Map(steps);

  const results = new Map<string, Sha | undefined>();
  const pick = async (commits: Commit[], onto: Sha): Promise<Sha | undefined> => {
    const key = `${commits[0]?.id} ${onto}`;
    if (!results.has(key)) {
      if (results.size >= MAX_PICKS) throw new BudgetSpent();
      const result = await cherryPick(store, commits, onto);
      results.set(key, result.kind === "clean" ? result.tree : undefined);
    }
    return results.get(key);
  };

  return async (pulls) => {
    const used: number[] = [];
    let tree = start;
    for (const pull of pulls) {
      const next = (await pick(commitsOf.get(pull) ?? [], tree)) ?? tree;
      if (next !== tree) used.push(pull);
      tree = next;
    }
    return used.length > 0 && (await pick(changeCommits, tree)) ? used : undefined;
  };
}

async function narrowCommit(store: Store, commit: Commit, paths: string[]): Promise<Commit> {
  const [tree, parentTree] = await Promise.all([
    narrowTree(store, commit.tree, paths),
    narrowTree(store, commit.parentTree, paths),
  ]);
  return { ...commit, tree, parentTree };
}

/** A tree of those paths alone. Their blobs are read now, while reads can share requests. */
async function narrowTree(store: Store, tree: Sha, paths: string[]): Promise<Sha> {
  const files = paths.map(async (path): Promise<[string, Entry | undefined]> => {
    const entry = asFile(await entryAt(store, tree, path));
    if (entry && isRegularFile(entry)) await store.load(entry);
    return [path, entry];
  });
  return editTree(store, EMPTY_TREE, new Map(await Promise.all(files)));
}
