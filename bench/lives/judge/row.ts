import type { BackportOutcome, Outcome } from "../../../src/state/outcome.js";
import { MAINTAINER } from "../actions/action.js";
import { type Edit, lineNumbersOf, lineOf, onlyDeletes } from "../edits.js";
import type { Model } from "../model.js";
import { type Facts, isDone } from "./facts.js";

type Of<Kind> = Extract<Outcome, { kind: Kind }>;

/** What is untrue in a row of the comment, if anything. */
export async function faultInRow(model: Model, facts: Facts): Promise<string | false> {
  const { request, share, acceptance, open, row } = facts;
  if (!row) return (request.askedAt !== undefined || request.isAccepted) && "lost";
  const { outcome } = row;
  if (outcome.kind === "already-present" && outcome.acceptedBy !== undefined) {
    return faultInAcceptance(model, facts, outcome);
  }
  if (isDone(row)) {
    if (share !== "whole") return "done, but the branch lacks an edit";
    return outcome.kind === "backport" && faultInBackport(model, facts, outcome);
  }
  if (acceptance === "holds") return "accepted, but not done";
  // The branch has a revert only until the backport of what it reverts merges.
  if (outcome.kind === "awaits-reverted") {
    return outcome.pulls.some((pull) => model.repo.pull(pull)?.state !== "open") && "waits in vain";
  }
  if (share === "whole" && !(await onlyLacksOldLines(model, facts)))
    return `the branch has every edit, but the row is ${outcome.kind}`;
  if (open.length > 0 && !(outcome.kind === "backport" && outcome.state === "open")) {
    return "the row hides an open backport";
  }

  switch (outcome.kind) {
    case "backport":
      return faultInBackport(model, facts, outcome);
    case "partial":
      return faultInPartial(model, facts, outcome);
    case "reverted":
      if (await hasRemnant(model, facts, outcome)) return "called reverted, but a part is there";
      return (
        (request.askedAt ?? -1) >
          Math.max(
            request.changedAt,
            request.closedAt,
            request.acceptedAt,
            doubtedAt(model, facts),
          ) &&
        knowsOrder(model, facts) &&
        "asked for again, and left reverted"
      );
    case "conflict":
      if (await mustStayPartial(model, facts)) return "a conflict, where history names a part";
      return (await model.pick(facts.change, facts.target)) !== undefined && "git has no conflict";
    case "cancelled":
      return request.askedAt !== undefined && "a request that stands is called cancelled";
    default:
      return "no explanation that can be true here";
  }
}

/** What a branch loses after an acceptance may be what solved the problem. */
function doubtedAt({ lostAt }: Model, { request, target }: Facts): number {
  return request.isAccepted ? (lostAt.get(target) ?? -1) : -1;
}

function faultInAcceptance(
  model: Model,
  { change, request, share, acceptance }: Facts,
  { acceptedBy, commit = "" }: Of<"already-present">,
): string | false {
  if (!request.isAccepted || acceptedBy !== MAINTAINER.author) return "nobody's acceptance stands";
  if (acceptance === "none" && share !== "whole") return "accepted, but an edit was undone since";
  // Only the comment holds the tip, so the bot cannot know it once that is deleted.
  const isKnown = !model.forgotten.has(change.pull);
  return isKnown && !request.acceptedTips.includes(commit) && "not the tip that was accepted";
}

async function faultInBackport(
  model: Model,
  facts: Facts,
  outcome: BackportOutcome,
): Promise<string | false> {
  const { request, target, open } = facts;
  const pull = model.repo.pull(outcome.pull);
  if ((pull?.merged ? "merged" : pull?.state) !== outcome.state || pull?.base !== target) {
    return "not the backport's state";
  }
  if (outcome.state === "closed") {
    const isAskedAgain = (request.askedAt ?? -1) > Math.max(request.closedAt, request.cancelledAt);
    return isAskedAgain && "asked for again, and left closed";
  }
  const isNew = open.includes(pull) && pull.number > model.quietPulls;
  return isNew && (await mustStayPartial(model, facts)) && "a label picked the rest";
}

async function faultInPartial(
  model: Model,
  { change, target, request, states, share }: Facts,
  { missing, missingCount }: Of<"partial">,
): Promise<string | false> {
  if (share === "none") return "called partial, but no edit is there";
  const landed = change.pull.mergeCommit ?? "";
  const lacking = change.edits.filter((_, at) => states[at] !== "there");
  if (missingCount !== lacking.length || missing.length !== lacking.length) {
    return "the wrong number of missing edits";
  }
  for (const edit of lacking) {
    const before = await model.text(await model.parentOf(landed), edit.file);
    const lines = lineNumbersOf(edit, before, await model.text(landed, edit.file));
    const named = missing.find(({ path, line }) => path === edit.file && lines.includes(line));
    if (!named) return `a missing edit is not named (${edit.file}:${lines.join(" or ")})`;
    const isMarked = states[change.edits.indexOf(edit)] === "marked";
    if (isMarked !== Boolean(named.hasMarkers)) return "wrong about conflict markers";
  }
  const { commandedAt, changedAt, closedAt, cancelledAt, acceptedAt } = request;
  const isAskedSince = commandedAt > Math.max(changedAt, closedAt, cancelledAt, acceptedAt);
  if (isAskedSince && knowsOrder(model, { change })) {
    return "the rest was asked for, and it is left partial";
  }
  const isKnown =
    request.wasAnswered || acceptedAt >= 0 || (await model.historyNames(change, target));
  return !isKnown && "called partial, though nothing names the change";
}

/** Only a command picks the rest of a change that history names. A subject alone may be chance. */
async function mustStayPartial(model: Model, facts: Facts): Promise<boolean> {
  const { change, target, request, share, states } = facts;
  // A branch has a revert's edits from the start, so those are no remnant of a backport that was undone.
  const isUndone =
    request.wasAnswered &&
    change.edits.every(({ isRevert }, at) => isRevert || states[at] !== "there");
  if (isUndone) return false;
  const isNamed = (await model.historyNames(change, target)) === "surely";
  return share === "part" && request.commandedAt < 0 && isNamed;
}

/**
 * A branch can lack deleted text because it never had it, and only a line that reads as the change
 * left it shows more. If git then conflicts, so may the bot.
 */
async function onlyLacksOldLines(model: Model, { change, target }: Facts): Promise<boolean> {
  const { edits, pull } = change;
  const hasOtherLine = async (edit: Edit): Promise<boolean> =>
    lineOf(await model.text(target, edit.file), edit) !==
    lineOf(await model.text(pull.mergeCommit ?? "", edit.file), edit);
  return (
    edits.every(({ isRevert }) => isRevert) &&
    (edits.some(onlyDeletes) || (await Promise.all(edits.map(hasOtherLine))).includes(true)) &&
    !(await model.historyNames(change, target)) &&
    (await model.pick(change, target)) === undefined
  );
}

/** GitHub's times are whole seconds, so only the comment says whether a request came after a commit. */
function knowsOrder({ forgotten }: Model, { change }: Pick<Facts, "change">): boolean {
  return !forgotten.has(change.pull);
}

/** What the branch had before the commit that was reverted is no remnant of it. */
async function hasRemnant(
  model: Model,
  { change, states }: Facts,
  { commit, pull, by }: Of<"reverted">,
): Promise<boolean> {
  const [first = commit] = (pull && model.repo.pull(pull)?.landed) || [];
  const parent = by && by !== commit && (await model.parentOf(first));
  const before = parent ? await model.states(parent, change) : [];
  return change.edits.some(
    (edit, at) => states[at] !== "absent" && states[at] !== before[at] && !onlyDeletes(edit),
  );
}
