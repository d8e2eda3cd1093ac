import type { BackportOutcome, ConflictOutcome, Outcome } from "../state/outcome.js";
import { progressOf, type Row, type Status } from "../state/status.js";
import {
  awaitedBy,
  command,
  commandOf,
  hasShortProof,
  prerequisitesOf,
  sharingAWay,
  waysPast,
} from "./advice.js";
import { code, listed, plain, pullLinks } from "./markdown.js";
import { markedIn } from "./partial.js";
import { explainRefusal } from "./refusals.js";

type RowOf<T> = { target: string; outcome: T };

const TARGETS_IN_A_LINE = 5;

/** The comment's first line: the most pressing thing to do. */
export function headline({ rows, problems, failure, revertedBy }: Status): string {
  if (failure) {
    return `**Comment \`/backport\` to try again now.** Every attempt to read or report on this pull request failed (${plain(failure)}). The bot also keeps trying by itself.`;
  }
  if (problems.length > 0) {
    return "**Fix the configuration, then comment `/backport`.** Until then nothing is backported.";
  }
  const conflicts = rowsOf(rows, "conflict");
  const unblocked = conflicts.filter(({ outcome }) => awaitedBy(outcome.cause).length === 0);
  const open = rowsOf(rows, "backport").filter(({ outcome }) => outcome.state === "open");
  return (
    forConflicts(unblocked) ??
    forPartial(rows) ??
    forRefusals(rows) ??
    forMissing(rows) ??
    forWaiting(conflicts) ??
    forOpen(open, revertedBy !== undefined) ??
    forHeldBack(rows) ??
    forSettled(rows, revertedBy !== undefined)
  );
}

function forConflicts(conflicts: RowOf<ConflictOutcome>[]): string | undefined {
  const { outcome } =
    conflicts.find((row) => hasShortProof(row.outcome.cause)) ?? conflicts[0] ?? {};
  if (!outcome) return undefined;
  const all = conflicts.map(({ target }) => target);
  const problem = `This conflicts on ${all.length > 2 ? `${all.length} branches` : names(all)}`;
  const [[way], targets] = [waysPast(outcome), sharingAWay(outcome, conflicts)];
  const step = `Comment ${commandOf(way, targets)}`;
  if (way.kind === "together") {
    const where = targets.length < all.length ? ` on ${names(targets)}` : "";
    return `**${step}.** ${problem}, but applies cleanly${where} after ${pullLinks(prerequisitesOf(outcome.cause))}.`;
  }
  if (targets.length === 1) return `**${step} to ${way.result}.** ${problem}.`;
  return `**${step} to get a draft for each branch.** ${problem}. Once one is merged, the bot proposes its resolution for the others.`;
}

function forPartial(rows: Row[]): string | undefined {
  const partial = rowsOf(rows, "partial");
  const marked = partial.filter(({ outcome }) => markedIn(outcome).length > 0);
  if (marked.length > 0) {
    return `**Resolve the conflict markers on ${names(marked.map(({ target }) => target))}.** They were merged with the backport.`;
  }
  const targets = partial.map(({ target }) => target);
  if (targets.length === 0) return undefined;
  return `**Comment ${command(targets)} to pick the rest.** Only a part of this is on ${names(targets)}.`;
}

function forRefusals(rows: Row[]): string | undefined {
  const [refused] = rowsOf(rows, "refused");
  if (!refused) return undefined;
  const remedy = explainRefusal(refused.outcome).remedy.replaceAll("**", "");
  return `**${remedy}** The backport to ${code(refused.target)} was not made.`;
}

function forMissing(rows: Row[]): string | undefined {
  const missing = rowsOf(rows, "no-branch").map(({ target }) => target);
  if (missing.length === 0) return undefined;
  return `**Correct or remove the label or command that names ${names(missing)}.**`;
}

function forWaiting(conflicts: RowOf<ConflictOutcome>[]): string | undefined {
  const awaited = [...new Set(conflicts.flatMap(({ outcome }) => awaitedBy(outcome.cause)))];
  if (awaited.length === 0) return undefined;
  const targets = names(conflicts.map(({ target }) => target));
  return `**Merge ${pullLinks(awaited)} first.** The bot then tries ${targets} again by itself.`;
}

function forOpen(open: RowOf<BackportOutcome>[], isReverted: boolean): string | undefined {
  const numbers = (rows: RowOf<BackportOutcome>[]): string =>
    pullLinks(rows.map(({ outcome }) => outcome.pull));
  const doubtful = open.filter(({ outcome }) => isReverted || outcome.isWithdrawn);
  if (doubtful.length > 0 && doubtful.length === open.length) {
    return `**Merge or close ${numbers(open)}.** ${isReverted ? "The change may no longer be wanted." : "The request is withdrawn."}`;
  }
  const stale = open.filter(({ outcome }) => outcome.stale);
  if (stale.length > 0) return `**Resolve the new conflicts in ${numbers(stale)}.**`;
  const marked = open.filter(({ outcome }) => outcome.marked);
  if (marked.length > 0) return `**Resolve the conflict markers in ${numbers(marked)}.**`;
  const drafts = open.filter(({ outcome }) => outcome.draft);
  if (drafts.length > 0) {
    return `**Review and finish the draft${drafts.length > 1 ? "s" : ""} ${numbers(drafts)}.**`;
  }
  const empty = open.filter(({ outcome }) => outcome.leavesNoCode);
  if (empty.length > 0)
    return `**Check that ${numbers(empty)} is worth merging.** None of the change's code is left in it.`;
  const unsigned = open.filter(({ outcome }) => outcome.needsSignature);
  if (unsigned.length > 0)
    return `**Sign the commits of ${numbers(unsigned)}.** Only then can it merge.`;
  const frozen = open.filter(({ outcome }) => outcome.review?.reason === "not-allowed");
  if (frozen.length > 0)
    return `**Hold ${numbers(frozen)} back.** Backports to ${names(frozen.map(({ target }) => target))} are not allowed now.`;
  return open.length > 0 ? `**Review and merge ${numbers(open)}.**` : undefined;
}

/** Branches that lack the change, though nothing is wrong. */
function forHeldBack(rows: Row[]): string | undefined {
  const [topic] = rowsOf(rows, "awaits-topic");
  if (topic && !topic.outcome.isClosed) {
    return `**Merge #${topic.outcome.pull} first.** The bot then backports this by itself.`;
  }
  const [gated] = rowsOf(rows, "gated");
  if (gated) {
    const { isMissing, label } = gated.outcome;
    return `**${isMissing ? "Add" : "Remove"} the label ${code(label)} if this is to be backported.**`;
  }
  const awaited = rowsOf(rows, "awaits-reverted").flatMap(({ outcome }) => outcome.pulls);
  if (awaited.length > 0)
    return `**Close ${pullLinks(awaited)}.** It backports the change that this reverts.`;
  if (rowsOf(rows, "retrying").length > 0) return "**Nothing to do yet:** the bot is trying again.";
  const lacking = rows
    .filter(({ outcome }) => outcome.kind !== "same-as-base" && outcome.kind !== "all-skipped")
    .filter(({ outcome }) => outcome.kind !== "reverted" || !outcome.isRevertedAtSource)
    .filter((row) => progressOf(row) !== "done")
    .map(({ target }) => target);
  if (lacking.length === 0) return undefined;
  return `**Comment ${command(lacking)} if this is still wanted.** It is not on ${names(lacking)}, and no backport is on its way.`;
}

function forSettled(rows: Row[], isReverted: boolean): string {
  if (rows.length === 0) return "**Nothing to do:** no backport is requested any more.";
  const needless = rows.flatMap(({ others = [] }) => others.filter((one) => one.isVouchedFor));
  const skipped = rowsOf(rows, "all-skipped").map(({ target }) => target);
  if (skipped.length > 0) {
    return `**Nothing was backported to ${names(skipped)}.** If the change is needed there, make it by hand.`;
  }
  const done = rows.filter((row) => progressOf(row) === "done").map(({ target }) => target);
  if (isReverted && done.length > 0)
    return `**Decide whether ${names(done)} ${done.length > 1 ? "need" : "needs"} the revert too.**`;
  if (rowsOf(rows, "reverted").length > 0) return "**Nothing to do:** the change was reverted.";
  if (needless.length === 0) return "**Nothing is left to do.**";
  const isAccepted = rows.some(({ acceptance, others }) => acceptance && others);
  return `**Close ${pullLinks(needless.map(({ pull }) => pull))}.** ${isAccepted ? "The branch is accepted" : "The change has arrived"} without it.`;
}

function rowsOf<Kind extends Outcome["kind"]>(
  rows: Row[],
  kind: Kind,
): RowOf<Extract<Outcome, { kind: Kind }>>[] {
  return rows.filter(
    (row): row is Row & RowOf<Extract<Outcome, { kind: Kind }>> => row.outcome.kind === kind,
  );
}

function names(targets: string[]): string {
  return listed(targets.map(code), TARGETS_IN_A_LINE);
}
