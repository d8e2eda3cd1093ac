import { SlowPatternError } from "../config/labels.js";
import { loadConfig } from "../config/load.js";
import { DEFAULT_CONFIG } from "../config/schema.js";
import type { BranchList } from "../github/branches.js";
import { callsForWaiting, TransientError } from "../github/errors.js";
import type { Landing } from "../github/landing.js";
import type { PullSummary } from "../github/pull-summary.js";
import { readPull } from "../github/source-pull.js";
import { noteForDashboard } from "../state/dashboard-news.js";
import { causeOf, openBackportIn } from "../state/outcome.js";
import type { PullEvent } from "../state/records.js";
import type { Row, StatusComment } from "../state/status.js";
import { checkDraft } from "./checks/draft.js";
import { preview } from "./checks/preview.js";
import { reviewOpenBackport } from "./checks/review.js";
import { reportBrokenConfig } from "./comment/broken-config.js";
import { reportFailure } from "./comment/last-resort.js";
import { noticeFor } from "./comment/notices.js";
import { warnOfRevert } from "./comment/replies.js";
import { isSameAsStored, readStatus, writeStatus } from "./comment/status-comment.js";
import { syncStatusLabels } from "./comment/status-labels.js";
import type { Pass, Session } from "./common/pass.js";
import { unseenEvents } from "./events/lag.js";
import { wakeAffected, wakeAfterOpening, wakeBy, wakeHandMade } from "./events/wake.js";
import { ownOpenBackports } from "./evidence/claims.js";
import { readWanted, type Wanted } from "./requests/read.js";
import { reconcileTargets } from "./targets.js";

interface Subject {
  repositoryId: string;
  pull: number;
}

interface Answer {
  /** The kinds of the new outcomes. */
  news: string[];
  /** The other pull requests that were read. */
  pulls?: PullSummary[];
}

/**
 * Compares what is wanted of a pull request with what exists on GitHub, and does what is missing.
 * It is safe to run at any time and to stop at any point. Gives the kinds of the new outcomes.
 */
export async function reconcile(subject: Subject, session: Session): Promise<string[]> {
  try {
    return await runPass(subject, session);
  } catch (error) {
    if (session.lastTry && !callsForWaiting(error))
      await reportFailure(session, subject.pull, error);
    throw error;
  }
}

async function runPass(subject: Subject, session: Session): Promise<string[]> {
  const reading = await readPull(session, subject.repositoryId, subject.pull);
  if (!reading) {
    // A claim can name any number, so only a webhook shows that the pull request must exist.
    awaitApi(
      session,
      session.events.filter(({ kind }) => kind !== "wake"),
    );
    return [];
  }
  const { repo, branches, readFile } = reading;
  const { fixed } = session;
  const pull = fixed ? { ...reading.pull, labels: fixed.labels } : reading.pull;
  const loaded = fixed
    ? ({ kind: "valid", config: fixed.config } as const)
    : await loadConfig(repo, readFile);
  const pass = {
    ...session,
    repo,
    pull,
    config: loaded.kind === "valid" ? loaded.config : DEFAULT_CONFIG,
  };

  let answer: Answer = { news: ["invalid-config"] };
  try {
    await checkDraft(pass);
    await wakeAffected(pass);
    await reviewOpenBackport(pass, loaded.kind !== "valid");
    if (loaded.kind === "valid") answer = await answerRequests(pass, branches);
    else await reportBrokenConfig(pass, loaded.problems, readFile);
  } catch (error) {
    if (!(error instanceof SlowPatternError)) throw error;
    await reportBrokenConfig(pass, [error.problem], readFile);
  } finally {
    await noteForDashboard(pass);
  }
  awaitApi(session, unseenEvents(session.events, pull, answer.pulls ?? []));
  return answer.news;
}

/** A webhook can come before the API shows it. A merge is never undone, so it is never given up. */
function awaitApi({ lastTry, log }: Session, unseen: PullEvent[]): void {
  if (unseen.length === 0) return;
  const message = "GitHub's API does not show yet what a webhook announced";
  if (!lastTry || unseen.some(({ kind }) => kind === "merge")) throw new TransientError(message);
  log.warn({ events: unseen.map(({ kind }) => kind) }, `${message}, so it is taken as undone`);
}

async function answerRequests(pass: Pass, branches: BranchList): Promise<Answer> {
  const { pull, bot } = pass;
  const before = readStatus(bot, pull.comments);
  const wanted = await readWanted(pass, before.status, branches);
  await preview(pass, wanted.requests);
  const isAsked = wanted.requests.some(({ verdict }) => verdict?.kind !== "predates-app");
  if (!pull.landing) return { news: [] };
  // The comment may have been deleted, so its rows are not the only sign of earlier work.
  const hasBegun =
    before.status.rows.length + ownOpenBackports(bot, pull).length + wanted.answered.size > 0;
  if (isAsked || hasBegun) return backport(pass, pull.landing, wanted, before);

  const { accepted, unlisted } = wanted;
  await writeStatus(pass, { status: { rows: [], problems: [], accepted, unlisted }, excerpts: [] });
  return { news: [] };
}

async function backport(
  pass: Pass,
  landing: Landing,
  wanted: Wanted,
  before: StatusComment,
): Promise<Answer> {
  const { records, pull } = pass;
  const { rows, excerpts, revertedBy, pulls, failures } = await reconcileTargets(
    pass,
    landing,
    wanted,
    before.status,
  );
  const earlier = (row: Row): Row["outcome"] | undefined =>
    before.status.rows.find(({ target }) => target === row.target)?.outcome;
  const news = rows.filter(
    (row) => row.outcome.kind !== "retrying" && !isSameAsStored(row.outcome, earlier(row)),
  );

  // The comment comes last: until it is written, the next pass does all of this again.
  if (failures.size === 0 || news.length > 0) {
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
    if (isOwed && !pass.events.some((event) => event.kind === "wake" && event.by === pull.number)) {
      await pass.enqueue(pull.number, wakeBy(pull));
    }
  }
  if (failures.size > 0) throw [...failures.values()][0];

  const answered = rows
    .flatMap(({ triggers }) => triggers)
    .filter((id) => !wanted.answered.has(id));
  await records.triggers(pull.number).write(answered.map((id) => [id, "answered"]));
  await records.unfinished(pull.number).write(rows.map(({ target }) => [target, undefined]));
  return {
    pulls,
    news: news.map(({ outcome }) => (outcome.kind === "backport" ? outcome.state : outcome.kind)),
  };
}
