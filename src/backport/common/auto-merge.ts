import type { PullSummary } from "../../github/pull-summary.js";
import { disableAutoMerge } from "../../github/pulls.js";
import { unlessRefused } from "./best-effort.js";
import { isOwn } from "./bot.js";
import type { Pass } from "./pass.js";

/** An auto-merge that a person turned on is that person's decision. */
export function isArmedByBot({ bot }: Pass, { autoMergeBy }: PullSummary): boolean {
  return autoMergeBy !== undefined && isOwn(bot, { author: autoMergeBy });
}

export async function disarm(pass: Pass, backport: PullSummary): Promise<void> {
  if (isArmedByBot(pass, backport))
    await unlessRefused(pass, disableAutoMerge(pass.repo, backport));
}
