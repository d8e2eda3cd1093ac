import { writeMarker } from "../state/marker.js";
import {
  type Excerpt,
  progressOf,
  STATUS_MARKER,
  type Status,
  type StatusComment,
} from "../state/status.js";
import { renderConflicts, renderRefusalDetails } from "./details.js";
import { DETAILS, trimFiles } from "./file-reports.js";
import { headline } from "./headline.js";
import { bullets, clip, code, counted, paragraphs, plain, table } from "./markdown.js";
import { renderCell } from "./row.js";
import { renderAdvice } from "./unrequested.js";

/** GitHub's limit for a comment, a description or a check's summary, less a little. */
export const MAX_TEXT_LENGTH = 65_000;

/** The one comment on a source pull request. Only what it shows is cut to fit, never the status. */
export function renderComment(
  { status, excerpts }: StatusComment,
  repositoryUrl: string,
  closing = "",
): string {
  const conflicts = status.rows.filter(({ outcome }) => outcome.kind === "conflict");
  const whole = conflicts.flatMap(
    (row) => excerpts.find(({ target }) => target === row.target) ?? [],
  );
  for (const detail of DETAILS) {
    const shown = whole.map(({ target, files }) => ({ target, files: trimFiles(files, detail) }));
    const body = paragraphs(
      renderStatus(status, shown, repositoryUrl),
      closing,
      writeMarker(STATUS_MARKER, { status, excerpts: shown }),
    );
    if (body.length <= MAX_TEXT_LENGTH) return body;
  }
  const marker = paragraphs(closing, writeMarker(STATUS_MARKER, { status, excerpts: [] }));
  return paragraphs(clip(renderSummary(status), MAX_TEXT_LENGTH - marker.length), marker);
}

export function renderProblems(problems: Status["problems"]): string {
  const place = (file: string, line?: number): string =>
    code(file) + (line ? `, line ${line}` : "");
  return bullets(
    problems.map(({ file, line, message }) => `${place(file, line)}: ${plain(message)}`),
  );
}

function renderStatus(status: Status, excerpts: Excerpt[], repositoryUrl: string): string {
  const conflicts = status.rows.flatMap(({ target, outcome }) => {
    const files = excerpts.find((excerpt) => excerpt.target === target)?.files ?? [];
    return outcome.kind === "conflict" ? { target, outcome, files } : [];
  });
  return paragraphs(
    renderSummary(status),
    ...renderConflicts(conflicts, repositoryUrl),
    ...status.rows.map((row) => renderRefusalDetails(row, repositoryUrl)),
  );
}

export function renderSummary(status: Status): string {
  const { rows, problems, unlisted, revertedBy, revertedOriginal } = status;
  const full = rows.map((row) => renderCell(row, rows));
  const cells = rows.map(({ target, outcome }, index) => {
    const first = rows[full.indexOf(full[index] ?? "")]?.target;
    const isRepeat = outcome.kind === "conflict" && first !== undefined && first !== target;
    return [code(target), isRepeat ? `⚠️ Conflict, as on ${code(first)}.` : (full[index] ?? "")];
  });
  // Where nothing else is to be done, the advice is the next step.
  const advice = renderAdvice(status.advice ?? []);
  const leadsWithAdvice =
    advice &&
    problems.length === 0 &&
    !status.failure &&
    rows.every((row) => progressOf(row) === "done" || row.outcome.kind === "cancelled");
  return paragraphs(
    leadsWithAdvice ? advice : headline(status),
    revertedBy &&
      rows.length > 0 &&
      `⚠️ ${revertedOriginal ? `#${revertedOriginal}, which this backports,` : "This pull request"} was reverted on its base, by ${revertedBy}. A branch that has the change may need that revert too. The bot auto-merges no backport of it.`,
    renderProblems(problems),
    rows.length > 0 && table(["Target", "Backport"], cells),
    !leadsWithAdvice && advice,
    unlisted > 0 && `No room to list ${counted(unlisted, "more target")}, also past the limit.`,
  );
}
