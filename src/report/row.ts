import type { BackportOutcome, Cause, ConflictOutcome, Outcome } from "../state/outcome.js";
import { progressOf, type Row } from "../state/status.js";
import {
  awaitedBy,
  command,
  commandOf,
  describeCause,
  doneCommand,
  sharingAWay,
  together,
  waysPast,
} from "./advice.js";
import { NO_CODE_LEFT } from "./choices.js";
import { code, counted, listed, plain, pullLinks } from "./markdown.js";
import { describePartial } from "./partial.js";
import { describeReview } from "./reasons.js";
import { explainRefusal } from "./refusals.js";
import { describeFollowUps } from "./unrequested.js";
import { describeWarning } from "./warnings.js";

const FILES_IN_A_CELL = 3;

export const RENAMES_CUT_SHORT =
  "The bot stopped looking for renamed files, to save requests. A local `git cherry-pick` may succeed.";

const UNSIGNED =
  "It cannot merge, since this branch takes only signed commits. Sign its commits and push. For later backports, ask the bot's operator for a `SIGNING_KEY`, or set `commit_identity: verified`.";

/** A row in a few sentences, for the table. One command serves all of `rows` that it can. */
export function renderCell(
  row: Pick<Row, "target" | "outcome" | "others" | "leftOut" | "followUps">,
  rows: Pick<Row, "target" | "outcome">[] = [row],
): string {
  const isDone = progressOf(row) === "done";
  const others = (row.others ?? []).map(({ pull, isVouchedFor }) => {
    if (isVouchedFor) return `#${pull} is open too${isDone ? ", and can be closed" : ""}.`;
    return `#${pull}, made by hand, is open. Its author has no write permission, so the bot does not wait for it.`;
  });
  const leftOut =
    row.leftOut &&
    `The branch lacks the change to ${listed(row.leftOut.map(code), FILES_IN_A_CELL)}.`;
  return cellLines(describeOutcome(row, rows), leftOut, describeFollowUps(row), ...others);
}

function describeOutcome(
  { target, outcome }: Pick<Row, "target" | "outcome">,
  rows: Pick<Row, "target" | "outcome">[],
): string {
  switch (outcome.kind) {
    case "backport":
      return cellLines(
        describeBackport(outcome, target),
        outcome.lacking &&
          `It lacks a part of the change to ${listed(outcome.lacking.map(code), FILES_IN_A_CELL)}.`,
        describeUnmet(outcome),
        outcome.isWithdrawn &&
          `It is no longer requested${outcome.review?.isStillArmed ? "" : ", so the bot's auto-merge is off"}. Close it if it is not wanted.`,
        outcome.leavesNoCode && `⚠️ ${NO_CODE_LEFT}`,
        outcome.needsSignature && UNSIGNED,
        describeReview(outcome),
        outcome.isAutoMergeOwed &&
          warning("could not turn on auto-merge, as GitHub did not answer."),
        ...(outcome.cautions ?? []).map((caution) => `⚠️ ${describeWarning(caution)}`),
        ...outcome.warnings.map(warning),
      );
    case "conflict":
      return describeConflict(outcome, target, sharingAWay(outcome, rows));
    case "refused": {
      const { cause, remedy } = explainRefusal(outcome);
      return `❌ ${outcome.reason === "failed" ? "Failed" : "Refused"}. ${cause}<br>${remedy}`;
    }
    case "partial":
      return cellLines(...describePartial(outcome, target));
    case "already-present":
      if (outcome.acceptedBy)
        return `✅ ${code(outcome.acceptedBy)} accepted this branch as it was at ${outcome.commit}.`;
      return `✅ Already on this branch${outcome.commit ? ` as ${outcome.commit}` : ""}, so no pull request is needed.`;
    case "reverted":
      if (outcome.isRevertedAtSource)
        return `↩️ ${describeRevert(outcome)}<br>It was reverted where it came from too, so this holds no release back.`;
      return `↩️ ${describeRevert(outcome)}<br>For a new backport, add the label again or comment ${command([target])}. If the branch is right as it is, comment ${doneCommand([target])}.`;
    case "awaits-topic":
      return describeTopicWait(outcome, target);
    case "awaits-reverted":
      return `⏳ ${pullLinks(outcome.pulls)} would bring the change that this reverts.<br>Close it. If it merges, the revert follows by itself.`;
    case "cancelled":
      return `🚫 Cancelled by ${code(outcome.by)}. To ask again, add the label again or comment ${command([target])}.`;
    case "gated":
      return outcome.isMissing
        ? `⏸️ Waiting for the label ${code(outcome.label)}, which \`require_labels\` asks for.`
        : `⏸️ Held back by the label ${code(outcome.label)}, which is in \`skip_labels\`.`;
    case "predates-app":
      return `💤 This label was added before the bot was installed. Comment ${command([target])} if you still want the backport.`;
    case "all-skipped":
      return `➖ Nothing was backported, since \`skip_on_conflict\` leaves out all that this changes: ${listed(outcome.leftOut.map(code), 5)}.`;
    case "same-as-base":
      return "➖ Skipped: this is the pull request's own base branch.";
    case "no-branch":
      return describeMissingBranch(outcome, target);
    case "retrying":
      return "⏳ An attempt failed, and the bot is trying again.";
  }
}

function describeBackport(backport: BackportOutcome, target: string): string {
  const name = `#${backport.pull}${backport.byHand ? ", made by hand," : ""}`;
  if (backport.state === "merged") return `✅ ${name} is merged.`;
  if (backport.state === "closed") {
    return `🚫 ${name} was closed unmerged. For a new one, add the label again or comment ${command([target])}.`;
  }
  if (backport.stale) {
    const remedy = backport.mayBeReplaced
      ? `Resolve that there, or comment ${command([target], [], true)} to have it picked again as a draft.`
      : `Resolve that there. The bot does not overwrite a person's commits.`;
    return `⚠️ ${name} is open, but now conflicts with the branch in ${listed(backport.stale.map(code), FILES_IN_A_CELL)}.<br>${remedy}`;
  }
  if (backport.marked) {
    return `⚠️ ${name} is open, but not ready to merge. It holds conflict markers in ${listed(backport.marked.map(code), FILES_IN_A_CELL)}.`;
  }
  if (!backport.draft) return `🟢 ${name} is open.`;
  const { unsettled, cause, included = [] } = backport.draft;
  const work = unsettled > 0 ? `${counted(unsettled, "file")} to finish` : "a proposal to review";
  const include = together([target], { cause, included });
  return cellLines(
    `📝 ${name} is an open draft with ${work}.`,
    describeCause({ cause, included }, target),
    describeWait(cause) ??
      (cause.prerequisites.length > 0 && `Comment ${include} to backport them together.`),
  );
}

function describeRevert({ commit, pull, by }: Extract<Outcome, { kind: "reverted" }>): string {
  if (by === commit) return `This branch had the change, and ${by} reverted it.`;
  const arrival = pull ? `#${pull} was merged` : `It came with ${commit}`;
  return `${arrival}, but ${by ? `${by} reverted it` : "this branch does not have the change now"}.`;
}

function describeTopicWait(
  { branch, pull, isClosed }: Extract<Outcome, { kind: "awaits-topic" }>,
  target: string,
): string {
  const wait = isClosed
    ? `This merged into ${code(branch)}, whose own pull request #${pull} was closed unmerged.`
    : `Waiting for #${pull} to merge, since this has only reached ${code(branch)} so far.`;
  return `⏳ ${wait}<br>Comment ${command([target])} to backport it now.`;
}

function describeUnmet({ unmet }: BackportOutcome): string | undefined {
  if (unmet === "needless")
    return "The branch has the change already, so this backport can be closed.";
  if (unmet === "in-the-way")
    return "It was made without `--with`, and holds a person's commits. Close it, and give the command again.";
  if (unmet === "has-work")
    return "It holds a person's commits, so the choice of sides was not applied.";
  if (unmet === "conflicts")
    return "With the new choice a conflict remains, so it was left as it is. Choose for each file, or add `--draft` to that command.";
  if (!unmet) return undefined;
  const { cause, remedy } = explainRefusal(unmet);
  return `It could not be renewed. ${cause} ${remedy}`;
}

function describeConflict(conflict: ConflictOutcome, target: string, sharing: string[]): string {
  const { paths, pathCount } = conflict;
  const [way] = waysPast(conflict);
  const wait = describeWait(conflict.cause);
  return cellLines(
    `⚠️ Conflict in ${listed(paths.map(code), FILES_IN_A_CELL, pathCount)}.`,
    conflict.renamesCutShort && RENAMES_CUT_SHORT,
    describeCause(conflict, target),
    wait ?? `Comment ${commandOf(way, sharing)} to ${way.result}.`,
  );
}

function describeWait(cause: Cause): string | undefined {
  const awaited = awaitedBy(cause);
  if (awaited.length === 0) return undefined;
  return `Waiting for ${pullLinks(awaited)} to merge; the bot then tries again.`;
}

function describeMissingBranch(
  { isAmbiguous, candidates, nearMiss }: Extract<Outcome, { kind: "no-branch" }>,
  target: string,
): string {
  if (target.endsWith("+"))
    return "❓ A `+` also asks for the newer branches of `maintained_branches`, which is not set. Set it, or name each branch.";
  if (nearMiss)
    return `❓ No such branch. Did you mean ${code(nearMiss)}? Correct the label or the command.`;
  const names = listed(candidates.map(code));
  if (candidates.length === 0)
    return "❓ No such branch. Create it, or correct the name. If no backport follows, comment `/backport`.";
  const problem = isAmbiguous
    ? `Several branches spell this version: ${names}.`
    : `No such branch. The nearest ${candidates.length > 1 ? "are" : "is"} ${names}.`;
  return `❓ ${problem} Correct the label or the command.`;
}

function warning(text: string): string {
  return `Warning: ${plain(text)}`;
}

function cellLines(...parts: (string | false | undefined)[]): string {
  return [...new Set(parts)].filter(Boolean).join("<br>");
}
