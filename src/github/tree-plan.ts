import { ancestorsOf, joinPath } from "../merge/names.js";
import { EMPTY_TREE, type Entry, isDirectory, isSame, type Sha } from "../merge/objects.js";
import type { Store } from "../merge/store.js";
import { diffTrees, editTree, treeOf } from "../merge/trees.js";

export interface TreeEdit {
  path: string;
  entry: Entry;
  isDeletion: boolean;
}

/** Edits that turn `base` into the wanted tree. No request may hold edits of two steps. */
export interface TreePlan {
  base: Sha;
  steps: TreeEdit[][];
}

interface Objects {
  store: Store;
  holds(id: Sha): boolean;
}

export async function planTree(objects: Objects, from: Sha, to: Sha): Promise<TreePlan> {
  const edits = await editsBetween(objects, from, to, "");
  const additions = edits.filter(({ isDeletion }) => !isDeletion);
  const deletions = edits.filter(({ isDeletion }) => isDeletion);

  // GitHub does not say that one request can swap a file for a directory, so these go first.
  const added = new Set(additions.map(({ path }) => path));
  const above = new Set(additions.flatMap(({ path }) => ancestorsOf(path)));
  const isInTheWay = ({ path }: TreeEdit): boolean =>
    above.has(path) || [path, ...ancestorsOf(path)].some((place) => added.has(place));
  const inTheWay = deletions.filter(isInTheWay);

  // Nor that a tree can be emptied, so other deletions go last.
  const cleared = new Map(inTheWay.map(({ path }) => [path, undefined]));
  if (cleared.size > 0 && (await editTree(objects.store, from, cleared)) === EMPTY_TREE) {
    return planTree(objects, EMPTY_TREE, to);
  }
  const rest = [...additions, ...deletions.filter((edit) => !isInTheWay(edit))];
  return { base: from, steps: [inTheWay, rest] };
}

/** A directory that the repository holds whole is one edit, however many files it has. */
async function editsBetween(
  objects: Objects,
  from: Sha,
  to: Sha,
  directory: string,
): Promise<TreeEdit[]> {
  const [old, wanted] = await Promise.all([objects.store.tree(from), objects.store.tree(to)]);
  const changed = [...new Set([...old.keys(), ...wanted.keys()])].filter(
    (name) => !isSame(old.get(name), wanted.get(name)),
  );
  const edits = changed.map(async (name) => {
    const [path, before, after] = [joinPath(directory, name), old.get(name), wanted.get(name)];
    const isReplaced = after && isDirectory(before) === isDirectory(after);
    const deletions = before && !isReplaced ? await deletionsOf(objects.store, path, before) : [];
    if (!after) return deletions;
    const additions =
      isDirectory(after) && !objects.holds(after.id)
        ? await editsBetween(objects, treeOf(before), after.id, path)
        : [{ path, entry: after, isDeletion: false }];
    return [...deletions, ...additions];
  });
  return (await Promise.all(edits)).flat();
}

async function deletionsOf(store: Store, path: string, entry: Entry): Promise<TreeEdit[]> {
  if (!isDirectory(entry)) return [{ path, entry, isDeletion: true }];
  const files = await diffTrees(store, entry.id, EMPTY_TREE, path);
  return files.flatMap(({ path, before }) =>
    before ? [{ path, entry: before, isDeletion: true }] : [],
  );
}
