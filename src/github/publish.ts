import type { Author, Person } from "../merge/commit.js";
import type { Sha } from "../merge/objects.js";
import { createObject, type Destination, publishTree } from "./publish-tree.js";

export interface NewCommit {
  tree: Sha;
  message: string;
  /** With neither, the commit is the caller's, and GitHub signs it. */
  author?: Author;
  committer?: Person;
}

/** Writes commits on top of `parent`, and gives the last. No ref points to them yet. */
export async function publishCommits(
  destination: Destination,
  parent: { id: Sha; tree: Sha },
  commits: NewCommit[],
): Promise<Sha> {
  let tip = parent;
  for (const commit of commits) {
    await publishTree(destination, tip.tree, commit.tree);
    const id = await createObject(destination.repo, "commits", { ...commit, parents: [tip.id] });
    tip = { id, tree: commit.tree };
  }
  return tip.id;
}
