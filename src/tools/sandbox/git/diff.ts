import type { ObjectStore } from "./objects.js";
import { runGit } from "./run.js";
import { DIRECTORY, EMPTY_TREE, fromRaw, type TreeEntry } from "./tree.js";

export interface ChangedFile {
  path: string;
  status: "added" | "removed" | "modified" | "renamed";
  oid: string;
  previousPath?: string;
}

/** The files that differ between two commits, as GitHub lists them: a rename is one file. */
export async function changedFiles(
  objects: ObjectStore,
  from: string | undefined,
  to: string,
): Promise<ChangedFile[]> {
  const files = await changedPaths(objects, from, to);
  const statuses = new Set(files.map((file) => file.status));
  if (!statuses.has("added") || !statuses.has("removed")) return files;
  const sources = await renameSources(objects.gitDir, from ?? EMPTY_TREE, to);
  const renamed = new Set(sources.values());
  return files
    .filter((file) => !renamed.has(file.path))
    .map((file) => {
      const previousPath = sources.get(file.path);
      return previousPath ? { ...file, status: "renamed", previousPath } : file;
    });
}

/** The same with no search for renames, so it runs no git. */
export async function changedPaths(
  objects: ObjectStore,
  from: string | undefined,
  to: string,
): Promise<ChangedFile[]> {
  const before = from ? (await objects.commit(from)).tree : EMPTY_TREE;
  const files = await diffTrees(objects, before, (await objects.commit(to)).tree, "");
  return files.sort((a, b) => (a.path < b.path ? -1 : 1));
}

async function diffTrees(
  objects: ObjectStore,
  before: string,
  after: string,
  prefix: string,
): Promise<ChangedFile[]> {
  if (before === after) return [];
  const byName = async (oid: string): Promise<Map<string, TreeEntry>> =>
    new Map(oid === EMPTY_TREE ? [] : (await objects.tree(oid)).map((e) => [e.name, e]));
  const [olds, news] = await Promise.all([byName(before), byName(after)]);

  const files: ChangedFile[] = [];
  const nested: Promise<ChangedFile[]>[] = [];
  for (const name of new Set([...olds.keys(), ...news.keys()])) {
    const sides = [olds.get(name), news.get(name)];
    if (sides[0]?.oid === sides[1]?.oid && sides[0]?.mode === sides[1]?.mode) continue;
    const path = prefix + fromRaw(name);
    const [oldTree, newTree] = sides.map((e) => (e?.mode === DIRECTORY ? e.oid : undefined));
    const [oldFile, newFile] = sides.map((e) => (e?.mode === DIRECTORY ? undefined : e));
    nested.push(diffTrees(objects, oldTree ?? EMPTY_TREE, newTree ?? EMPTY_TREE, `${path}/`));
    if (newFile) files.push({ path, status: oldFile ? "modified" : "added", oid: newFile.oid });
    else if (oldFile) files.push({ path, status: "removed", oid: oldFile.oid });
  }
  return [files, ...(await Promise.all(nested))].flat();
}

/** New path to old path. Git gives up when a candidate's blob is absent; then there are none. */
async function renameSources(
  gitDir: string,
  before: string,
  after: string,
): Promise<Map<string, string>> {
  const args = ["diff-tree", "-r", "-z", "-M", "--name-status", "--diff-filter=R", before, after];
  const { output } = await runGit(gitDir, args).catch(() => ({ output: "" }));
  const renames = output.matchAll(/R\d+\0([^\0]+)\0([^\0]+)\0/g);
  return new Map([...renames].map(([, from = "", to = ""]) => [to, from]));
}
