import type { PullSummary } from "../../github/pull-summary.js";
import { isForbidden, type Outcome } from "../../state/outcome.js";
import type { Row } from "../../state/status.js";
import type { Backport } from "../evidence/backports.js";
import type { Standing } from "../evidence/inspect.js";
import type { Request } from "../requests/requests.js";
import type { Trigger } from "../requests/triggers.js";
import { isAsAsked, leavesOut } from "./review.js";
import { idOf, isIgnored, overruledIn, stateOf } from "./state.js";

/** All that the next step for one target depends on. */
export interface TargetFacts extends Standing {
  source: number;
  request: Request | undefined;
  /** Those of the request's triggers that no pass has answered. */
  newTriggers: Trigger[];
  /** The row that the comment has now. */
  reported: Row | undefined;
  /** Since the last conflict, a sibling or a prerequisite has merged, or the search for one timed out. */
  shouldRetryConflict: boolean;
  /** Whether the row's conflict or refusal must be found again before it can stand. */
  shouldVerifyRow: boolean;
  /** An open backport that no longer merges, or no longer gives git's pick. `isNews` when the target has just moved. */
  stale?: { pull: number; paths: string[]; isNews: boolean } | undefined;
  /** The unmerged pull request of the topic branch that the source merged into. */
  topic: PullSummary | undefined;
  /** Whether the pass that opened or rewrote the backport ended before it could report. */
  isUnfinished: boolean;
}

/** `replaced` is the bot's own, and stays unless the pick gives a backport. */
export type PickDecision = { kind: "pick"; request: Request; replaced?: Backport };

export type Decision =
  /** The target needs no row. */
  | { kind: "none" }
  /** The outcome is known, and nothing is to be done. */
  | { kind: "report"; outcome: Outcome }
  | { kind: "follow"; backport: Backport }
  | { kind: "close"; backport: Backport; outcome: Outcome }
  | PickDecision;

/** The times of commits come from people's own clocks. */
const CLOCK_MARGIN_MS = 60_000;

/** The next step for one target. The first rule that applies decides. */
export function decide(facts: TargetFacts): Decision {
  const { request, newTriggers, reported, topic } = facts;
  const { obstacle } = request ?? {};
  const state = stateOf(facts, ignoredEvidence(facts), obstacle);
  const own = ownOpenBackport(facts);
  const shown = state && (state.backport ? follow(state.backport) : report(state.outcome));

  if (obstacle?.kind === "cancelled" && own?.isUntouched && newTriggers.length > 0) {
    return { kind: "close", backport: own, outcome: obstacle };
  }
  if (
    state?.kind === "open" &&
    request &&
    !obstacle &&
    own?.isUntouched &&
    isOutdated(own, facts)
  ) {
    return { kind: "pick", request, replaced: own };
  }
  // Branches come and go, but that alone is no reason to edit the comment.
  if (
    reported?.outcome.kind === "no-branch" &&
    state?.outcome.kind === "no-branch" &&
    !isRetried(facts)
  ) {
    return report(reported.outcome);
  }
  if (shown && state.kind !== "offered" && (request || isWorthARow(facts, state.outcome)))
    return shown;
  if (!request) return { kind: "none" };
  const isInsistedOn = reported?.outcome.kind === "backport" && newTriggers.some(isNamingCommand);
  const isAnswered = !request.options.force && isAsAsked(request.options, [facts.source]);
  if (shown && isAnswered && !isInsistedOn) return shown;
  if (topic && request.triggers.every(({ kind }) => kind === "label")) {
    const { branch, number: pull } = topic;
    return report({ kind: "awaits-topic", branch, pull, isClosed: topic.state === "closed" });
  }
  const stands = reported && standsUntilRetried(reported.outcome) && !facts.shouldVerifyRow;
  if (stands && !isRetried(facts)) return report(reported.outcome);
  return { kind: "pick", request };
}

/** What the branch has or had, and backports, to ignore because a maintainer asked again afterwards. */
export function ignoredEvidence(facts: TargetFacts): Row["overruled"] {
  const { request, newTriggers, presence, backports, reported } = facts;
  const earlier = overruledIn(reported);
  const isForced = newTriggers.some(({ options }) => options.force);
  const isAskedAgain = ({ closedAt = "" }: Backport): boolean =>
    (request?.triggers ?? []).filter(namesTarget).some((trigger) => {
      const lead = trigger.at - Date.parse(closedAt);
      // GitHub's times are whole seconds, so within one, a trigger that is new counts as later.
      const isNew =
        newTriggers.includes(trigger) && reported && reported.outcome.kind !== "retrying";
      // The bot may have closed it for a cancel, before it heard of the trigger that followed.
      const wasCancelled =
        reported?.outcome.kind === "cancelled" && (!reported.isUnproven || lead > -CLOCK_MARGIN_MS);
      return lead > 0 || ((lead === 0 || wasCancelled) && isNew);
    });
  const kept = (id: number | string, isNow: boolean): Row["overruled"] =>
    isNow || earlier.includes(id) ? [id] : [];
  return [
    // A revert of a change that no commit names is found only while the row speaks of it.
    ...(presence.kind === "absent"
      ? earlier.filter((id) => String(id).startsWith("reverted "))
      : kept(idOf(presence), isForced || isIgnored(presence, earlier) || isAskedPast(facts))),
    ...backports.flatMap((one) => {
      if (one.state === "closed") return kept(one.number, isAskedAgain(one));
      return one.state === "open" && one.trust === "vouched"
        ? kept(`open ${one.number}`, isForced)
        : [];
    }),
  ];
}

/** A label brings a reverted change back. The rest of one takes a command, as it may be left out on purpose. */
function isAskedPast(facts: TargetFacts): boolean {
  const { presence, newTriggers, request, reported } = facts;
  if (presence.kind === "absent") return false;
  if (request?.options.force && ownOpenBackport(facts)) return true;
  // The row remembers what an answered trigger asked past. Where it was deleted or is unproven, the times tell.
  const later = (request?.triggers ?? []).filter((trigger) =>
    newTriggers.includes(trigger)
      ? trigger.at > presence.at - CLOCK_MARGIN_MS
      : (!reported || reported.isUnproven) && trigger.at > presence.at,
  );
  if (reported?.isUnproven && later.some(({ options }) => options.force)) return true;
  if (presence.kind === "reverted") return later.some(namesTarget);
  return (
    (presence.kind === "partial" || presence.hasChosenOmission === true) &&
    later.some(isNamingCommand)
  );
}

/** With no request, a row stays only for a backport. */
function isWorthARow(facts: TargetFacts, outcome: Outcome): boolean {
  if (outcome.kind === "reverted")
    return outcome.pull !== undefined && facts.reported !== undefined;
  const isOpen = ({ state, trust }: Backport): boolean =>
    state === "open" && (trust === "own" || trust === "vouched");
  return ("pull" in outcome && outcome.pull !== undefined) || facts.backports.some(isOpen);
}

export function ownOpenBackport({ backports }: TargetFacts): Backport | undefined {
  return backports.find(({ state, trust }) => state === "open" && trust === "own");
}

function isRetried({ newTriggers, shouldRetryConflict }: TargetFacts): boolean {
  return newTriggers.length > 0 || shouldRetryConflict;
}

/** A bare `/backport` revives nothing that a maintainer closed or reverted on purpose. */
function namesTarget({ kind, name, options }: Trigger): boolean {
  return (
    (kind === "label" || kind === "backport") && (name !== undefined || options.force === true)
  );
}

function isNamingCommand(trigger: Trigger): boolean {
  return trigger.kind === "backport" && namesTarget(trigger);
}

/** Whether there is a reason to pick an untouched backport of the bot's again. */
function isOutdated({ facts: marker, isDraft, number }: Backport, facts: TargetFacts): boolean {
  const { stale, newTriggers } = facts;
  if (stale?.pull === number && (stale.isNews || isRetried(facts))) return true;
  // Marking a proposal as ready approves of it.
  if (marker?.draft && (isDraft || marker.draft.unsettled > 0)) return isRetried(facts);
  const held = [facts.source, ...(marker?.included ?? [])];
  if (newTriggers.some(({ options }) => options.prerequisites.some((pull) => !held.includes(pull))))
    return true;
  return newTriggers.some(
    (one) =>
      one.options.choices && (namesTarget(one) || marker?.hasChoices || leavesOut(one.options)),
  );
}

/** Some refusals are not among these, since they can end by themselves. */
export function standsUntilRetried(outcome: Outcome): boolean {
  if (outcome.kind === "refused") return outcome.reason !== "retargeted" && !isForbidden(outcome);
  return outcome.kind === "conflict" || outcome.kind === "all-skipped";
}

function report(outcome: Outcome): Decision {
  return { kind: "report", outcome };
}

function follow(backport: Backport): Decision {
  return { kind: "follow", backport };
}
