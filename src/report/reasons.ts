import type { BackportOutcome, ReviewReason } from "../state/outcome.js";

/** Each goes on from "as" or "since". */
export const REASONS: Record<ReviewReason, string> = {
  "broken-config": "the configuration is broken",
  "not-allowed": "the configuration does not allow backports to this branch now",
  withdrawn: "it is no longer wanted on this branch",
  unrequested: "no maintainer has asked for it",
  "not-as-asked": "a maintainer has asked for something other than this pick",
  needless: "the branch has the change already",
  reverted: "the change was reverted where it came from",
  undone: "the branch that the change came from no longer has all of it",
  "unreviewed-source": "the change has reached no default, protected, maintained or release branch",
  "follow-up": "a later change mends this one, and the backport lacks it",
  draft: "git's pick has conflicts",
  skipped: "a conflict was skipped",
  chosen: "the sides were chosen by hand",
  differs: "what would merge is not git's pick",
  "several-bases": "it has several merge bases, so its merge can differ from its diff",
  conflicts: "it conflicts with the branch",
  caution: "git's pick may be wrong here",
  unknown: "the bot could not read all that it must check",
};

/** The comment shows these in any case, or a person has brought them about. */
const EVIDENT: ReviewReason[] = [
  "reverted",
  "follow-up",
  "skipped",
  "chosen",
  "differs",
  "several-bases",
  "caution",
];

/** Why the bot does not vouch for its backport, unless the row says so in other words. */
export function describeReview({
  review,
  isWithdrawn,
  isLeftOff,
  stale,
}: BackportOutcome): string | undefined {
  if (isLeftOff) return "The problem is gone, but auto-merge stays off. Turn it on if you want it.";
  if (!review) return undefined;
  const { reason, withheld, isStillArmed } = review;
  const since = REASONS[reason];
  if (isStillArmed)
    return `Warning: it may still merge by itself, though ${since}. GitHub did not let the bot stop that, so turn off its auto-merge or take it out of the merge queue.`;
  if (reason === "draft" || isWithdrawn || stale) return undefined;
  if (withheld)
    return `Warning: ${withheld === "auto-merge" ? "auto-merge is off" : "it gets no clean label"}, as ${since}.`;
  return EVIDENT.includes(reason) ? undefined : `Warning: ${since}.`;
}
