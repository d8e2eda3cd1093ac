import { deleteBranch, readBranches } from "../../github/branches.js";
import type { PullSummary } from "../../github/pull-summary.js";
import type { Sha } from "../../merge/objects.js";
import { unlessRefused } from "../best-effort.js";
import { isOwn, isOwnCommit } from "../bot.js";
import type { Pass } from "../pass.js";

/** Deletes the branch of an ended backport of the bot's, unless work would go with it. */
export async function cleanUpAfter(pass: Pass, backport: PullSummary): Promise<void> {
  const { repo, bot } = pass;
  const { branch } = backport;
  if (!isOwn(bot, backport) || backport.isFromFork) return;
  const { tips, pulls } = await readBranches(repo, { tips: [branch], pullsFrom: [branch] });
  const tip = tips.get(branch);
  const isInUse = pulls.some(({ state, isFromFork }) => state === "open" && !isFromFork);
  if (tip?.id !== backport.head || isInUse) return;
  if (backport.state === "merged" || isOwnCommit(bot, tip))
    await removeBranch(pass, branch, tip.id);
}

/** A ruleset may forbid it, or a push may come first; the branch then stays. */
export function removeBranch(pass: Pass, branch: string, tip: Sha): Promise<void> {
  return unlessRefused(pass, deleteBranch(pass.repo, branch, tip));
}
