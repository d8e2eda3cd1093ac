import type { PullSummary } from "../github/pull-summary.js";
import type { Outcome } from "../state/outcome.js";
import { hasGap, type Row } from "../state/status.js";
import type { Backport } from "./evidence/backports.js";
import type { Presence } from "./evidence/presence.js";
import type { Request } from "./requests/requests.js";
import type { Trigger } from "./requests/triggers.js";

/** All that the next step for one target depends on. */
export interface TargetFacts {
  request: Request | undefined;
  /** Those of the request's triggers that no pass has answered. */
  newTriggers: Trigger[];
  presence: Presence;
  /** To this target, newest first. */
  backports: Backport[];
  /** The row that the comment has now. */
  reported: Row | undefined;
  /** Since the last conflict, a sibling or a prerequisite has merged, or its cause is still owed. */
  hasNewHelp: boolean;
  /** An open backport that no longer merges. `isNews` when a merge into the target is. */
  stale?: { pull: number; paths: string[]; isNews: boolean } | undefined;
  /** The unmerged pull request of the topic branch that the source merged into. */
  topic: PullSummary | undefined;
  isSourceReverted: boolean;
}

export type Step =
  /** The target needs no row. */
  | { kind: "none" }
  /** The outcome is known, and nothing is to be done. */
  | { kind: "report"; outcome: Outcome }
  | { kind: "follow"; backport: Backport }
  | { kind: "close"; backport: Backport; outcome: Outcome }
  /** `replaced` is the bot's own, and stays unless the pick gives a backport. */
  | { kind: "pick"; request: Request; replaced?: Backport };

/** The times of commits come from people's own clocks. */
const CLOCK_MARGIN_MS = 60_000;

/** The next step for one target. The first rule that applies decides. */
export function decide(facts: TargetFacts): Step {
  const { request, newTriggers, reported, hasNewHelp, topic } = facts;
  const { presence, own, open, closed } = weigh(facts);
  const { verdict } = request ?? {};
  const isRetried = newTriggers.length > 0 || hasNewHelp;
  const equal = facts.backports.find(({ trust }) => trust === "equal");
  const backport = presence.kind === "absent" ? undefined : presence.backport;

  if (verdict?.kind === "cancelled" && own?.isUntouched && newTriggers.length > 0) {
    return { kind: "close", backport: own, outcome: verdict };
  }
  if (presence.kind === "on-branch" && backport) return { kind: "follow", backport };
  if (presence.kind === "on-branch" && (request || open)) {
    return report({ kind: "already-present", commit: presence.commit });
  }
  if (request && !verdict && own?.isUntouched && isOutdated(own, facts)) {
    return { kind: "pick", request, replaced: own };
  }
  if (open) return { kind: "follow", backport: open };
  if (verdict?.kind === "cancelled") return report(verdict);
  if (presence.kind === "reverted" && closed && Date.parse(closed.closedAt ?? "") > presence.at) {
    return { kind: "follow", backport: closed };
  }
  if (presence.kind === "reverted" && (request || (backport && reported))) {
    const { commit, by } = presence;
    return report({ kind: "reverted", commit, by, pull: backport?.number });
  }
  if (closed) return { kind: "follow", backport: closed };
  if (!request) return { kind: "none" };
  // Branches come and go, but that alone is no reason to edit the comment.
  if (reported?.outcome.kind === "no-branch" && verdict?.kind === "no-branch" && !isRetried) {
    return report(reported.outcome);
  }
  if (verdict) return report(verdict);
  const isInsistedOn = reported?.outcome.kind === "backport" && newTriggers.some(isNamingCommand);
  if (equal && !request.options.force && !isInsistedOn) return { kind: "follow", backport: equal };
  if (topic && request.triggers.every(({ kind }) => kind === "label")) {
    const { branch, number: pull, state } = topic;
    return report({ kind: "awaits-topic", branch, pull, isClosed: state === "closed" });
  }
  if (reported && standsUntilRetried(reported.outcome) && !isRetried)
    return report(reported.outcome);
  return { kind: "pick", request };
}

/** The bot's open backport, if it must not merge by itself any more. */
export function mustNotAutoMerge(facts: TargetFacts): Backport | undefined {
  const { request, isSourceReverted } = facts;
  const { presence, own } = weigh(facts);
  const isWanted = request && !request.verdict && presence.kind !== "on-branch";
  return isWanted && !isSourceReverted ? undefined : own;
}

/** The evidence that a maintainer has asked past, in this pass or an earlier one. */
export function overruledIn(facts: TargetFacts): Row["overruled"] {
  const { request, newTriggers, presence, backports, reported } = facts;
  const isForced = newTriggers.some(({ options }) => options.force);
  const isAskedPastRevert =
    presence.kind === "reverted" &&
    newTriggers.some((one) => namesTarget(one) && one.at > presence.at - CLOCK_MARGIN_MS);

  const isAskedPastGap =
    presence.kind === "on-branch" &&
    reported !== undefined &&
    hasGap(reported) &&
    newTriggers.some(isNamingCommand);

  const isAskedAgain = ({ closedAt = "" }: Backport): boolean =>
    (request?.triggers ?? []).filter(namesTarget).some((trigger) => {
      const lead = trigger.at - Date.parse(closedAt);
      // GitHub's times are whole seconds, so within one, a trigger that is new counts as later.
      const isNew =
        newTriggers.includes(trigger) && reported && reported.outcome.kind !== "retrying";
      // The bot may have closed it for a cancel, before it heard of the trigger that followed.
      const wasCancelled = reported?.outcome.kind === "cancelled";
      return lead > 0 || ((lead === 0 || wasCancelled) && isNew);
    });
  const kept = (id: number | string, isNow: boolean): Row["overruled"] =>
    isNow || reported?.overruled.includes(id) ? [id] : [];
  return [
    ...(presence.kind === "absent" || !presence.commit
      ? []
      : kept(idOf(presence), isForced || isAskedPastRevert || isAskedPastGap)),
    ...backports.flatMap((one) => {
      if (one.state === "closed") return kept(one.number, isAskedAgain(one));
      return one.state === "open" && one.trust === "vouched"
        ? kept(`open ${one.number}`, isForced)
        : [];
    }),
  ];
}

/** The evidence that counts. */
function weigh(facts: TargetFacts): {
  presence: Presence;
  own: Backport | undefined;
  open: Backport | undefined;
  closed: Backport | undefined;
} {
  const { request, presence, backports } = facts;
  const overruled = overruledIn(facts);
  const counting = backports.filter(({ trust }) => trust === "own" || trust === "vouched");
  const open = counting.filter(
    (one) => one.state === "open" && !overruled.includes(`open ${one.number}`),
  );
  const own = open.find(({ trust }) => trust === "own");
  const closed = counting.find(({ state }) => state === "closed");
  const isPast =
    presence.kind !== "absent" &&
    // Without a commit, the evidence is only the row's own empty pick, and goes with that row.
    ((!presence.commit && facts.newTriggers.some(isNamingCommand)) ||
      overruled.includes(idOf(presence)) ||
      (own && request?.options.force));
  return {
    presence: isPast ? { kind: "absent" } : presence,
    own,
    open: own ?? open.at(-1),
    closed: closed && !overruled.includes(closed.number) ? closed : undefined,
  };
}

function idOf({ kind, commit }: Exclude<Presence, { kind: "absent" }>): string {
  return `${kind} ${commit}`;
}

/** A bare `/backport` revives nothing that a maintainer closed or reverted on purpose. */
function namesTarget({ kind, name, options }: Trigger): boolean {
  return kind !== "cancel" && (name !== undefined || options.force === true);
}

function isNamingCommand(trigger: Trigger): boolean {
  return trigger.kind === "backport" && namesTarget(trigger);
}

/** Whether there is a reason to pick an untouched backport of the bot's again. */
function isOutdated(own: Backport, { newTriggers, hasNewHelp, stale }: TargetFacts): boolean {
  const { facts, isDraft, number } = own;
  const isRetried = newTriggers.length > 0 || hasNewHelp;
  if (stale?.pull === number && (stale.isNews || isRetried)) return true;
  // Marking a proposal as ready approves of it.
  if (facts?.draft && (isDraft || facts.draft.unsettled > 0)) return isRetried;
  return newTriggers.some(
    (one) =>
      one.options.choices && (namesTarget(one) || facts?.hasChoices || leavesOut(one.options)),
  );
}

/** The only choice that changes a pick with no conflict. */
export function leavesOut({ choices = [] }: Trigger["options"]): boolean {
  return choices.some(({ side, paths }) => side === "without" && paths.length > 0);
}

/** An empty pick is not among these, nor a backport that was retargeted: both can end by themselves. */
function standsUntilRetried(outcome: Outcome): boolean {
  if (outcome.kind === "refused") return outcome.reason !== "retargeted";
  return outcome.kind === "conflict" || outcome.kind === "all-skipped";
}

function report(outcome: Outcome): Step {
  return { kind: "report", outcome };
}
