import type { Source } from "../../github/sources.js";
import { warnOfRevert } from "../comment/replies.js";
import { disarm } from "../common/auto-merge.js";
import type { Pass } from "../common/pass.js";
import { factsOf } from "../evidence/claims.js";

/** For backports that hold a reverted pull request through `--with`. Their own sources do not hear of it. */
export async function disableAutoMergeAfterRevert(pass: Pass, reverted: Source[]): Promise<void> {
  const revert = pass.pull.landing?.mergeCommit?.id;
  for (const source of reverted.filter(({ base }) => base === pass.pull.base)) {
    for (const backport of source.mentions.filter(({ state }) => state === "open")) {
      if (!revert || !factsOf(pass.bot, backport)?.included.includes(source.number)) continue;
      await disarm(pass, backport);
      await warnOfRevert(pass, backport.number, revert, source);
    }
  }
}
