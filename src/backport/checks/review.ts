import { type Check, keepCheck } from "../../github/checks.js";
import { callsForWaiting } from "../../github/errors.js";
import { CHECK_NAMES, type CheckResult } from "../../report/checks.js";
import { explainRefusal } from "../../report/refusals.js";
import { OTHER_BASE_RESULT, reviewResult, unreviewedResult } from "../../report/review.js";
import { warnOfRevert } from "../comment/replies.js";
import { disarm, isArmedByBot, pause } from "../common/auto-merge.js";
import { once } from "../common/best-effort.js";
import type { Pass } from "../common/pass.js";
import { watchConfig, watchLikelyGrounds, watchOrigins } from "../events/grounds.js";
import { isBehind } from "../events/lag.js";
import { isRerun } from "../events/wake.js";
import { claimsOf, isOwnPull } from "../evidence/claims.js";
import { type Examined, examine, findSources, trustOf } from "../facts/open-backport.js";
import { reasonsToReview } from "../rules/review.js";
import { keepAutoMerge } from "./auto-merge.js";
import { cleanLabelOf, keepCleanLabel } from "./clean-label.js";
import { findSameHead, mayTakeBackports } from "./heads.js";

/** The bot's word does not cover new commits, so it is withdrawn before anything is read. */
export async function withdrawAfterPush(pass: Pass): Promise<Pass> {
  const isPushed = pass.events.some((event) => event.kind === "pull" && event.hasNew);
  return isPushed && pass.pull.state === "open" ? withdraw(pass) : pass;
}

async function withdraw(pass: Pass): Promise<Pass> {
  const paused = await pause(pass, pass.pull);
  return { ...pass, pull: { ...paused, labels: await keepCleanLabel(pass, false) } };
}

/**
 * On an open backport, keeps the bot's auto-merge, the clean label and the review check true. Gives
 * whether it withholds them only because something is unknown.
 */
export async function reviewOpenBackport(pass: Pass): Promise<boolean> {
  const { pull } = pass;
  if (pull.state !== "open" && claimsOf(pass, pull).length > 0) {
    await watchOrigins(pass, []);
    await watchConfig(pass, false);
  }
  if (pull.state !== "open" || (isBehind(pass, pull) && !pass.lastTry)) return false;
  try {
    return await review(pass);
  } catch (error) {
    if (!callsForWaiting(error)) await withdraw(pass);
    throw error;
  }
}

async function review(pass: Pass): Promise<boolean> {
  const { pull, config, events, records } = pass;
  const sources = await findSources(pass);
  if (sources.length === 0) {
    if (isArmedByBot(pass, pull)) await disarm(pass, pull);
    await keepCleanLabel(pass, false);
    await voidOthersSuccess(pass);
    return false;
  }
  const trust = await trustOf(pass);
  let isInDoubt = false;
  const judge = once(async (): Promise<CheckResult> => {
    await watchLikelyGrounds(pass);
    const examined = await examine(pass, sources, trust);
    const { origins = [] } = examined.facts;
    const reasons = reasonsToReview(examined.facts);
    isInDoubt = reasons[0] === "unknown";
    const { warning, isOwed } = await keepAutoMerge(pass, pull, reasons);
    if (warning) pass.log.warn({}, warning);
    isInDoubt ||= isOwed === true;
    await keepCleanLabel(pass, reasons.length === 0);
    // Only a few open backports are woken when their base moves, unless the bot vouches for them.
    // The source's pass sees to the bot's own.
    const base = reasons.length === 0 && trust !== "own" ? [{ branch: pull.base }] : [];
    await watchOrigins(pass, [...origins, ...base]);
    if (trust !== "none") for (const origin of origins) await warnOfRevert(pass, origin);
    return resultOf(examined);
  });

  const hasStake =
    isArmedByBot(pass, pull) ||
    (await cleanLabelOf(pass)) !== undefined ||
    (await records.owedAutoMerge(pull.number).read()).size > 0;
  const isOutdated = hasStake || events.some(({ kind }) => kind !== "label" && kind !== "comment");
  if (hasStake || (isOutdated && trust !== "none")) await judge();
  if (!config.review_check) return isInDoubt;
  const others = await findSameHead(pass);
  // Two branches at one commit can get the very same backport from the bot.
  const isShared = others.some(
    (one) => one.base !== pull.base && !(trust === "own" && isOwnPull(pass, one)),
  );
  await showReview(pass, { ...pull, sources, isOutdated: isOutdated || isShared }, async (run) => {
    // A stranger's pull request may end a success that is no longer true, and change nothing else of another's run.
    const isOthers = run && others.length > 0 && trust === "none";
    if (isOthers && (run.conclusion !== "success" || !(isShared || run.hasSameInputs)))
      return undefined;
    const result = await judge();
    const isFalse =
      isShared && (result.conclusion === "success" || (isOthers && !run.hasSameInputs));
    return isFalse ? OTHER_BASE_RESULT : result;
  });
  return isInDoubt;
}

function resultOf({ facts, comparison, refused }: Examined): CheckResult {
  if (!comparison)
    return unreviewedResult(facts.sources, refused ? explainRefusal(refused).cause : "");
  return reviewResult(facts.sources, { ...comparison, reasons: reasonsToReview(facts) });
}

/** A pull request that is no backport can show the success that its commit got as one. */
async function voidOthersSuccess(pass: Pass): Promise<void> {
  const { pull, config } = pass;
  const others = config.review_check ? await findSameHead(pass) : [];
  const isShared = others.some(({ base }) => base !== pull.base);
  const isRetargeted = pass.events.some(
    (event) => event.kind === "pull" && event.hasNew === "base",
  );
  if (others.length > 0 ? !isShared : !(isRetargeted || mayTakeBackports(pass))) return;
  await showReview(pass, { ...pull, sources: [] }, async (run) =>
    run?.conclusion === "success" ? OTHER_BASE_RESULT : undefined,
  );
}

export async function showReview(
  { repo, bot, config, events }: Pass,
  backport: Pick<Check, "head" | "isNew" | "isOutdated"> & { base: string; sources: number[] },
  compute: Check["compute"],
): Promise<void> {
  if (!config.review_check) return;
  const { head, base, sources, isNew, isOutdated } = backport;
  const inputs = [base, sources.toSorted((a, b) => a - b)];
  const check = { app: bot, name: CHECK_NAMES.review, head, isNew, isOutdated };
  await keepCheck(repo, { ...check, isRerun: isRerun(events), inputs, compute });
}
