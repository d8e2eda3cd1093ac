import type { Config } from "../../config/schema.js";
import type { HistoryCommit } from "../../github/commits.js";
import type { CleanPick } from "../../merge/cherry-pick.js";
import type { Contents } from "../../report/description.js";
import {
  type BackportOutcome,
  type Cause,
  type ConflictOutcome,
  type FileReport,
  NO_CAUSE,
  type Outcome,
  type Recipe,
  refusal,
  withCause,
} from "../../state/outcome.js";
import type { Backport } from "../evidence/backports.js";
import type { Landed } from "../pick/landed.js";
import { isUsableBranchName } from "../pick/naming.js";
import type { PickDecision, TargetFacts } from "./decide.js";
import { outcomeOf, stateOf } from "./state.js";

/** Where a backport goes. */
export interface Slot {
  onto: HistoryCommit;
  branch: string;
  /** Present when the branch exists already. */
  tip: (HistoryCommit & { isOwn: boolean }) | undefined;
  /** An open backport of the bot's from that branch, which someone has given another base. */
  retargeted: number | undefined;
}

/** What the pick would give. */
export interface Planned {
  slot: Slot;
  landed: Landed[];
  recipe: Recipe | undefined;
  /** What to report if nothing is published. Undefined for a clean pick. */
  outcome: Outcome | undefined;
  /** The clean pick, or the draft of a conflict. */
  backport?: { pick: CleanPick; contents: Contents };
  /** A conflict's hunks, and the merged backports of its prerequisites. */
  excerpt?: FileReport[];
  drawnOn?: number[];
}

export type Publication = Required<Pick<Planned, "slot" | "landed" | "backport">> & {
  kind: "publish";
  cause: Cause;
  replaced: Backport | undefined;
};

export type PlanDecision =
  | Publication
  /** A closed backport that a person worked on comes back with that work. */
  | { kind: "reopen"; backport: Backport }
  /** `leftOver` is a branch of the bot's that no backport uses. */
  | { kind: "report"; outcome: Outcome; leftOver?: Slot };

/** What to do with a pick, once it is known. */
export function decideAfterPlan(
  facts: TargetFacts,
  pick: PickDecision,
  { slot, landed, outcome, backport }: Planned,
  mode: Config["on_conflict"],
): PlanDecision {
  const { replaced } = pick;
  const report = (result: Outcome): PlanDecision => ({ kind: "report", outcome: result });
  // The pick was empty, so whatever was asked past is true after all.
  if (outcome?.kind === "already-present")
    return report(stateOf({ ...facts, backports: [] })?.outcome ?? outcome);
  if (outcome && !backport && outcome.kind !== "all-skipped") return report(outcome);
  if (!isUsableBranchName(slot.branch)) return report(refusal("branch-name", slot.branch));
  if (slot.retargeted) return report(refusal("retargeted", String(slot.retargeted)));
  const fromBranch = facts.backports.filter((one) => one.branch === slot.branch && !one.isFromFork);
  if (!replaced && !isFree(slot, fromBranch)) {
    // Whoever opened it, a pull request from that branch holds this work and leaves room for no other.
    const open = fromBranch.find(({ state }) => state === "open");
    if (open) return report(outcomeOf(open));
    const [last] = fromBranch;
    if (last?.state === "closed" && last.trust === "own") return { kind: "reopen", backport: last };
    return report(refusal("branch-taken", slot.branch));
  }
  const conflict = outcome?.kind === "conflict" ? outcome : undefined;
  const isProposal = conflict?.unsettled === 0 && backport?.pick.tree !== slot.onto.tree;
  if (backport && (!conflict || wantsDraft(facts, pick, { conflict, isProposal, mode }))) {
    return {
      kind: "publish",
      slot,
      landed,
      backport,
      replaced,
      cause: conflict?.cause ?? NO_CAUSE,
    };
  }
  return {
    kind: "report",
    outcome: outcome ?? refusal("failed"),
    ...(!replaced && { leftOver: slot }),
  };
}

/** A branch is left over if it holds only the bot's commits, or only what has been merged. */
function isFree({ tip }: Slot, fromBranch: Backport[]): boolean {
  const isMerged = fromBranch.some(({ state, head }) => state === "merged" && head === tip?.id);
  const isInUse = fromBranch.some(({ state, trust }) => state === "open" && trust !== "none");
  return !tip || ((isMerged || tip.isOwn) && !isInUse);
}

function wantsDraft(
  { newTriggers, stale }: TargetFacts,
  { request: { options }, replaced }: PickDecision,
  {
    conflict,
    isProposal,
    mode,
  }: { conflict: ConflictOutcome; isProposal: boolean; mode: Config["on_conflict"] },
): boolean {
  const draft = replaced?.facts?.draft;
  // Reviewers' comments hang on a draft's commits, so it is rewritten only for a reason.
  if (draft)
    return conflict.unsettled < draft.unsettled || newTriggers.length > 0 || stale !== undefined;
  // Whoever chooses sides has seen the proposals for the other files, and wants to go on.
  return (
    options.draft ||
    mode === "draft" ||
    (isProposal && (mode === "propose" || options.choices !== undefined))
  );
}

/** The outcome for a backport that stays as it was, since the new pick came to `failed`. */
export function keptOutcome(kept: BackportOutcome, failed: Outcome): Outcome {
  if (failed.kind !== "conflict")
    return { ...kept, unmet: failed.kind === "refused" ? failed : "needless" };
  return withCause(
    { ...kept, unmet: kept.draft || kept.stale ? undefined : "conflicts" },
    failed.cause,
  );
}

/** Commands to paste are no help where they would meet the same obstacle. */
export function withRecipe(outcome: Outcome, { recipe }: Planned): Outcome {
  const inVain = [
    "archived",
    "retargeted",
    "branch-taken",
    "branch-clash",
    "branch-name",
    "nothing-chosen",
  ];
  return outcome.kind === "refused" && !inVain.includes(outcome.reason)
    ? { ...outcome, recipe }
    : outcome;
}
