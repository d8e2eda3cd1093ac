import type { HistoryCommit } from "../../github/commits.js";
import { isRejection, TransientError } from "../../github/errors.js";
import type { PullSummary } from "../../github/pull-summary.js";
import { updatePull } from "../../github/pulls.js";
import { NO_CAUSE, type Outcome, type Refusal, refusal } from "../../report/outcome.js";
import type { Request } from "../asking/requests.js";
import { isOwn, isOwnCommit } from "../bot.js";
import { removeBranch } from "../delivery/cleanup.js";
import { deliver } from "../delivery/deliver.js";
import { finishBackport } from "../delivery/finish.js";
import type { Landed } from "../landed/landed.js";
import { findLandedWith } from "../landed/pick-landed.js";
import { TOO_MANY_TARGETS } from "../limits.js";
import { backportBranch, isUsableBranchName, recipeFor } from "../naming.js";
import { factsOf } from "../recognise.js";
import { refusalFor } from "../refusals.js";
import { type Plan, planBackport } from "./plan.js";
import type { Scene } from "./scene.js";

/** The bot's untouched draft, which a better result may replace. */
export interface Incumbent {
  draft: PullSummary;
  /** Someone asked, so a result that is only different will do. */
  isAskedFor: boolean;
}

/** Tries to backport to one target. Undefined when an incumbent is best left as it is. */
export async function attempt(
  scene: Scene,
  request: Request,
  incumbent?: Incumbent,
): Promise<Outcome | undefined> {
  const { pass } = scene;
  let landed: Landed[] = [];
  let outcome: Outcome | undefined;
  try {
    const source = await scene.landed();
    const { prerequisites } = request;
    landed = prerequisites.length > 0 ? await findLandedWith(pass, prerequisites) : [source];
    outcome = await pickAndDeliver(scene, request, { source, landed }, incumbent);
  } catch (error) {
    outcome = refusalFor(error);
    if (!outcome) throw error;
  }
  if (outcome?.kind !== "refused" || landed.length === 0 || !hasRecipe(outcome)) return outcome;
  return {
    ...outcome,
    recipe: recipeFor(pass.config, pass.pull, request.target, landed),
  };
}

async function pickAndDeliver(
  scene: Scene,
  request: Request,
  change: { source: Landed; landed: Landed[] },
  incumbent: Incumbent | undefined,
): Promise<Outcome | undefined> {
  const { pass, store } = scene;
  const { target } = request;
  const branch = backportBranch(pass.config, pass.pull.number, target);
  const [tip, branchTip] = [scene.tips.get(target), scene.tips.get(branch)];
  if (!tip) throw new TransientError("The target branch is gone");
  if (pass.repo.isArchived) return refusal("archived");
  if (!isUsableBranchName(branch)) return refusal("branch-name", branch);
  if (scene.isPastLimit(target)) return refusal("limit", TOO_MANY_TARGETS);
  if (branchTip && !incumbent && !isFree(scene, branch, branchTip)) {
    return (await reopen(scene, branch, target)) ?? refusal("branch-taken", branch);
  }

  const wantsDraft = request.draft || incumbent !== undefined;
  const merge = {
    pass,
    store,
    target,
    tip,
    ...change,
    wantsDraft,
    siblings: scene.siblingsOf(target),
  };
  const plan = await planBackport(merge);
  if (plan.kind !== "plan") {
    if (branchTip && !incumbent) await removeBranch(pass, branch, branchTip.id);
    return plan;
  }
  if (incumbent && !replaces(scene, plan, incumbent)) return undefined;
  return deliver(merge, plan, { branch, tip: branchTip, draft: incumbent?.draft });
}

/** A branch of the bot's that no open pull request uses is left from an earlier attempt. */
function isFree({ pass, pullsFrom }: Scene, branch: string, tip: HistoryCommit): boolean {
  return isOwnCommit(pass.bot, tip) && !pullsFrom(branch).some(({ state }) => state === "open");
}

/** A closed backport that a person worked on comes back with that work. */
async function reopen(scene: Scene, branch: string, target: string): Promise<Outcome | undefined> {
  const { pass } = scene;
  const [last] = scene.pullsFrom(branch);
  if (last?.state !== "closed" || last.base !== target || !isOwn(pass.bot, last)) return undefined;
  try {
    await updatePull(pass.repo, last.number, { state: "open" });
  } catch (error) {
    if (isRejection(error, 422)) return undefined;
    throw error;
  }
  const facts = factsOf(pass.bot, last) ?? { source: pass.pull.number, included: [] };
  return finishBackport(pass, last, facts, NO_CAUSE);
}

function replaces({ pass }: Scene, { contents }: Plan, { draft, isAskedFor }: Incumbent): boolean {
  const [now, before] = [contents.facts.draft, factsOf(pass.bot, draft)?.draft];
  return isAskedFor || !now || now.unsettled < (before?.unsettled ?? 0);
}

/** Commands to paste are no help where they would meet the same obstacle. */
function hasRecipe({ reason }: Refusal): boolean {
  return !["archived", "branch-taken", "branch-clash", "branch-name"].includes(reason);
}
