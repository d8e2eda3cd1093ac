import { type Mergeable, writeLandedCommits } from "./landing.js";
import type { MergeGroup } from "./records.js";
import { Refusal } from "./refusal.js";

/** Who pushes and deletes the branches of merge groups. */
export const QUEUE_BOT = "github-merge-queue[bot]";

/** Writes the group's commit on the base's tip. Moves no ref. */
export async function writeMergeGroup(pull: Mergeable & { base: string }): Promise<MergeGroup> {
  const baseSha = pull.repo.oidOf(pull.base);
  const [headSha = baseSha] = await writeLandedCommits(pull, baseSha, { by: QUEUE_BOT });
  return {
    branch: `gh-readonly-queue/${pull.base}/pr-${pull.number}-${baseSha}`,
    baseSha,
    headSha,
  };
}

/** The refusal is reported, but its status and words are not. */
export function queuedBranchRefusal(): Refusal {
  return new Refusal(422, "A branch that is queued for merging cannot be updated.");
}
