import { awaitedBy, command, describeCause, nextSteps, prerequisitesOf } from "./advice.js";
import { describeSibling, renderFiles } from "./files.js";
import { renderManual } from "./manual.js";
import { code, counted, folded, listed, paragraphs, plain, pullLinks } from "./markdown.js";
import type { BackportOutcome, Cause, ConflictOutcome } from "./outcome.js";
import { explainRefusal } from "./refusals.js";
import type { Row } from "./status.js";

const FILES_IN_A_CELL = 3;

export const RENAMES_CUT_SHORT =
  "The search for renamed files was cut short by its request budget, so git may do better.";

/** The outcome in a few sentences, for the table. */
export function renderCell({ target, outcome }: Pick<Row, "target" | "outcome">): string {
  switch (outcome.kind) {
    case "backport":
      return cellLines(
        describeBackport(outcome, target),
        describeUnmet(outcome),
        ...outcome.warnings.map(warning),
      );
    case "conflict":
      return describeConflict(outcome, target);
    case "refused": {
      const { cause, remedy } = explainRefusal(outcome);
      return `❌ ${outcome.reason === "failed" ? "Failed" : "Refused"}. ${cause}<br>${remedy}`;
    }
    case "already-present":
      return "✅ Already on this branch, so no pull request is needed.";
    case "all-skipped":
      return `➖ Nothing is left once \`skip_on_conflict\` leaves out ${listed(outcome.leftOut.map(code), 5)}.`;
    case "same-as-base":
      return "➖ Skipped: this is the pull request's own base branch.";
    case "no-branch":
      return describeMissingBranch(outcome.isAmbiguous, outcome.candidates);
    case "retrying":
      return "⏳ An attempt failed, and the bot is trying again.";
  }
}

/** What is folded below the table, for the outcomes that have more to say. */
export function renderDetails({ target, outcome }: Row, repositoryUrl: string): string | undefined {
  if (outcome.kind === "refused" && outcome.recipe) {
    return folded(target, "the commands", renderManual(outcome.recipe, target, repositoryUrl));
  }
  if (outcome.kind !== "conflict") return undefined;
  const { commit, files, fileCount, recipe, sibling, unsettled } = outcome;
  const about = unsettled === 0 ? "the conflict, a proposal" : "the conflict";
  const body = paragraphs(
    `Git stops at ${commit.id} ${code(commit.subject)}.`,
    sibling && describeSibling(sibling),
    renderFiles(files, fileCount, target),
    renderManual(recipe, target, repositoryUrl),
  );
  return folded(target, `${about} and the commands`, body);
}

function describeBackport(backport: BackportOutcome, target: string): string {
  const name = `#${backport.pull}${backport.byHand ? ", made by hand," : ""}`;
  if (backport.state === "merged") return `✅ ${name} is merged.`;
  if (backport.state === "closed") {
    return `🚫 ${name} was closed unmerged. For a new one, add the label again or comment ${command([target])}.`;
  }
  if (!backport.draft) return `🟢 ${name} is open.`;
  const { unsettled, cause } = backport.draft;
  const work = unsettled > 0 ? `${counted(unsettled, "file")} to finish` : "a proposal to review";
  const include = command([target], prerequisitesOf(cause));
  return cellLines(
    `📝 ${name} is an open draft with ${work}.`,
    describeCause(cause, target),
    describeWait(cause) ??
      (cause.prerequisites.length > 0 && `Comment ${include} to backport them together.`),
  );
}

function describeUnmet({ unmet }: BackportOutcome): string | undefined {
  if (unmet === "needless")
    return "A new pick changes nothing on this branch, so it can be closed.";
  if (unmet === "in-the-way")
    return "It was made without `--with`. Close it, and give the command again.";
  if (!unmet) return undefined;
  const { cause, remedy } = explainRefusal(unmet);
  return `It could not be renewed. ${cause} ${remedy}`;
}

function describeConflict(conflict: ConflictOutcome, target: string): string {
  const paths = [...new Set(conflict.files.map(({ path }) => path))];
  const total = paths.length + conflict.fileCount - conflict.files.length;
  const wait = describeWait(conflict.cause);
  return cellLines(
    `⚠️ Conflict in ${listed(paths.map(code), FILES_IN_A_CELL, total)}.`,
    conflict.renamesCutShort && RENAMES_CUT_SHORT,
    describeCause(conflict.cause, target),
    wait,
    `${wait ? "Or comment" : "Comment"} ${nextSteps(conflict, target).join(",<br>or ")}.`,
  );
}

function describeWait(cause: Cause): string | undefined {
  const awaited = awaitedBy(cause);
  if (awaited.length === 0) return undefined;
  return `Waiting for ${pullLinks(awaited)} to merge; the bot then tries again.`;
}

function describeMissingBranch(isAmbiguous: boolean, candidates: string[]): string {
  const names = listed(candidates.map(code));
  if (candidates.length === 0)
    return "❓ No such branch. Create it and comment `/backport`, or correct the name.";
  const problem = isAmbiguous
    ? `Several branches spell this version: ${names}.`
    : `No such branch. The nearest ${candidates.length > 1 ? "are" : "is"} ${names}.`;
  return `❓ ${problem} Correct the label or the command.`;
}

function warning(text: string): string {
  return `Warning: ${plain(text)}`;
}

function cellLines(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join("<br>");
}
