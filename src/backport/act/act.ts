import { isRejection } from "../../github/errors.js";
import { updatePull } from "../../github/pulls.js";
import { NO_CAUSE, type Outcome, refusal } from "../../state/outcome.js";
import { cleanUpAfter, removeBranch } from "../common/cleanup.js";
import { wakeBy } from "../events/wake.js";
import type { Backport } from "../evidence/backports.js";
import type { Target } from "../facts/target.js";
import { refusalFor } from "../pick/refusals.js";
import type { PlanDecision } from "../rules/after-plan.js";
import type { Decision, PickDecision } from "../rules/decide.js";
import { followedOutcome, isOurs, justEnded } from "../rules/row.js";
import { type Acted, deliver } from "./deliver.js";
import { finishBackport } from "./finish.js";
import { oneAtATime } from "./one-at-a-time.js";

/** Makes the writes of a decision. Undefined when the target needs no row. */
export async function act(
  target: Target,
  decision: Exclude<Decision, PickDecision> | PlanDecision,
): Promise<Acted | undefined> {
  const { pass, facts } = target;
  if (decision.kind === "publish")
    return oneAtATime(target, () => orRefusal(deliver(target, decision)));
  if (decision.kind === "reopen") return orRefusal(reopen(target, decision.backport));
  if (decision.kind === "close") {
    await updatePull(pass.repo, decision.backport.number, { state: "closed" });
    await cleanUpAfter(pass, { ...decision.backport, state: "closed" });
  }
  for (const backport of justEnded(facts)) await cleanUpAfter(pass, backport);
  const unused = "leftOver" in decision ? decision.leftOver : undefined;
  if (unused?.tip) await removeBranch(pass.repo, unused.branch, unused.tip.id);
  if (decision.kind === "follow") return { outcome: await follow(target, decision.backport) };
  return decision.kind === "none" ? undefined : { outcome: decision.outcome };
}

/** A backport whose pass ended early gets its labels and reviewers now. */
async function follow({ pass, facts }: Target, backport: Backport): Promise<Outcome> {
  const isOwed = facts.isUnfinished && backport.state === "open" && isOurs(backport);
  if (!isOwed || !backport.facts) return followedOutcome(facts, backport);
  return finishBackport(pass, backport, backport.facts, NO_CAUSE);
}

async function reopen({ pass }: Target, backport: Backport): Promise<Acted> {
  try {
    await updatePull(pass.repo, backport.number, { state: "open" });
  } catch (error) {
    if (isRejection(error, 422)) return { outcome: refusal("branch-taken", backport.branch) };
    throw error;
  }
  const marker = backport.facts ?? { source: pass.pull.number, included: [] };
  // The bot's own events start no pass, and its checks need one.
  await pass.enqueue(backport.number, wakeBy(pass.pull));
  const outcome = await finishBackport(pass, backport, marker, NO_CAUSE);
  return { outcome, reopened: { ...backport, state: "open" } };
}

async function orRefusal(writing: Promise<Acted>): Promise<Acted> {
  try {
    return await writing;
  } catch (error) {
    const outcome = refusalFor(error);
    if (!outcome) throw error;
    return { outcome };
  }
}
