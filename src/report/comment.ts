import { DETAILS, type Detail, trimFiles } from "./file-reports.js";
import { headline } from "./headline.js";
import { bullets, clip, code, counted, paragraphs, plain, table } from "./markdown.js";
import { writeMarker } from "./marker.js";
import { renderCell, renderDetails } from "./row.js";
import { type Row, STATUS_MARKER, type Status } from "./status.js";

/** GitHub's limit for a comment, a description or a check's summary, less a little. */
export const MAX_TEXT_LENGTH = 65_000;
const MAX_PROBLEMS = 20;

export interface StatusComment {
  body: string;
  /** As the marker holds it: cut to what the comment has room for. */
  status: Status;
}

/** The one comment on a source pull request, with as much detail as fits. */
export function renderComment(whole: Status, repositoryUrl: string): StatusComment {
  let status = whole;
  for (const detail of DETAILS) {
    const rows = whole.rows.map((row) => trimRow(row, detail));
    status = { ...whole, rows, problems: whole.problems.slice(0, MAX_PROBLEMS) };
    const body = paragraphs(
      renderStatus(status, repositoryUrl),
      writeMarker(STATUS_MARKER, status),
    );
    if (body.length <= MAX_TEXT_LENGTH) return { body, status };
  }
  const marker = writeMarker(STATUS_MARKER, status);
  const summary = clip(renderSummary(status), MAX_TEXT_LENGTH - marker.length);
  return { body: paragraphs(summary, marker), status };
}

export function renderProblems(problems: Status["problems"]): string {
  const place = (file: string, line?: number): string =>
    code(file) + (line ? `, line ${line}` : "");
  return bullets(
    problems.map(({ file, line, message }) => `${place(file, line)}: ${plain(message)}`),
  );
}

function renderStatus(status: Status, repositoryUrl: string): string {
  return paragraphs(
    renderSummary(status),
    ...status.rows.map((row) => renderDetails(row, repositoryUrl)),
  );
}

function renderSummary(status: Status): string {
  const { rows, problems, unlisted } = status;
  const cells = rows.map((row) => [code(row.target), renderCell(row)]);
  return paragraphs(
    headline(status),
    renderProblems(problems),
    rows.length > 0 && table(["Target", "Backport"], cells),
    unlisted > 0 && `No room to list ${counted(unlisted, "more target")}, also past the limit.`,
  );
}

function trimRow(row: Row, detail: Detail): Row {
  if (row.outcome.kind !== "conflict") return row;
  return { ...row, outcome: { ...row.outcome, files: trimFiles(row.outcome.files, detail) } };
}
