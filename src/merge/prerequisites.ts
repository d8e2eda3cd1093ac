import { cherryPick } from "./cherry-pick.js";
import { type Commit, inverse } from "./commit.js";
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
  /** What is at those paths, by the id of a tree that need not then be read. */
  versions: ReadonlyMap<Sha, (Entry | undefined)[]>;
  /** The search gives up when more than this many seem needed. */
  most: number;
}

/**
 * The few candidates after which the change applies, as far as `paths` go. Looking at those files
 * alone makes each try free of requests; the answer is a guess until the whole trees agree.
 *
 * It goes back in time from the change's parent, reverting one candidate after another. One is
 * needed when the change, after those needed so far, stops applying without it.
 */
export async function guessPrerequisites(
  store: Store,
  whole: PrerequisiteSearch,
): Promise<number[] | undefined> {
  const { candidates, change, target, most } = await narrowSearch(store, whole);
  const pick = async (commits: readonly Commit[], onto: Sha): Promise<Sha | undefined> => {
    const result = await cherryPick(store, commits, onto);
    return result.kind === "clean" ? result.tree : undefined;
  };
  /** Passes over those that do not apply or change nothing, and gives the rest if they suffice. */
  const tryOnTarget = async (some: Candidate[]): Promise<Candidate[] | undefined> => {
    const used: Candidate[] = [];
    let tree = target;
    for (const candidate of some) {
      const next = (await pick(candidate.commits, tree)) ?? tree;
      if (next !== tree) used.push(candidate);
      tree = next;
    }
    return used.length > 0 && (await pick(change, tree)) ? used : undefined;
  };

  const needed: Candidate[] = [];
  let past = change[0]?.parentTree ?? EMPTY_TREE;
  for (const candidate of candidates.toReversed()) {
    const earlier = await pick(candidate.commits.map(inverse).reverse(), past);
    past = earlier ?? past;
    const stack = [...needed.flatMap(({ commits }) => commits), ...change];
    if (earlier && (await pick(stack, past))) continue;

    needed.unshift(candidate);
    const enough = await tryOnTarget(needed);
    if (enough) return (await dropUnneeded(enough, tryOnTarget)).map(({ pull }) => pull);
    if (needed.length === most) break;
  }
  return undefined;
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

/** The same search on trees that hold only its paths. All are read at once, to share requests. */
async function narrowSearch(store: Store, search: PrerequisiteSearch): Promise<PrerequisiteSearch> {
  const narrowTree = async (tree: Sha): Promise<Sha> => {
    const files = search.paths.map(async (path, index): Promise<[string, Entry | undefined]> => {
      const known = search.versions.get(tree);
      const entry = asFile(known ? known[index] : await entryAt(store, tree, path));
      if (entry && isRegularFile(entry)) await store.load(entry);
      return [path, entry];
    });
    return editTree(store, EMPTY_TREE, new Map(await Promise.all(files)));
  };
  const narrowCommit = async (commit: Commit): Promise<Commit> => {
    const [tree, parentTree] = await Promise.all([
      narrowTree(commit.tree),
      narrowTree(commit.parentTree),
    ]);
    return { ...commit, tree, parentTree };
  };
  const narrowCandidate = async ({ pull, commits }: Candidate): Promise<Candidate> => ({
    pull,
    commits: await Promise.all(commits.map(narrowCommit)),
  });
  const [target, change, candidates] = await Promise.all([
    narrowTree(search.target),
    Promise.all(search.change.map(narrowCommit)),
    Promise.all(search.candidates.map(narrowCandidate)),
  ]);
  return { ...search, target, change, candidates };
}
