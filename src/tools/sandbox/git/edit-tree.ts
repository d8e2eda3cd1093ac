import type { ObjectStore } from "./objects.js";
import { DIRECTORY, EMPTY_TREE, type Item, type TreeEntry } from "./tree.js";

export interface TreeEdit {
  /** Raw: see `toRaw`. */
  path: string;
  /** Null deletes. */
  item: Item | null;
}

/** Applies edits to a tree. Files and directories replace each other; empty directories go. */
export async function editTree(
  objects: ObjectStore,
  base: string | undefined,
  edits: TreeEdit[],
): Promise<string> {
  const existing = base ? await objects.tree(base) : [];
  const entries = new Map<string, TreeEntry>(existing.map((entry) => [entry.name, entry]));
  const nested = new Map<string, TreeEdit[]>();

  for (const { path, item } of edits) {
    const slash = path.indexOf("/");
    if (slash >= 0) {
      const name = path.slice(0, slash);
      if (!nested.has(name)) nested.set(name, []);
      nested.get(name)?.push({ path: path.slice(slash + 1), item });
    } else if (item) {
      entries.set(path, { mode: item.mode, name: path, oid: item.oid, size: item.size });
    } else {
      entries.delete(path);
    }
  }

  for (const [name, inner] of nested) {
    const entry = entries.get(name);
    const directory = entry?.mode === DIRECTORY ? entry.oid : undefined;
    const oid = await editTree(objects, directory, inner);
    if (oid !== EMPTY_TREE) entries.set(name, { mode: DIRECTORY, name, oid, size: undefined });
    else if (directory) entries.delete(name);
  }
  return objects.writeTree([...entries.values()]);
}
