import type { PullSummary } from "../../github/pull-summary.js";
import { disableAutoMerge } from "../../github/pulls.js";
import type { Source } from "../../github/sources.js";
import { warnOfRevert } from "../comment/replies.js";
import { unlessRefused } from "../common/best-effort.js";
import { isOwn } from "../common/bot.js";
import type { Pass } from "../common/pass.js";
import { factsOf } from "../evidence/claims.js";

/** An auto-merge that a person turned on is that person's decision. */
export function isArmedByBot({ bot }: Pass, { autoMergeBy }: PullSummary): boolean {
  return autoMergeBy !== undefined && isOwn(bot, { author: autoMergeBy });
}

export async function disarm(pass: Pass, backport: PullSummary): Promise<void> {
  if (isArmedByBot(pass, backport))
    await unlessRefused(pass, disableAutoMerge(pass.repo, backport));
}

/** A backport's source watches only itself, so a revert sees to those that hold its subject by `--with`. */
export async function holdBackportsOf(pass: Pass, reverted: Source[]): Promise<void> {
  const revert = pass.pull.landing?.mergeCommit?.id;
  for (const source of reverted.filter(({ base }) => base === pass.pull.base)) {
    for (const backport of source.mentions.filter(({ state }) => state === "open")) {
      if (!revert || !factsOf(pass.bot, backport)?.included.includes(source.number)) continue;
      await disarm(pass, backport);
      await warnOfRevert(pass, backport.number, revert, source);
    }
  }
}
