import { backportIn, type MissingEdit, type Outcome } from "../state/outcome.js";
import type { Requested } from "./requested.js";

/** Those that need a person come first. */
export const STATES = [
  "conflict",
  "refused",
  "no-branch",
  "partial",
  "reverted",
  "unanswered",
  "draft",
  "open",
  "waiting",
  "not-merged",
  "closed",
  "cancelled",
  "merged",
  "already-present",
  "accepted",
  "skipped",
] as const;

export type State = (typeof STATES)[number];

/** One requested backport. */
export interface Entry {
  state: State;
  target: string;
  /** The source pull request. */
  pull: number;
  title: string;
  url: string;
  /** The backport's number, when there is one. */
  backport: number | null;
  /** The change has merged and is still wanted, and the branch does not have it. */
  isLacking: boolean;
  /** The first of the edits that a `partial` branch lacks. */
  missing?: MissingEdit[];
  /** The first files that lack their part of the change, where that holds nothing back. */
  leftOut?: string[];
  acceptedBy?: string;
}

/** Every other state holds a release back. */
const SETTLED: State[] = [
  "not-merged",
  "cancelled",
  "merged",
  "already-present",
  "accepted",
  "skipped",
];

/** Without an outcome, the bot has not answered the request. */
export function entryOf({ pull, target, outcome, isWithdrawn, ...found }: Requested): Entry {
  const { number, title, url, isMerged } = pull;
  const state = outcome ? stateOf(outcome) : isMerged ? "unanswered" : "not-merged";
  const leftOut = outcome?.kind === "all-skipped" ? outcome.leftOut : found.leftOut;
  // Closing a backport leaves the change wanted, until its label is removed too.
  const isUnwanted =
    (state === "closed" && isWithdrawn) ||
    (outcome?.kind === "reverted" && outcome.isRevertedAtSource);
  const isLacking = isMerged && !SETTLED.includes(state) && !isUnwanted;
  return {
    ...{
      state,
      target,
      pull: number,
      title,
      url,
      backport: backportIn(outcome) ?? null,
      isLacking,
    },
    ...(outcome?.kind === "partial" && { missing: outcome.missing }),
    ...(leftOut && { leftOut }),
    ...(outcome?.kind === "already-present" &&
      outcome.acceptedBy && { acceptedBy: outcome.acceptedBy }),
  };
}

/** Whether a merged request names no branch, but is a slip away from this one or spells its version. */
export function mayMean({ pull, outcome }: Requested, branch: string): boolean {
  if (!pull.isMerged || outcome?.kind !== "no-branch") return false;
  return (
    outcome.nearMiss === branch || (outcome.isAmbiguous && outcome.candidates.includes(branch))
  );
}

function stateOf(outcome: Outcome): State {
  switch (outcome.kind) {
    case "backport":
      return outcome.state === "open" && outcome.draft ? "draft" : outcome.state;
    case "already-present":
      return outcome.acceptedBy ? "accepted" : outcome.kind;
    case "retrying":
    case "predates-app":
      return "unanswered";
    case "awaits-topic":
    case "awaits-reverted":
      return "waiting";
    case "gated":
      return outcome.isMissing ? "waiting" : "skipped";
    case "all-skipped":
    case "same-as-base":
      return "skipped";
    default:
      return outcome.kind;
  }
}
