import type { Choice } from "../../config/choices.js";
import type { HistoryCommit } from "../../github/commits.js";
import { isRejection, TransientError } from "../../github/errors.js";
import { updatePull } from "../../github/pulls.js";
import { contentsOf } from "../../report/description.js";
import { NO_CAUSE, type Outcome, type Refusal, refusal } from "../../state/outcome.js";
import { isOwn, isOwnCommit } from "../common/bot.js";
import { removeBranch } from "../common/cleanup.js";
import { TOO_MANY_TARGETS } from "../common/limits.js";
import { followCause } from "../conflicts/follow-cause.js";
import type { Backport } from "../evidence/backports.js";
import { readRelated } from "../evidence/related.js";
import { findRevertedPulls } from "../evidence/reverts.js";
import { type ExaminedConflict, examineConflict } from "../facts/conflict.js";
import { landedFor, type Result, type Target } from "../facts/target.js";
import type { Landed } from "../pick/landed.js";
import { backportBranch, isUsableBranchName, recipeFor } from "../pick/naming.js";
import { type Plan, pickOptionsOf, planPick } from "../pick/plan.js";
import { refusalFor } from "../pick/refusals.js";
import { type Request, workable } from "../requests/requests.js";
import { deliver } from "./deliver.js";
import { finishBackport } from "./finish.js";

const PATHS_STORED = 20;

/** Tries to backport to one target. `replaced` stays as it is unless the outcome is a backport. */
export async function attempt(
  target: Target,
  request: Request,
  replaced: Backport | undefined,
): Promise<Result> {
  const { pass, context, evidence, name } = target;
  let landed: Landed[] = [];
  let result: Result;
  try {
    landed = await landedFor(target, request);
    result = await pickAndDeliver(target, request, landed, replaced);
  } catch (error) {
    const refused = refusalFor(error);
    if (!refused) throw error;
    result = { outcome: refused };
  }
  const { outcome } = result;
  const isUnfound =
    outcome.kind === "refused" &&
    outcome.reason === "rejected" &&
    /not found$/i.test(outcome.detail);
  if (isUnfound && !pass.lastTry) throw new TransientError("GitHub did not find the repository");
  if (outcome.kind === "refused" && landed.length > 0 && hasRecipe(outcome)) {
    return { outcome: { ...outcome, recipe: recipeFor(pass, name, landed) } };
  }
  const followed = await followCause(context, outcome, { target: name, known: evidence.pulls });
  // One that was still open when the target was read stays news for the next pass.
  const wasOpen = (number: number): boolean =>
    evidence.pulls.some((one) => one.number === number && one.state === "open");
  const drawnOn = followed.merged.filter((number) => !wasOpen(number));
  return { ...result, outcome: followed.outcome, drawnOn };
}

async function pickAndDeliver(
  target: Target,
  request: Request,
  landed: Landed[],
  replaced: Backport | undefined,
): Promise<Result> {
  const { pass, context, evidence, name } = target;
  const { repo, pull, config } = pass;
  const { store } = context;
  const branch = replaced?.branch ?? backportBranch(config, pull.number, name);
  const [tip, branchTip] = [evidence.tips.get(name), evidence.tips.get(branch)];
  if (!tip) throw new TransientError("The target branch is gone");
  if (!workable(target.wanted.requests).includes(request)) {
    return { outcome: refusal("limit", TOO_MANY_TARGETS) };
  }

  const options = pickOptionsOf(config, choicesFor(target, request));
  const plan = await planPick(store, landed, tip.tree, options);
  if (plan.kind === "already-present") {
    if (plan.isByChoice) return { outcome: refusal("nothing-chosen") };
    return { outcome: (await awaitReverted(target, plan)) ?? { kind: "already-present" } };
  }
  const insists = replaced || request.options.force || options.choices?.length;
  const wait = plan.kind === "conflict" && !insists && (await awaitReverted(target, plan));
  if (wait) return { outcome: wait };
  if (!isUsableBranchName(branch)) return { outcome: refusal("branch-name", branch) };
  const retargeted = evidence.pulls.find(
    (one) =>
      one.branch === branch && one.state === "open" && one.base !== name && isOwn(pass.bot, one),
  );
  if (retargeted) return { outcome: refusal("retargeted", String(retargeted.number)) };
  if (branchTip && !replaced && !isFree(target, branch, branchTip)) {
    return { outcome: (await reopen(target, branch)) ?? refusal("branch-taken", branch) };
  }
  const included = landed.map((one) => one.pull).filter((number) => number !== pull.number);
  const slot = { onto: tip, branch, branchTip, replaced, landed };
  if (plan.kind === "clean") {
    const backport = { pick: plan, contents: contentsOf(plan, pull.number, included) };
    return { outcome: await deliver(target, backport, NO_CAUSE, slot) };
  }

  let result: Result;
  if (plan.kind === "conflict") {
    const conflict = await examineConflict(target, { tip, landed, included, options });
    const { outcome, files } = conflict;
    if (wantsDraft(target, request, conflict, replaced)) {
      return { outcome: await deliver(target, conflict.draft, outcome.cause, slot) };
    }
    result = { outcome, excerpt: files };
  } else {
    result = { outcome: { kind: plan.kind, leftOut: plan.leftOut.slice(0, PATHS_STORED) } };
  }
  if (branchTip && !replaced) await removeBranch(repo, branch, branchTip.id);
  return result;
}

/** Choices are spent once their backport has merged, or a command for the rest would repeat them. */
function choicesFor({ facts }: Target, { options, triggers }: Request): Choice[] | undefined {
  const spent = facts.backports.find((one) => one.merged && one.facts?.hasChoices);
  if (!spent) return options.choices;
  return triggers
    .filter((one) => one.at > Date.parse(spent.closedAt ?? "") || facts.newTriggers.includes(one))
    .flatMap((one) => one.options.choices ?? []);
}

function wantsDraft(
  { pass, facts }: Target,
  { options }: Request,
  { outcome, isProposal }: ExaminedConflict,
  replaced: Backport | undefined,
): boolean {
  const draft = replaced?.facts?.draft;
  if (draft) {
    // Reviewers' comments hang on a draft's commits, so it is rewritten only for a reason.
    return (
      outcome.unsettled < draft.unsettled ||
      facts.newTriggers.length > 0 ||
      facts.stale !== undefined
    );
  }
  const mode = options.draft ? "draft" : pass.config.on_conflict;
  // Whoever chooses sides has seen the proposals for the other files, and wants to go on.
  return mode === "draft" || (isProposal && (mode === "propose" || options.choices !== undefined));
}

/** A revert is empty or conflicts on a branch that lacks what it reverts, which may be about to arrive. */
async function awaitReverted(
  { pass, context, evidence, name }: Target,
  plan: Plan,
): Promise<Outcome | undefined> {
  const reverted = await findRevertedPulls(pass.repo, pass.pull);
  const related = await readRelated(context, reverted, { target: name, known: evidence.pulls });
  // Unlike an empty pick, a conflict does not show that an earlier backport has gone again.
  const lacking = related.filter(({ merged }) => plan.kind !== "conflict" || merged.length === 0);
  const pulls = lacking.flatMap(({ open }) => open ?? []);
  return pulls.length > 0 ? { kind: "awaits-reverted", pulls } : undefined;
}

/** A branch is left over if it holds only the bot's commits, or only what has been merged. */
function isFree({ pass, evidence }: Target, branch: string, tip: HistoryCommit): boolean {
  const isMerged = evidence.backports.some(
    ({ state, head }) => state === "merged" && head === tip.id,
  );
  const isInUse = evidence.backports.some(
    (one) =>
      one.branch === branch && one.state === "open" && !one.isFromFork && one.trust !== "none",
  );
  return (isMerged || isOwnCommit(pass.bot, tip)) && !isInUse;
}

/** A closed backport that a person worked on comes back with that work. */
async function reopen({ pass, facts }: Target, branch: string): Promise<Outcome | undefined> {
  // Whoever opened it, a pull request from that branch holds this work and leaves room for no other.
  const taker = facts.backports.find(
    (one) => one.branch === branch && !one.isFromFork && one.state === "open",
  );
  if (taker)
    return { kind: "backport", pull: taker.number, state: "open", byHand: true, warnings: [] };
  const last = facts.backports.find((one) => one.branch === branch && !one.isFromFork);
  if (last?.state !== "closed" || last.trust !== "own") return undefined;
  try {
    await updatePull(pass.repo, last.number, { state: "open" });
  } catch (error) {
    if (isRejection(error, 422)) return undefined;
    throw error;
  }
  const marker = last.facts ?? { source: pass.pull.number, included: [] };
  return finishBackport(pass, { ...last, mayAutoMerge: false }, marker, NO_CAUSE);
}

/** Commands to paste are no help where they would meet the same obstacle. */
function hasRecipe({ reason }: Refusal): boolean {
  return ![
    "archived",
    "retargeted",
    "branch-taken",
    "branch-clash",
    "branch-name",
    "nothing-chosen",
  ].includes(reason);
}
