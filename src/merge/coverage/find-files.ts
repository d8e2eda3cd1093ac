import { LimitExceeded } from "../limits.js";
import { merge } from "../merge.js";
import { asFile, type Entry, type Sha } from "../objects.js";
import type { Store } from "../store.js";
import { areAlike } from "../text-file.js";
import { editTree, entryAt } from "../trees.js";
import type { Edit, EditedFile } from "./edits.js";

/** A file of the change, as a tree has it. With no entry, the search for it met a limit. */
export interface FoundFile {
  path: string;
  entry: Entry | undefined;
  /** Whether a file that the change renames is still there under its old name too. */
  keepsOldFile?: boolean;
}

/** Where to look for what a tree does not have under the source's own names. */
export interface Hints {
  /** A tree of the same branch, and what it called the files. Renames are followed from there. */
  earlier?: { tree: Sha; findings: ReadonlyMap<Edit, { path: string | undefined }> };
  /** Files that may hold the edits, such as those that a backport changed. */
  otherPaths?: () => Promise<string[]>;
}

export async function findFiles(
  store: Store,
  files: Map<EditedFile, Edit[]>,
  tree: Sha,
  { earlier, otherPaths }: Hints,
): Promise<Map<EditedFile, FoundFile>> {
  const found = new Map<EditedFile, FoundFile>();
  const lost = new Map<Sha, [EditedFile, string][]>();
  const find = async (file: EditedFile, edits: Edit[]): Promise<void> => {
    const known = edits.flatMap((edit) => earlier?.findings.get(edit)?.path ?? [])[0];
    for (const path of new Set([file.path, file.oldPath, known ?? file.path])) {
      const entry = asFile(await entryAt(store, tree, path));
      if (!entry) continue;
      const old = path !== file.oldPath && asFile(await entryAt(store, tree, file.oldPath));
      const keepsOldFile = !!old && !!file.before && (await areAlike(store, file.before, old));
      return void found.set(file, { path, entry, keepsOldFile });
    }
    const lastSeen = earlier ? known : file.before && file.oldPath;
    if (!lastSeen) return;
    for (const path of (file.before && (await otherPaths?.())) || []) {
      const entry = asFile(await entryAt(store, tree, path));
      if (entry && file.before && (await areAlike(store, file.before, entry)))
        return void found.set(file, { path, entry });
    }
    // A search for renames can take many requests, which tests, docs and a file that has just gone are not worth.
    if (!edits.some(({ isEssential }) => isEssential) || (earlier && !file.after)) return;
    const base = earlier?.tree ?? file.parentTree;
    lost.set(base, [...(lost.get(base) ?? []), [file, lastSeen]]);
  };
  await Promise.all([...files].map(([file, edits]) => find(file, edits)));

  for (const [base, sought] of lost) {
    const paths = sought.map(([, path]) => path);
    const renamed = await followRenames(store, base, paths, tree);
    for (const [file, old] of sought) {
      const path = renamed?.get(old);
      if (path) found.set(file, { path, entry: await entryAt(store, tree, path) });
      if (!renamed) found.set(file, { path: old, entry: undefined });
    }
  }
  return found;
}

/**
 * The new paths of files that `tree` has renamed, as git finds them: deleting such a file conflicts,
 * and the conflict names its new path. Undefined where the search meets a limit.
 */
async function followRenames(
  store: Store,
  base: Sha,
  paths: string[],
  tree: Sha,
): Promise<Map<string, string> | undefined> {
  const change = await editTree(store, base, new Map(paths.map((path) => [path, undefined])));
  try {
    const { conflicts, renamesCutShort } = await merge(store, { base, target: tree, change });
    if (renamesCutShort) return undefined;
    const renamed = new Map<string, string>();
    for (const path of paths) {
      const id = (await entryAt(store, base, path))?.id;
      const conflict = conflicts.find((one) => one.kind === "rename/delete" && one.base?.id === id);
      if (conflict) renamed.set(path, conflict.path);
    }
    return renamed;
  } catch (error) {
    if (error instanceof LimitExceeded) return undefined;
    throw error;
  }
}
