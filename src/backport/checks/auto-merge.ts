import { isRejection } from "../../github/errors.js";
import type { PullSummary } from "../../github/pull-summary.js";
import { enableAutoMerge } from "../../github/pulls.js";
import type { ReviewReason } from "../../state/outcome.js";
import { type Armable, disarm, isArmedByBot, pause } from "../common/auto-merge.js";
import { orWarning } from "../common/best-effort.js";
import type { Pass } from "../common/pass.js";
import { arePassing } from "../rules/review.js";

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
): Promise<{ warning?: string | undefined; isStillArmed?: boolean }> {
  if (!arePassing(reasons)) return { isStillArmed: !(await disarm(pass, backport)) };
  if (reasons.length > 0) return { isStillArmed: isArmedByBot(pass, await pause(pass, backport)) };
  const owed = pass.records.owedAutoMerge(backport.number);
  if ((await owed.read()).size === 0) return {};
  const isOn = backport.autoMergeBy || backport.queuedBy;
  const warning = isOn ? undefined : await orWarning("turn on auto-merge", arm(pass, backport));
  await owed.write([["owed", undefined]]);
  return { warning };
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
    if (!cause) throw error;
    return `auto-merge is off, as ${cause}`;
  }
}
