import type { RecentPull } from "../../github/recent-pulls.js";
import type { Outcome } from "../../report/outcome.js";

/** Those that need a person come first. */
export const STATES = [
  "conflict",
  "refused",
  "no-branch",
  "unanswered",
  "draft",
  "open",
  "not-merged",
  "closed",
  "merged",
  "already-present",
  "skipped",
] as const;

type State = (typeof STATES)[number];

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
}

/** Without an outcome, the bot has not answered the request. */
export function entryOf(
  { number, title, url, isMerged }: RecentPull,
  { target, outcome }: { target: string; outcome?: Outcome },
): Entry {
  const state = outcome ? stateOf(outcome) : isMerged ? "unanswered" : "not-merged";
  const backport = outcome?.kind === "backport" ? outcome.pull : null;
  return { state, target, pull: number, title, url, backport };
}

function stateOf(outcome: Outcome): State {
  switch (outcome.kind) {
    case "backport":
      return outcome.state === "open" && outcome.draft ? "draft" : outcome.state;
    case "retrying":
      return "unanswered";
    case "all-skipped":
    case "same-as-base":
      return "skipped";
    default:
      return outcome.kind;
  }
}
