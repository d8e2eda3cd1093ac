import { Rejection, TransientError } from "../../github/errors.js";
import { areCommitsSigned } from "../../github/landing.js";
import { readRequirements } from "../../github/rules.js";
import { LimitExceeded } from "../../merge/limits.js";
import {
  type BackportOutcome,
  type Outcome,
  openBackportIn,
  type Review,
  type ReviewReason,
} from "../../state/outcome.js";
import { keepAutoMerge } from "../checks/auto-merge.js";
import { disarm, isArmedByBot } from "../common/auto-merge.js";
import type { Pass } from "../common/pass.js";
import { wakeBy } from "../events/wake.js";
import type { Backport } from "../evidence/backports.js";
import { readOwnReviewFacts } from "../facts/own-backport.js";
import { orUnknown } from "../facts/review.js";
import type { Target } from "../facts/target.js";
import { arePassing, reasonsToReview } from "../rules/review.js";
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
  const reported = target.facts.reported?.outcome;
  const known =
    reported?.kind === "backport" && reported.pull === backport.number ? reported : undefined;
  const needsRules = isFirstLook || known?.needsSignature || known?.review?.reason === "unknown";
  const required = needsRules
    ? await orUnknown(pass, readRequirements(pass.repo, name))
    : undefined;
  const facts = await readOwnReviewFacts(target, backport);
  const reasons = reasonsToReview(facts);
  if (published)
    await orLeftToItsOwnPass(
      target,
      backport,
      writeFirstChecks(target, published, reasons, required),
    );
  const needsDecision = pass.config.require_decision && name === pass.repo.defaultBranch;
  const needsLabel = known && pass.config.clean_label !== undefined;
  if (published ? needsDecision || needsLabel : isFirstLook)
    await pass.enqueue(backport.number, wakeBy(pass.pull));

  const isTouched = "trust" in backport && backport.isUntouched === false;
  const isSigned =
    isTouched && required?.signatures
      ? await orUnknown(pass, areCommitsSigned(pass.repo, backport.number))
      : (published?.isSigned ?? (!known?.needsSignature && signsCommits(pass)));
  const needsSignature = required
    ? required.signatures && !isSigned
    : outcome?.kind === "backport" && outcome.needsSignature;
  const dropsSignatures = required?.signatures && isSigned && pass.config.auto_merge === "rebase";
  if (isFirstLook) await oweAutoMerge(target, backport.number);
  const isForgotten =
    (isFirstLook || known?.isAutoMergeOwed) &&
    !(await hasRecordOfAutoMerge(target, backport.number));
  const armable = { autoMergeBy: undefined, queuedBy: undefined, ...backport };
  if (needsSignature || dropsSignatures) await disarm(pass, armable);
  const kept = await keepAutoMerge(pass, armable, reasons);
  const { warning = dropsSignatures ? REBASE_DROPS_SIGNATURES : undefined, isStillArmed } = kept;
  if (outcome?.kind !== "backport" || openBackportIn(outcome) !== backport.number) return outcome;

  const isByPerson = (armable.autoMergeBy || armable.queuedBy) && !isArmedByBot(pass, armable);
  const wasOff =
    known?.isLeftOff ||
    (isForgotten && !!pass.config.auto_merge) ||
    (known?.review?.withheld === "auto-merge" && !arePassing([known.review.reason]) && !published);
  const cautions = (
    facts.merge?.cautions ??
    published?.cautions ??
    (isTouched ? [] : known?.cautions) ??
    []
  ).slice(0, CAUTIONS_STORED);
  return {
    ...outcome,
    included: facts.marker.included?.length ? facts.marker.included : undefined,
    review: reviewOf(target, reasons, { isStillArmed, isByPerson: !!isByPerson }),
    cautions: cautions.length > 0 ? cautions : undefined,
    needsSignature: needsSignature || undefined,
    isAutoMergeOwed: kept.isOwed || undefined,
    isLeftOff:
      (wasOff && reasons.length === 0 && !armable.autoMergeBy && !armable.queuedBy) || undefined,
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

function signsCommits({ config, bot }: Pass): boolean {
  return config.commit_identity === "verified" || bot.signer !== undefined;
}

/** A backport gets one turn: if auto-merge is off when a later pass gets here, a maintainer has turned it off. */
async function oweAutoMerge({ pass, name }: Target, backport: number): Promise<void> {
  const unfinished = pass.records.unfinished(pass.pull.number);
  if (!pass.config.auto_merge || (await unfinished.read()).get(name) !== "opening") return;
  await pass.records.owedAutoMerge(backport).write([["owed", true]]);
  await unfinished.write([[name, "auto-merge-set"]]);
}

/** Without one, the bot cannot tell whether a maintainer has turned it off. */
async function hasRecordOfAutoMerge(
  { pass: { records, pull }, name }: Target,
  backport: number,
): Promise<boolean> {
  const owed = await records.owedAutoMerge(backport).read();
  return owed.size > 0 || (await records.unfinished(pull.number).read()).has(name);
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
