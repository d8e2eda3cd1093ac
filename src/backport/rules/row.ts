import { type BackportOutcome, openBackportIn } from "../../state/outcome.js";
import type { Row } from "../../state/status.js";
import type { Backport } from "../evidence/backports.js";
import { ignoredEvidence, type TargetFacts } from "./decide.js";
import { leavesOut } from "./review.js";
import { idOf, leftOutOf, outcomeOf, showsPresence } from "./state.js";

/** The outcome for a backport that exists, with what the bot alone knows of it. */
export function followedOutcome(facts: TargetFacts, backport: Backport): BackportOutcome {
  const { request, newTriggers, reported, stale } = facts;
  const shown = outcomeOf(backport);
  if (shown.state !== "open") return shown;
  const before = reported?.outcome;
  const known = before?.kind === "backport" && before.pull === shown.pull ? before : undefined;
  const draft = shown.draft && {
    ...shown.draft,
    ...known?.draft,
    unsettled: shown.draft.unsettled,
  };

  const held = [facts.source, ...(backport.facts?.included ?? [])];
  const lacksSome = request?.options.prerequisites.some((one) => !held.includes(one));
  const chooses = newTriggers.some(
    ({ name, options }) => options.choices && (name || draft || leavesOut(options)),
  );
  const unmet = lacksSome ? "in-the-way" : chooses && !isOurs(backport) ? "has-work" : undefined;
  const isAsked =
    request?.triggers.some(({ kind }) => kind !== "cancel") && request.obstacle?.kind !== "gated";
  const isWithdrawn = backport.trust === "own" && !isAsked;
  return {
    ...shown,
    draft,
    unmet: newTriggers.length > 0 ? unmet : known?.unmet,
    stale: stale?.pull === shown.pull ? stale.paths : undefined,
    mayBeReplaced: (stale && isOurs(backport) && !isWithdrawn) || undefined,
    isWithdrawn: isWithdrawn || undefined,
    needsSignature: known?.needsSignature,
    warnings: known?.warnings ?? [],
  };
}

/** Whether the bot made it, and no person has pushed to it. */
export function isOurs({ trust, isUntouched }: Backport): boolean {
  return trust === "own" && isUntouched !== false;
}

/** A branch goes only as its backport ends, so that one that someone restores is left alone. */
export function justEnded({ backports, reported }: TargetFacts): Backport[] {
  const { outcome, others = [] } = reported ?? {};
  const wereOpen = [openBackportIn(outcome), ...others.map(({ pull }) => pull)];
  return backports.filter(
    ({ number, trust, state }) =>
      trust === "own" &&
      state !== "open" &&
      (wereOpen.includes(number) || !outcome || outcome.kind === "retrying"),
  );
}

/** `closed` is a backport that this pass has closed. */
export function rowOf(
  facts: TargetFacts,
  { target, outcome, drawnOn }: Pick<Row, "target" | "outcome" | "drawnOn">,
  closed?: number,
): Row {
  const { request, reported, presence, backports } = facts;
  const others = backports
    .filter(
      ({ state, number }) =>
        state === "open" && number !== closed && number !== openBackportIn(outcome),
    )
    .map(({ number, trust }) => ({
      pull: number,
      isVouchedFor: trust === "own" || trust === "vouched",
    }));
  const countsAgain: unknown[] = [
    // The pick was empty, so the branch is as it was found to be.
    presence.kind !== "absent" && showsPresence(outcome) && idOf(presence),
    // A backport that was reopened counts again, so that closing it again is final.
    openBackportIn(outcome),
    // A person's closed one counts only while the row names it.
    ...backports.filter(({ trust }) => trust !== "own").map(({ number }) => number),
  ];
  const asked = request?.triggers.map(({ id }) => id) ?? [];
  // The triggers from before a cancel stay listed, so that they go on meaning this branch.
  const isAfterCancel = request?.obstacle?.kind === "cancelled";
  return {
    target,
    outcome,
    drawnOn,
    triggers: [...new Set([...((isAfterCancel && reported?.triggers) || []), ...asked])],
    overruled: ignoredEvidence(facts).filter((id) => !countsAgain.includes(id)),
    leftOut: leftOutOf(facts, outcome),
    acceptance:
      request?.acceptance &&
      ((presence.kind !== "absent" && presence.acceptance) || reported?.acceptance),
    others: others.length > 0 ? others : undefined,
  };
}
