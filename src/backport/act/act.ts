import { isRejection } from "../../github/errors.js";
import { updatePull } from "../../github/pulls.js";
import { NO_CAUSE, type Outcome, refusal } from "../../state/outcome.js";
import { cleanUpAfter, removeBranch } from "../common/cleanup.js";
import type { Backport } from "../evidence/backports.js";
import type { Target } from "../facts/target.js";
import { refusalFor } from "../pick/refusals.js";
import type { PlanDecision } from "../rules/after-plan.js";
import { type Decision, mustNotAutoMerge, type PickDecision } from "../rules/decide.js";
import { followedOutcome, isOurs, justEnded } from "../rules/row.js";
import { deliver } from "./deliver.js";
import { finishBackport } from "./finish.js";

/** Makes the writes of a decision. Undefined when the target needs no row. */
export async function act(
  target: Target,
  decision: Exclude<Decision, PickDecision> | PlanDecision,
): Promise<Outcome | undefined> {
  const { pass, facts } = target;
  if (decision.kind === "publish") return orRefusal(deliver(target, decision));
  if (decision.kind === "reopen") return orRefusal(reopen(target, decision.backport));
  if (decision.kind === "close") {
    await updatePull(pass.repo, decision.backport.number, { state: "closed" });
    await cleanUpAfter(pass, { ...decision.backport, state: "closed" });
  }
  for (const backport of justEnded(facts)) await cleanUpAfter(pass, backport);
  const unused = "leftOver" in decision ? decision.leftOver : undefined;
  if (unused?.tip) await removeBranch(pass.repo, unused.branch, unused.tip.id);
  if (decision.kind === "follow") return follow(target, decision.backport);
  return decision.kind === "none" ? undefined : decision.outcome;
}

/** A backport whose pass ended early gets its labels, reviewers and auto-merge now. */
async function follow({ pass, facts }: Target, backport: Backport): Promise<Outcome> {
  const isOwed = facts.isUnfinished && backport.state === "open" && isOurs(backport);
  if (!isOwed || !backport.facts) return followedOutcome(facts, backport);
  const mayAutoMerge = !mustNotAutoMerge(facts) && !backport.autoMergeBy;
  return finishBackport(pass, { ...backport, mayAutoMerge }, backport.facts, NO_CAUSE);
}

async function reopen({ pass }: Target, backport: Backport): Promise<Outcome> {
  try {
    await updatePull(pass.repo, backport.number, { state: "open" });
  } catch (error) {
    if (isRejection(error, 422)) return refusal("branch-taken", backport.branch);
    throw error;
  }
  const marker = backport.facts ?? { source: pass.pull.number, included: [] };
  return finishBackport(pass, { ...backport, mayAutoMerge: false }, marker, NO_CAUSE);
}

function orRefusal(writing: Promise<Outcome>): Promise<Outcome> {
  return writing.catch((error: unknown) => refusalFor(error) ?? Promise.reject(error));
}
