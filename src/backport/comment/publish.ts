import { causeOf, openBackportIn } from "../../state/outcome.js";
import type { Excerpt, Row, StatusComment } from "../../state/status.js";
import type { Pass } from "../common/pass.js";
import { wakeAfterOpening, wakeBy, wakeHandMade } from "../events/wake.js";
import type { Wanted } from "../requests/read.js";
import { noticeFor } from "./notices.js";
import { warnOfRevert } from "./replies.js";
import { isSameAsStored, writeStatus } from "./status-comment.js";
import { syncStatusLabels } from "./status-labels.js";

/** What a pass has come to. */
export interface Report {
  rows: Row[];
  /** For the new conflicts. */
  excerpts: Excerpt[];
  revertedBy: string | undefined;
  /** The job throws the first once the other targets are reported. */
  failures: unknown[];
}

/** Tells everyone whom the rows concern, and gives the rows that are news. */
export async function publishReport(
  pass: Pass,
  { rows, excerpts, revertedBy, failures }: Report,
  wanted: Wanted,
  before: StatusComment,
): Promise<Row[]> {
  const { records, pull, events } = pass;
  const earlier = (row: Row): Row["outcome"] | undefined =>
    before.status.rows.find(({ target }) => target === row.target)?.outcome;
  const news = rows.filter(
    (row) => row.outcome.kind !== "retrying" && !isSameAsStored(row.outcome, earlier(row)),
  );
  // Version labels are on most pull requests, and a new branch has those that came before it.
  const isNeedless =
    before.status.rows.length === 0 &&
    events.length > 0 &&
    events.every((event) => event.kind === "push" && !event.before) &&
    rows.every(({ outcome }) => outcome.kind === "already-present");

  // The comment comes last: until it is written, the next pass does all of this again.
  if (!isNeedless && (failures.length === 0 || news.length > 0)) {
    for (const row of rows) {
      const [now, then] = [openBackportIn(row.outcome), openBackportIn(earlier(row))];
      if (now && now !== then) await wakeAfterOpening(pass, row.target, now);
      if (now && revertedBy && (now !== then || revertedBy !== before.status.revertedBy)) {
        await warnOfRevert(pass, now, revertedBy, pull);
      }
    }
    await syncStatusLabels(pass, rows, before.status.rows);
    const { accepted, unlisted } = wanted;
    const status = { rows, problems: [], accepted, unlisted, revertedBy };
    const notice = noticeFor(pass, rows, before.status, wanted);
    await writeStatus(pass, { status, excerpts: [...excerpts, ...before.excerpts] }, notice);
    for (const row of news) await wakeHandMade(pass, row);
    // A slow search for a cause gets one pass of its own, now that the news is out.
    const isOwed = news.some(({ outcome }) => causeOf(outcome)?.isPending);
    if (isOwed && !events.some((event) => event.kind === "wake" && event.by === pull.number)) {
      await pass.enqueue(pull.number, wakeBy(pull));
    }
  }
  if (failures.length > 0) throw failures[0];

  const answered = rows
    .flatMap(({ triggers }) => triggers)
    .filter((id) => !wanted.answered.has(id));
  await records.triggers(pull.number).write(answered.map((id) => [id, "answered"]));
  await records.unfinished(pull.number).write(rows.map(({ target }) => [target, undefined]));
  return news;
}
