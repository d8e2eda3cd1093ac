import { isAllowed } from "../../config/labels.js";
import type { Config } from "../../config/schema.js";
import type { PickWarning } from "../../merge/warnings/warning.js";
import type { BackportFacts } from "../../state/backport.js";
import type { ReviewReason } from "../../state/outcome.js";
import { lackedOn } from "../evidence/follow-ups.js";
import type { Origin } from "../evidence/origin.js";
import type { Options } from "../requests/triggers.js";

// In these facts, undefined always means that a read failed or was cut short.

/** What is wanted of one source on the backport's branch. */
export interface Demand {
  /** To open a backport by hand is a maintainer's request too. `none` means that nobody has said yes or no. */
  request: "stands" | "withdrawn" | "none";
  options: Options;
  /** Whether the branch lacks the change, or a maintainer has asked for it all the same. */
  isNeeded: boolean | undefined;
}

/** What merging the backport would put on its branch. */
export interface MergeResult {
  isGitsPick: boolean;
  hasOneBase: boolean;
  isClean: boolean;
  cautions: PickWarning[];
}

export interface ReviewFacts {
  target: string;
  /** The pull requests that it holds. */
  sources: number[];
  /** Empty for one that was made by hand. */
  marker: Partial<BackportFacts>;
  config: Config | "broken";
  demands: Demand[] | undefined;
  origins: Origin[] | undefined;
  merge: MergeResult | undefined;
  hasFailedReads: boolean;
}

type Condition = [otherwise: ReviewReason, holds: (facts: ReviewFacts) => boolean | undefined];

/** All that must be known and true for a backport to merge unread. */
const CONDITIONS: Condition[] = [
  // It is wanted.
  ["broken-config", ({ config }) => config !== "broken"],
  [
    "not-allowed",
    ({ config, target }) =>
      config === "broken" || isAllowed(target, config.allowed_target_branches),
  ],
  ["withdrawn", ({ demands }) => all(demands, ({ request }) => request !== "withdrawn")],
  ["unrequested", ({ demands }) => all(demands, ({ request }) => request !== "none")],
  [
    "not-as-asked",
    ({ demands, sources, marker }) =>
      all(demands, ({ options }) => marker.hasChoices === true || isAsAsked(options, sources)),
  ],
  ["needless", ({ demands }) => all(demands, ({ isNeeded }) => isNeeded)],
  // The change was reviewed, and still stands where it came from.
  ["reverted", ({ origins }) => all(origins, ({ revertedBy }) => !revertedBy)],
  ["undone", ({ origins }) => all(origins, ({ revertedBy, isKept }) => !!revertedBy || isKept)],
  ["unreviewed-source", ({ origins }) => all(origins, ({ isLasting }) => isLasting)],
  [
    "follow-up",
    ({ origins, target, sources }) =>
      all(origins, ({ followUps }) => lackedOn(target, sources, followUps).length === 0),
  ],
  // What would merge is git's pick, and nothing speaks against that.
  ["draft", ({ marker }) => !marker.draft],
  ["skipped", ({ marker }) => !marker.hasLeftOut],
  ["chosen", ({ marker }) => !marker.hasChoices],
  ["differs", ({ merge }) => merge?.isGitsPick],
  ["several-bases", ({ merge }) => merge?.hasOneBase],
  ["conflicts", ({ merge }) => merge?.isClean],
  ["caution", ({ merge }) => all(merge?.cautions, ({ holdsBack }) => !holdsBack)],
  ["unknown", ({ hasFailedReads }) => !hasFailedReads],
];

/**
 * Why a person must read this backport. Auto-merge, the clean label and the review check's success
 * all need this to be empty.
 */
export function reasonsToReview(facts: ReviewFacts): ReviewReason[] {
  const answers = CONDITIONS.map(([reason, holds]) => ({ reason, answer: holds(facts) }));
  const reasons = answers.flatMap(({ reason, answer }) => (answer === false ? reason : []));
  const isUnknown = answers.some(({ answer }) => answer === undefined);
  return [...new Set<ReviewReason>(isUnknown ? [...reasons, "unknown"] : reasons)];
}

/** Whether these may pass without anyone having changed their mind about the backport. */
export function arePassing(reasons: ReviewReason[]): boolean {
  return reasons.every((reason) => reason === "unknown" || reason === "broken-config");
}

/** Whether git's whole pick of these pull requests is what the options ask for. */
export function isAsAsked(options: Options, sources: number[]): boolean {
  return !leavesOut(options) && options.prerequisites.every((pull) => sources.includes(pull));
}

/** The only choice that changes a pick with no conflict. */
export function leavesOut({ choices = [] }: Options): boolean {
  return choices.some(({ side, paths }) => side === "without" && paths.length > 0);
}

function all<T>(
  items: T[] | undefined,
  holds: (item: T) => boolean | undefined,
): boolean | undefined {
  const answers = items?.map(holds) ?? [undefined];
  if (answers.includes(false)) return false;
  return answers.includes(undefined) ? undefined : true;
}
