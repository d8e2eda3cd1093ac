import type { Commit } from "./commit.js";
import type { ObjectStore } from "./objects.js";
import { runGit } from "./run.js";

/** The merged tree of two commits, or undefined on a conflict. */
export async function mergeCommits(
  objects: ObjectStore,
  ours: string,
  theirs: string,
): Promise<string | undefined> {
  const { ok, output } = await runGit(objects.gitDir, ["merge-tree", "--write-tree", ours, theirs]);
  return ok ? output.slice(0, 40) : undefined;
}

/** The tree of `onto` with the change from `parent` to `commit`, or undefined on a conflict. */
export async function replay(
  objects: ObjectStore,
  parent: Commit,
  commit: Commit,
  onto: Commit,
): Promise<string | undefined> {
  if (onto.tree === parent.tree) return commit.tree;
  // Git 2.39 cannot be told the merge base, so give `onto` a stand-in that descends from it.
  const standIn = objects.writeCommit({ ...onto, parents: [parent.oid], signature: undefined });
  return mergeCommits(objects, standIn, commit.oid);
}
