import type { Conflict } from "./cherry-pick.js";
import { netSteps, type Step } from "./commit.js";
import { merge } from "./merge.js";
import { type Entry, isRegularFile, isSame, type Sha } from "./objects.js";
import type { Store } from "./store.js";
import { diffTrees, entryAt } from "./trees.js";

/**
 * What a tree shows of a change to one file, by what git's revert of it would do.
 * - `kept`: the revert changes the file.
 * - `undone`: it changes nothing.
 * - `reworked`: it conflicts, which says neither.
 */
export type Fate = "kept" | "undone" | "reworked";

const MAX_COUNTED_BYTES = 512_000;

/** The fate of the steps' change to each of these paths. */
export async function fatesIn(
  store: Store,
  steps: Step[],
  paths: string[],
  tree: Sha,
): Promise<Map<string, Fate>> {
  const fates = new Map<string, Fate>();
  for (const step of netSteps(steps)) {
    const all = await diffTrees(store, step.parentTree, step.tree);
    const files = all.filter(({ path }) => paths.includes(path));
    const now = await Promise.all(files.map(({ path }) => entryAt(store, tree, path)));
    // Files that are just as the step left them spare us the merge.
    const isIntact = files.every(({ after }, index) => isSame(after, now[index]));
    const revert = isIntact
      ? undefined
      : await merge(store, { base: step.tree, target: tree, change: step.parentTree });
    const changed = revert && (await diffTrees(store, tree, revert.tree)).map(({ path }) => path);

    for (const [index, { path, after }] of files.entries()) {
      // Git follows a file that has moved since, and so changes it under another name.
      const hasMoved =
        after && !now[index] && changed?.some((other) => !all.some((file) => file.path === other));
      const isKept = !changed || changed.includes(path) || hasMoved;
      const isReworked = revert?.conflicts.some((conflict) => conflict.path === path);
      const fate = isReworked ? "reworked" : isKept ? "kept" : "undone";
      if (fates.get(path) !== "kept") fates.set(path, fate);
    }
  }
  return fates;
}

/**
 * For lines that were reworked, where git's revert conflicts: whether a later step takes just the
 * words out of a file that the steps put in, or puts just those back.
 */
export async function fateByWords(
  store: Store,
  steps: Step[],
  later: Step,
  path: string,
): Promise<Fate> {
  const [made, next] = await Promise.all([
    wordsChanged(store, steps, path),
    wordsChanged(store, [later], path),
  ]);
  const gain = ({ before, after }: Counts = { before: 0, after: 0 }): number => after - before;
  // Words that the file has anyway can come and go on any line.
  const isTelling = [...made.values()].some(({ before, after }) => before === 0 || after === 0);
  const matches = (sign: number): boolean =>
    isTelling &&
    made.size === next.size &&
    [...made].every(([word, counts]) => gain(next.get(word)) === sign * gain(counts));
  if (matches(-1)) return "undone";
  return matches(1) ? "kept" : "reworked";
}

/** Whether the steps bring words to a file, and the tree's version has none of them. */
export async function lacksWords(
  store: Store,
  steps: Step[],
  tree: Sha,
  path: string,
): Promise<boolean> {
  const brought = [...(await wordsChanged(store, steps, path))].filter(
    ([, { before, after }]) => after > before,
  );
  const text = await textOf(store, await entryAt(store, tree, path));
  return brought.length > 0 && !brought.some(([word]) => text.includes(word));
}

type Counts = { before: number; after: number };

/** The words that a file has more or fewer of after the steps. */
async function wordsChanged(
  store: Store,
  steps: Step[],
  path: string,
): Promise<Map<string, Counts>> {
  const words = new Map<string, Counts>();
  const count = async (tree: Sha, side: keyof Counts): Promise<void> => {
    const entry = await entryAt(store, tree, path);
    const text = (entry?.size ?? 0) <= MAX_COUNTED_BYTES ? await textOf(store, entry) : "";
    for (const [word] of text.matchAll(/\w+|[^\w\s]/g)) {
      const counts = words.get(word) ?? { before: 0, after: 0 };
      counts[side] += 1;
      words.set(word, counts);
    }
  };
  await Promise.all(
    netSteps(steps).flatMap(({ parentTree, tree }) => [
      count(parentTree, "before"),
      count(tree, "after"),
    ]),
  );
  return new Map([...words].filter(([, { before, after }]) => before !== after));
}

async function textOf(store: Store, entry: Entry | undefined): Promise<string> {
  return entry && isRegularFile(entry) ? (await store.blob(entry)).toString("latin1") : "";
}

/**
 * Whether a conflict looks like later work on a change that the target has: what the change takes
 * out is still gone, or, where it takes nothing out, half of what it brings is there.
 */
export async function isLaterWork(store: Store, { conflicts }: Conflict): Promise<boolean> {
  const partsOf = async (entry: Entry | undefined): Promise<Set<string>> => {
    const text = await textOf(store, entry);
    return new Set([...text.split("\n").map((line) => line.trim()), ...(text.match(/\w+/g) ?? [])]);
  };
  for (const { base, target, change } of conflicts) {
    const [before, there, after] = await Promise.all([
      partsOf(base),
      partsOf(target),
      partsOf(change),
    ]);
    const removed = [...before].filter((part) => !after.has(part));
    const brought = [...after].filter((part) => !before.has(part));
    const kept = brought.filter((part) => there.has(part));
    const isMissing = removed.length === 0 && 2 * kept.length <= brought.length;
    if (isMissing || removed.some((part) => there.has(part))) return false;
  }
  return true;
}
