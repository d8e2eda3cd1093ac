import { deleteBranch, hasOpenPullInto, readBranches } from "../../github/branches.js";
import { Rejection } from "../../github/errors.js";
import type { PullSummary } from "../../github/pull-summary.js";
import type { Repository } from "../../github/repository.js";
import type { Sha } from "../../merge/objects.js";
import { unlessRefused } from "./best-effort.js";
import { isOwnCommit } from "./bot.js";
import type { Pass } from "./pass.js";

/** Deletes the branch of an ended backport of the bot's, unless work would go with it. */
export async function cleanUpAfter(pass: Pass, backport: PullSummary): Promise<void> {
  const { repo, bot } = pass;
  const { branch } = backport;
  const { tips, pulls } = await readBranches(repo, { tips: [branch], pullsFrom: [branch] });
  const tip = tips.get(branch);
  const isInUse = pulls.some(({ state, isFromFork }) => state === "open" && !isFromFork);
  if (tip?.id !== backport.head || isInUse) return;
  if (backport.state !== "merged" && !isOwnCommit(bot, tip, backport)) return;
  await unlessRefused(pass, removeBranch(repo, branch, tip.id));
}

/** GitHub closes the pull requests into a branch that is deleted, so such a branch stays. */
export async function removeBranch(repo: Repository, branch: string, tip: Sha): Promise<void> {
  try {
    if (!(await hasOpenPullInto(repo, branch))) await deleteBranch(repo, branch, tip);
  } catch (error) {
    // A ruleset may forbid it, or a push may come first.
    if (!(error instanceof Rejection)) throw error;
  }
}
