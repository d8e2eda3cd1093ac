import { EMPTY_TREE } from "../merge/objects.js";
import { refOf } from "./branches.js";
import { findMergeBase, type HistoryCommit, readCommits } from "./commits.js";
import { TransientError } from "./errors.js";
import type { PullSummary } from "./pull-summary.js";
import type { Repository } from "./repository.js";

export interface OpenChange extends HistoryCommit {
  /** How many commits it has that its base lacks. */
  ahead: number;
}

/** An open pull request's head, as one step from where it left its base. A squash lands that. */
export async function readOpenChange(repo: Repository, pull: PullSummary): Promise<OpenChange> {
  const [[head], base] = await Promise.all([
    readCommits(repo, [pull.head]),
    findMergeBase(repo, refOf(pull.base), pull.head),
  ]);
  if (!head) throw new TransientError("The pull request's head cannot be read yet");
  return {
    ...head,
    parent: base?.id,
    parentTree: base?.tree ?? EMPTY_TREE,
    ahead: base?.ahead ?? 0,
  };
}

/**
 * GitHub names one merge base, though a merge uses all of them. Any other is a commit of the base
 * that the named one lacks, so the head would be further ahead of the named one than of the base.
 */
export async function hasOneMergeBase(repo: Repository, change: OpenChange): Promise<boolean> {
  const { id, parent, parents, ahead } = change;
  if (!parent) return false;
  if (parents.length === 1 && parents[0]?.id === parent) return true;
  return (await findMergeBase(repo, parent, id))?.ahead === ahead;
}
