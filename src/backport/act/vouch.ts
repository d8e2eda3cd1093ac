import { Rejection, TransientError } from "../../github/errors.js";
import { type Requirements, readRequirements } from "../../github/rules.js";
import { LimitExceeded } from "../../merge/limits.js";
import {
  type BackportOutcome,
  type Outcome,
  openBackportIn,
  type Review,
  type ReviewReason,
} from "../../state/outcome.js";
import { keepAutoMerge } from "../checks/auto-merge.js";
import { isArmedByBot } from "../common/auto-merge.js";
import { wakeBy } from "../events/wake.js";
import type { Backport } from "../evidence/backports.js";
import { readOwnReviewFacts } from "../facts/own-backport.js";
import type { Target } from "../facts/target.js";
import { reasonsToReview } from "../rules/review.js";
import { type Published, writeFirstChecks } from "./first-checks.js";

const CAUTIONS_STORED = 5;
const REBASE_DROPS_SIGNATURES =
  "auto-merge is off, as this branch takes only signed commits, and a rebase drops signatures. Merge it another way, and set auto_merge to squash or merge.";

/** Gives or withholds the bot's word on its open backport, and adds to the outcome what came of that. */
export async function vouch(
  target: Target,
  backport: Backport | Published,
  outcome: Outcome | undefined,
): Promise<Outcome | undefined> {
  const { pass, name } = target;
  const published = "step" in backport ? backport : undefined;
  const isFirstLook = published !== undefined || target.facts.isUnfinished;
  const [facts, required] = await Promise.all([
    readOwnReviewFacts(target, backport),
    isFirstLook
      ? orLeftToItsOwnPass(target, backport, readRequirements(pass.repo, name))
      : undefined,
  ]);
  const reasons = reasonsToReview(facts);
  if (published)
    await orLeftToItsOwnPass(
      target,
      backport,
      writeFirstChecks(target, published, reasons, required),
    );
  const needsDecision = pass.config.require_decision && name === pass.repo.defaultBranch;
  if (published ? needsDecision : isFirstLook)
    await pass.enqueue(backport.number, wakeBy(pass.pull));

  const blocked = signatureProblems(target, published, required);
  if (isFirstLook)
    await oweAutoMerge(target, backport.number, blocked.needsSignature || !!blocked.warning);
  const armable = { autoMergeBy: undefined, queuedBy: undefined, ...backport };
  const { warning = blocked.warning, isStillArmed } = await keepAutoMerge(pass, armable, reasons);
  if (outcome?.kind !== "backport" || openBackportIn(outcome) !== backport.number) return outcome;

  const isByPerson = (armable.autoMergeBy || armable.queuedBy) && !isArmedByBot(pass, armable);
  const cautions = facts.merge?.cautions.slice(0, CAUTIONS_STORED) ?? [];
  return {
    ...outcome,
    included: facts.marker.included?.length ? facts.marker.included : undefined,
    review: reviewOf(target, reasons, { isStillArmed, isByPerson: !!isByPerson }),
    cautions: cautions.length > 0 ? cautions : undefined,
    needsSignature: blocked.needsSignature || outcome.needsSignature,
    warnings: [...new Set([...outcome.warnings, ...(warning ? [warning] : [])])],
  } satisfies BackportOutcome;
}

/** The bot's own events start no pass, so this asks for one where the work fails. */
async function orLeftToItsOwnPass<T>(
  { pass }: Target,
  { number }: { number: number },
  work: Promise<T>,
): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    if (![TransientError, LimitExceeded, Rejection].some((kind) => error instanceof kind))
      throw error;
    await pass.enqueue(number, wakeBy(pass.pull));
    return undefined;
  }
}

function signatureProblems(
  { pass: { config, bot } }: Target,
  published: Published | undefined,
  required: Requirements | undefined,
): { needsSignature?: true; warning?: string } {
  if (!required?.signatures) return {};
  const isSigned = published?.isSigned ?? (config.commit_identity === "verified" || !!bot.signer);
  if (!isSigned) return { needsSignature: true };
  return config.auto_merge === "rebase" ? { warning: REBASE_DROPS_SIGNATURES } : {};
}

/** A backport gets one turn: if auto-merge is off when a later pass gets here, a maintainer has turned it off. */
async function oweAutoMerge(
  { pass, name }: Target,
  backport: number,
  isBlocked: boolean,
): Promise<void> {
  const unfinished = pass.records.unfinished(pass.pull.number);
  if (!pass.config.auto_merge || isBlocked || (await unfinished.read()).get(name) !== "opening")
    return;
  await pass.records.owedAutoMerge(backport).write([["owed", true]]);
  await unfinished.write([[name, "auto-merge-set"]]);
}

function reviewOf(
  { pass: { config } }: Target,
  [reason]: ReviewReason[],
  { isStillArmed, isByPerson }: { isStillArmed: boolean | undefined; isByPerson: boolean },
): Review | undefined {
  const label = config.clean_label === undefined ? undefined : "clean-label";
  const withheld = config.auto_merge && !isByPerson ? "auto-merge" : label;
  return reason && { reason, withheld, isStillArmed: isStillArmed || undefined };
}
