import { isRejection, TransientError } from "../../github/errors.js";
import type { PullSummary } from "../../github/pull-summary.js";
import { enableAutoMerge } from "../../github/pulls.js";
import type { ReviewReason } from "../../state/outcome.js";
import { type Armable, disarm, isArmedByBot, pause } from "../common/auto-merge.js";
import { orWarning } from "../common/best-effort.js";
import type { Pass } from "../common/pass.js";
import { wakeBy } from "../events/wake.js";
import { arePassing } from "../rules/review.js";

const HEAD_MOVED = /head.*(?:modified|does not match)/i;

const CAUSES: [gitHubsWords: RegExp, cause: string][] = [
  [
    /(clean|unstable) status|protected branch rules not configured/i,
    "GitHub offers it only while a required check or review is pending, and this branch has none. Merge it by hand once its checks pass. For later backports, require a check on the branch.",
  ],
  [
    /not allowed for this repository/i,
    'the repository does not allow it. Turn on "Allow auto-merge" in its settings.',
  ],
  [
    /not authorized for this protected branch/i,
    "only some may push to this branch. Merge it by hand. For later backports, add the App to those who may.",
  ],
];

/**
 * Auto-merge is on only while there is no reason to review. The bot turns it on only where it is
 * owed, so what a maintainer has turned off stays off.
 */
export async function keepAutoMerge(
  pass: Pass,
  backport: Armable & Pick<PullSummary, "head">,
  reasons: ReviewReason[],
): Promise<{ warning?: string | undefined; isStillArmed?: boolean; isOwed?: boolean }> {
  const isTurnedOff = !pass.config.auto_merge && pass.problems.length === 0;
  if (isTurnedOff || !arePassing(reasons)) return { isStillArmed: !(await disarm(pass, backport)) };
  if (reasons.length > 0) return { isStillArmed: isArmedByBot(pass, await pause(pass, backport)) };
  const owed = pass.records.owedAutoMerge(backport.number);
  if ((await owed.read()).size === 0) return {};
  const isOn = backport.autoMergeBy || backport.queuedBy;
  // The backport's own pass may have paused it since this one looked.
  if (isOn && backport.number !== pass.pull.number) {
    await pass.enqueue(backport.number, wakeBy(pass.pull));
    return {};
  }
  try {
    const warning = isOn ? undefined : await arm(pass, backport);
    await owed.write([["owed", undefined]]);
    return { warning };
  } catch (error) {
    // The push that moved the head brings a pass of its own.
    if (isRejection(error, HEAD_MOVED)) return {};
    if (!(error instanceof TransientError)) throw error;
    pass.repo.api.noteTimeout(error);
    return { isOwed: true };
  }
}

async function arm(
  { repo, config }: Pass,
  backport: Armable & Pick<PullSummary, "head">,
): Promise<string | undefined> {
  try {
    if (config.auto_merge) await enableAutoMerge(repo, backport, config.auto_merge, backport.head);
    return undefined;
  } catch (error) {
    // The bot never merges in its place: checks that are not required may still be running.
    const cause = CAUSES.find(([words]) => isRejection(error, words))?.[1];
    if (cause) return `auto-merge is off, as ${cause}`;
    if (error instanceof TransientError || isRejection(error, HEAD_MOVED)) throw error;
    return orWarning("turn on auto-merge", Promise.reject(error));
  }
}
