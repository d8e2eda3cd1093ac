import { refOf } from "../../github/branches.js";
import { findMergeBase, type HistoryCommit, readCommits } from "../../github/commits.js";
import { TransientError } from "../../github/errors.js";
import { EMPTY_TREE } from "../../merge/objects.js";
import type { Pass } from "../pass.js";

/** An open pull request's head, as one step from where it left its base. A squash lands that. */
export async function readOpenChange({ repo, pull }: Pass): Promise<HistoryCommit> {
  const [[head], base] = await Promise.all([
    readCommits(repo, [pull.head]),
    findMergeBase(repo, refOf(pull.base), pull.head),
  ]);
  if (!head) throw new TransientError("The pull request's head cannot be read yet");
  return { ...head, parent: base?.id, parentTree: base?.tree ?? EMPTY_TREE };
}
