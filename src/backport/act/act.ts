import { updatePull } from "../../github/pulls.js";
import { type BackportOutcome, NO_CAUSE, type Outcome, withCause } from "../../state/outcome.js";
import { cleanUpAfter } from "../common/cleanup.js";
import { leavesOut, mustNotAutoMerge, type Step } from "../decide.js";
import type { Backport } from "../evidence/backports.js";
import type { Result, Target } from "../facts/target.js";
import { attempt } from "./attempt.js";
import { disarm } from "./disarm.js";
import { finishBackport } from "./finish.js";

/** Carries out the step for one target. Undefined when the target needs no row. */
export async function act(target: Target, step: Step): Promise<Result | undefined> {
  const { pass, facts } = target;
  if (step.kind === "close") {
    await updatePull(pass.repo, step.backport.number, { state: "closed" });
    await cleanUpAfter(pass, { ...step.backport, state: "closed" });
    return { outcome: step.outcome };
  }
  const unwanted = mustNotAutoMerge(facts);
  if (unwanted) await disarm(pass, unwanted);
  if (step.kind === "pick") {
    const result = await attempt(target, step.request, step.replaced);
    const { outcome } = result;
    if (outcome.kind === "already-present") await cleanUpEnded(target);
    if (!step.replaced || outcome.kind === "backport") return result;
    // A maintainer has just asked for something other than what it holds.
    if (facts.newTriggers.some(({ options }) => options.choices)) await disarm(pass, step.replaced);
    const kept = await follow(target, step.replaced);
    if (outcome.kind !== "conflict") return { outcome: { ...kept, unmet: whyNot(outcome) } };
    const isUnmet = !kept.draft && !kept.stale;
    return {
      outcome: withCause({ ...kept, unmet: isUnmet ? "conflicts" : undefined }, outcome.cause),
    };
  }
  await cleanUpEnded(target);
  if (step.kind === "follow") return { outcome: await follow(target, step.backport) };
  return step.kind === "report" ? { outcome: step.outcome } : undefined;
}

/** The outcome for a backport that exists. */
async function follow({ pass, name, facts }: Target, backport: Backport): Promise<BackportOutcome> {
  const { number: pull, state, isUntouched, facts: marker } = backport;
  const shown = { kind: "backport", pull, state, byHand: backport.isByHand || undefined } as const;
  if (state !== "open") return { ...shown, warnings: [] };

  const isOurs = backport.trust === "own" && isUntouched !== false;
  if (isOurs && marker && (await pass.records.unfinished(pass.pull.number).read()).has(name)) {
    // The pass that opened or rewrote it ended before it could report.
    const mayAutoMerge = !mustNotAutoMerge(facts) && !backport.autoMergeBy;
    return finishBackport(pass, { ...backport, mayAutoMerge }, marker, NO_CAUSE);
  }
  const before = facts.reported?.outcome;
  const known = before?.kind === "backport" && before.pull === pull ? before : undefined;
  const isDraft = backport.isDraft || (marker?.draft?.isLabelled && isUntouched !== false);
  const draft =
    marker?.draft && isDraft
      ? { cause: NO_CAUSE, ...known?.draft, unsettled: marker.draft.unsettled }
      : undefined;

  const held = [pass.pull.number, ...(marker?.included ?? [])];
  const lacksSome = facts.request?.options.prerequisites.some((one) => !held.includes(one));
  const chooses = facts.newTriggers.some(
    ({ name, options }) => options.choices && (name || draft || leavesOut(options)),
  );
  const unmetNow = lacksSome ? "in-the-way" : chooses && !isOurs ? "has-work" : undefined;
  const unmet = facts.newTriggers.length > 0 ? unmetNow : known?.unmet;
  const isAsked = facts.request?.triggers.some(isAsking) && facts.request.verdict?.kind !== "gated";
  const isWithdrawn = backport.trust === "own" && !isAsked;
  return {
    ...shown,
    draft,
    unmet,
    stale: facts.stale?.pull === pull ? facts.stale.paths : undefined,
    mayBeReplaced: (facts.stale && isOurs && !isWithdrawn) || undefined,
    isWithdrawn: isWithdrawn || undefined,
    warnings: known?.warnings ?? [],
  };
}

function isAsking({ kind }: { kind: string }): boolean {
  return kind !== "cancel";
}

async function cleanUpEnded(target: Target): Promise<void> {
  for (const backport of target.facts.backports.filter((one) => hasJustEnded(target, one))) {
    await cleanUpAfter(target.pass, backport);
  }
}

/** A branch goes only as its backport ends, so that one that someone restores is left alone. */
function hasJustEnded({ facts: { reported }, evidence }: Target, backport: Backport): boolean {
  const { number, trust, state, branch, head } = backport;
  const { outcome, others } = reported ?? {};
  const wasOpen =
    (outcome?.kind === "backport" && outcome.pull === number && outcome.state === "open") ||
    others?.some(({ pull }) => pull === number);
  const isNews = wasOpen || !outcome || outcome.kind === "retrying";
  const isElsewhere = evidence.tips.has(branch) && evidence.tips.get(branch)?.id !== head;
  return trust === "own" && state !== "open" && isNews && !isElsewhere;
}

function whyNot(outcome: Outcome): BackportOutcome["unmet"] {
  return outcome.kind === "refused" ? { ...outcome, recipe: undefined } : "needless";
}
