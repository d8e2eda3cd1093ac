import type { Advice } from "../../state/advice.js";
import { causeOf, isForbidden, type Outcome, openBackportIn } from "../../state/outcome.js";
import type { Excerpt, Row, Status, StatusComment } from "../../state/status.js";
import type { Pass } from "../common/pass.js";
import { watchConfig, watchOrigins } from "../events/grounds.js";
import { wakeAfterOpening, wakeBackports, wakeBy } from "../events/wake.js";
import type { Origin } from "../evidence/origin.js";
import type { Wanted } from "../requests/read.js";
import { noticeFor } from "./notices.js";
import { isSameAsStored, writeStatus } from "./status-comment.js";
import { syncStatusLabels } from "./status-labels.js";

/** What a pass has come to. */
export interface Report extends Pick<Status, "revertedBy" | "revertedOriginal"> {
  rows: Row[];
  /** For the new conflicts. */
  excerpts: Excerpt[];
  advice?: Advice[];
  /** Of the source, where they were read. */
  origins?: Origin[];
  /** The pull requests whose advice rests on the new rows. */
  followUps?: number[];
  /** The job throws the first once the other targets are reported. */
  failures: unknown[];
}

/** Tells everyone whom the rows concern, and gives the rows that are news. */
export async function publishReport(
  pass: Pass,
  {
    rows,
    excerpts,
    revertedBy,
    revertedOriginal,
    origins = [],
    advice = [],
    followUps = [],
    failures,
  }: Report,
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

  const needsWatch = ({ outcome }: Row): boolean =>
    openBackportIn(outcome) !== undefined || isForbidden(outcome);
  if (
    failures.length === 0 &&
    [wanted.requests, rows, before.status.rows, advice, before.status.advice ?? []].flat().length >
      0
  ) {
    // A revert on its own base ends the advice too.
    const isOpen = advice.length > 0 || rows.some(({ outcome }) => openBackportIn(outcome));
    await watchOrigins(pass, isOpen ? [{ branch: pull.base }, ...origins] : []);
    await watchConfig(pass, rows.some(needsWatch));
  }

  if (events.some(({ kind }) => kind === "config"))
    for (const row of rows) await wakeBackports(pass, row);

  // The comment comes last: until it is written, the next pass does all of this again.
  if (!isNeedless && (failures.length === 0 || news.length > 0)) {
    // Where no comment can be stored, each pass finds the same news. Only the records can tell.
    const unfinished = await records.unfinished(pull.number).read();
    for (const row of rows) {
      const [now, then] = [openBackportIn(row.outcome), openBackportIn(earlier(row))];
      const isFresh =
        unfinished.has(row.target) || row.triggers.some((id) => !wanted.answered.has(id));
      if (now && now !== then && isFresh) await wakeAfterOpening(pass, row.target, now);
    }
    await syncStatusLabels(pass, rows, before.status.rows);
    const { accepted, unlisted } = wanted;
    const status = {
      ...{ rows, problems: [], accepted, unlisted, revertedBy, revertedOriginal },
      advice: advice.length > 0 ? advice : undefined,
    };
    const notice = noticeFor(pass, rows, before.status, wanted);
    const isStored = await writeStatus(
      pass,
      { status, excerpts: [...excerpts, ...before.excerpts] },
      notice,
    );
    for (const row of rows) {
      const isRevertNews =
        revertedBy !== before.status.revertedBy || (revertedBy && news.includes(row));
      const then = before.status.rows.find(({ target }) => target === row.target);
      if (isRevertNews || concernsBackports(pass, row, then)) await wakeBackports(pass, row);
    }
    // Only now, since they read this comment.
    for (const number of isStored ? followUps : []) await pass.enqueue(number, wakeBy(pull));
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

/** Whether the row's news can change the review check or the clean label of its open backports. */
function concernsBackports({ config }: Pass, row: Row, earlier: Row | undefined): boolean {
  if (config.clean_label !== undefined)
    return !isSameAsStored(row, earlier && { ...earlier, isUnproven: undefined });
  const { outcome } = row;
  const reasonIn = (one: Outcome): unknown => one.kind === "backport" && one.review?.reason;
  const isHandMade = row.others || (outcome.kind === "backport" && outcome.byHand);
  if (isHandMade) return !isSameAsStored(row.triggers, earlier?.triggers ?? []);
  // The checks of a new backport have just been written.
  return (
    openBackportIn(earlier?.outcome) === openBackportIn(outcome) &&
    !!earlier &&
    reasonIn(earlier.outcome) !== reasonIn(outcome)
  );
}
