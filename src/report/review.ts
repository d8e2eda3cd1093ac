import type { DepartureKind } from "../merge/departures.js";
import type { FileReview } from "../merge/review.js";
import type { PickWarning } from "../merge/warnings/warning.js";
import type { ReviewReason } from "../state/outcome.js";
import type { CheckResult } from "./checks.js";
import { MAX_TEXT_LENGTH } from "./comment.js";
import { shownLines } from "./file-reports.js";
import { bullets, code, counted, fence, listed, paragraphs, pullLinks } from "./markdown.js";
import { REASONS } from "./reasons.js";
import { describeWarning } from "./warnings.js";

/** What is missing comes first, since a reviewer cannot see it in the pull request's own diff. */
const KINDS: [kind: DepartureKind, heading: string, verb: string][] = [
  ["left-out", "Left out", "left out"],
  ["resolved", "Conflicts, as resolved", "resolved"],
  ["added", "Added or changed", "added or changed"],
];

const LINES_SHOWN = 120;
/** Room for the closing remark. */
const ROOM = MAX_TEXT_LENGTH - 200;

export const OTHER_BASE_RESULT: CheckResult = {
  conclusion: "neutral",
  title: "Not compared for this base",
  summary:
    "Review this in full. A check belongs to a commit, and this commit has been proposed to more than one branch. Push a new commit, or close the other pull request and re-run this check.",
};

/** Never a failure, so that it blocks no merge. */
export function reviewResult(
  sources: number[],
  {
    files,
    reasons,
    cautions,
  }: { files: FileReview[]; reasons: ReviewReason[]; cautions: PickWarning[] },
): CheckResult {
  const names = pullLinks(sources);
  if (files.length === 0) return pickResult(names, reasons, cautions);
  const groups = KINDS.map(([kind, heading, verb]) => ({
    ...{ kind, heading, verb },
    files: files.filter(({ kinds }) => kinds.includes(kind)),
  })).filter((group) => group.files.length > 0);

  const index = groups.flatMap(({ heading, files: its }) => [
    `\n### ${heading}\n`,
    ...its.map(({ path, isUntouched }) => `- ${code(path)}${isUntouched ? " (all of it)" : ""}`),
  ]);
  const lead = `This is not what \`git cherry-pick\` makes of ${names}. Only these files differ. In each diff, \`-\` is git's result and \`+\` is this backport.`;
  const [summary, more] = fill([lead, ...index]);
  const diffs = groups.flatMap(({ kind, verb, files: its }) =>
    its.flatMap((file) => renderDiffs(file, kind, verb)),
  );
  const [text, unshown] = fill([...more, ...diffs]);
  const unnamed = Math.max(unshown.length - diffs.length, 0);
  const missing = [
    unnamed > 0 && `name ${counted(unnamed, "more file")}`,
    unshown.length > unnamed && `show ${counted(unshown.length - unnamed, "more diff")}`,
  ].filter((part) => part !== false);
  const counts = groups.map(({ verb, files: its }) => `${verb} in ${counted(its.length, "file")}`);
  return {
    conclusion: "neutral",
    title: `Differs from ${names}: ${counts.join(", ")}`,
    summary: paragraphs(summary, more.length > 0 && "The list goes on below."),
    text: paragraphs(text.trim(), missing.length > 0 && `No room to ${listed(missing)}.`),
  };
}

function pickResult(names: string, reasons: ReviewReason[], cautions: PickWarning[]): CheckResult {
  const pick = `what \`git cherry-pick\` makes of ${names}`;
  const warnings = bullets(cautions.map(describeWarning));
  // Whether to take a stranger's pick is for a maintainer to say. The check says only what it is.
  const against = reasons.filter((reason) => reason !== "unrequested");
  if (against.length === 0) {
    const summary = paragraphs(`This is exactly ${pick} on this branch.`, warnings);
    return { conclusion: "success", title: `The same change as ${names}`, summary };
  }
  const lead = `Its diff is ${pick}, but a person must read it, since ${listed(against.map((reason) => REASONS[reason]))}.`;
  return {
    conclusion: "neutral",
    title: `Picked from ${names}, but needs a review`,
    summary: paragraphs(lead, warnings),
  };
}

export function unreviewedResult(sources: number[], reason: string): CheckResult {
  const title = `Not compared with ${pullLinks(sources)}`;
  return {
    conclusion: "neutral",
    title,
    summary: `Review this backport in full. ${reason}`,
  };
}

function renderDiffs(
  { path, departures }: FileReview,
  kind: DepartureKind,
  verb: string,
): string[] {
  return departures
    .filter((departure) => departure.kind === kind)
    .map(({ line, diff }) => {
      const block = fence(shownLines(diff, LINES_SHOWN).join("\n"), "diff");
      return `\n**${code(path)}**, line ${line}, ${verb}:\n\n${block}`;
    });
}

/** As many of the parts as one field of a check holds, and the rest. */
function fill(parts: string[]): [text: string, rest: string[]] {
  let bytes = 0;
  const end = parts.findIndex((part) => {
    bytes += Buffer.byteLength(part) + 1;
    return bytes > ROOM;
  });
  return end < 0 ? [parts.join("\n"), []] : [parts.slice(0, end).join("\n"), parts.slice(end)];
}
