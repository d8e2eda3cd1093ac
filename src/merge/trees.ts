import { netSteps, type Step } from "./commit.js";
import { joinPath } from "./names.js";
import {
  asDirectory,
  asFile,
  EMPTY_TREE,
  type Entry,
  isSame,
  MODE,
  type Sha,
  serializeTree,
} from "./objects.js";
import type { Store } from "./store.js";

export interface FileChange {
  path: string;
  before: Entry | undefined;
  after: Entry | undefined;
}

/** New entries by path; undefined deletes. */
export type Edits = ReadonlyMap<string, Entry | undefined>;

export async function entryAt(store: Store, tree: Sha, path: string): Promise<Entry | undefined> {
  let entry: Entry | undefined = { mode: MODE.directory, id: tree };
  for (const name of path.split("/")) {
    entry = (await store.tree(treeOf(entry))).get(name);
  }
  return entry;
}

/** The files, symlinks and submodules that differ between two trees. */
export async function diffTrees(
  store: Store,
  from: Sha,
  to: Sha,
  directory = "",
): Promise<FileChange[]> {
  if (from === to) return [];
  const [old, current] = await Promise.all([store.tree(from), store.tree(to)]);
  const names = [...new Set([...old.keys(), ...current.keys()])].sort();
  const changes = names
    .filter((name) => !isSame(old.get(name), current.get(name)))
    .map(async (name) => {
      const path = joinPath(directory, name);
      const [before, after] = [asFile(old.get(name)), asFile(current.get(name))];
      const below = await diffTrees(store, treeOf(old.get(name)), treeOf(current.get(name)), path);
      return isSame(before, after) ? below : [{ path, before, after }, ...below];
    });
  return (await Promise.all(changes)).flat();
}

/** The files that the steps change together. */
export async function filesOf(store: Store, steps: readonly Step[]): Promise<FileChange[]> {
  const lists = netSteps(steps).map(({ parentTree, tree }) => diffTrees(store, parentTree, tree));
  return (await Promise.all(lists)).flat();
}

/** A copy of a tree with some paths changed. Directories come and go with their files. */
export async function editTree(store: Store, tree: Sha, edits: Edits): Promise<Sha> {
  if (edits.size === 0) return tree;
  const entries = new Map(await store.tree(tree));
  const editsBelow = new Map<string, Map<string, Entry | undefined>>();
  for (const [path, entry] of edits) {
    const [name = "", ...rest] = path.split("/");
    if (rest.length > 0) {
      editsBelow.set(name, (editsBelow.get(name) ?? new Map()).set(rest.join("/"), entry));
    } else if (entry) {
      entries.set(name, entry);
    } else {
      entries.delete(name);
    }
  }
  for (const [name, below] of editsBelow) {
    const id = await editTree(store, treeOf(entries.get(name)), below);
    if (id !== EMPTY_TREE) entries.set(name, { mode: MODE.directory, id });
    else if (asDirectory(entries.get(name))) entries.delete(name);
  }
  return store.write("tree", serializeTree(entries));
}

/** What lies below an entry: nothing, unless it is a directory. */
export function treeOf(entry: Entry | undefined): Sha {
  return asDirectory(entry)?.id ?? EMPTY_TREE;
}
