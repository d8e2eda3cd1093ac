import { type NewCommit, publishCommits } from "../../github/publish.js";
import type { Destination } from "../../github/publish-tree.js";
import type { Sha } from "../../merge/objects.js";
import type { Store } from "../../merge/store.js";
import { entryAt } from "../../merge/trees.js";
import type { Refusal } from "../../report/outcome.js";
import { refusalAt } from "../refusals.js";

/** Publishes commits on top of `tip`. Gives the last, or why GitHub would not take them. */
export async function writeCommits(
  destination: Destination,
  tip: { id: Sha; tree: Sha },
  commits: NewCommit[],
): Promise<Sha | Refusal> {
  try {
    return await publishCommits(destination, tip, commits);
  } catch (error) {
    const trees = [tip, ...commits].map(({ tree }) => tree);
    const needed = (await differInWorkflows(destination.store, trees)) ? "workflows" : "contents";
    return refusalAt(`${needed}-permission`, error);
  }
}

async function differInWorkflows(store: Store, trees: Sha[]): Promise<boolean> {
  const folders = await Promise.all(trees.map((tree) => entryAt(store, tree, ".github/workflows")));
  return new Set(folders.map((folder) => folder?.id)).size > 1;
}
