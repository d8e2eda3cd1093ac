import { type Bot, isOwn, loginOf } from "../backport/common/bot.js";
import { digestOf } from "../backport/common/digest.js";
import { isRejection, RateLimitError, Rejection, TransientError } from "../github/errors.js";
import {
  editIssue,
  type Issue,
  listIssuesBy,
  openIssue,
  readIssue,
} from "../github/plain-issues.js";
import type { Repository } from "../github/repository.js";
import { DASHBOARD_MARKER, type DashboardFacts, type DashboardIssue } from "../state/dashboard.js";
import { hasMarker, readMarker } from "../state/marker.js";
import type { RepositoryRecords } from "../state/records.js";

export interface IssueContext {
  repo: Repository;
  records: RepositoryRecords;
  bot: Bot;
  /** How long a new issue may be missing from what the API shows. */
  patienceMs: number;
}

const TITLE = "Backport dashboard";

/** The one issue, open or closed. `awaited` is one that may exist, though no read shows it yet. */
export async function findDashboard(context: IssueContext): Promise<Issue | "awaited" | undefined> {
  const { repo, bot, patienceMs } = context;
  const record = await readRecord(context);
  const isRecent = record !== undefined && Date.now() < record.openedAt + patienceMs;
  const known = record?.number === undefined ? undefined : await readIssue(repo, record.number);
  if (known === "unknown" && isRecent) return "awaited";
  const recorded = typeof known === "object" && isOwn(bot, known) ? known : undefined;
  if (recorded && !record?.mayHaveDouble) return recorded;

  // A stale list can still hold the issue that was deleted.
  const answeredFor = known === "unknown" ? undefined : record?.number;
  const others = (await listIssuesBy(repo, loginOf(bot))).filter(
    (one) => one.number !== answeredFor && isOwn(bot, one) && hasMarker(DASHBOARD_MARKER, one.body),
  );
  const issue = recorded ?? others.find(({ isOpen }) => isOpen) ?? others[0];
  if (!issue) return isRecent && known === undefined ? "awaited" : undefined;

  for (const double of others.filter((one) => one !== issue && one.isOpen)) {
    // Without its marker, it will never pass for a dashboard that a maintainer closed.
    await editIssue(repo, double.number, {
      body: `Replaced by #${issue.number}.`,
      state: "closed",
    });
  }
  await writeRecord(context, {
    ...(record ?? { openedAt: 0 }),
    number: issue.number,
    mayHaveDouble: Boolean(record?.mayHaveDouble) && isRecent,
  });
  return issue;
}

/** What the last text wrote down. */
export async function readFacts(
  context: IssueContext,
  issue: Issue | undefined,
): Promise<DashboardFacts> {
  const recorded = (await readRecord(context))?.facts;
  return recorded ?? readMarker(DASHBOARD_MARKER, issue?.body ?? "") ?? { lacking: [] };
}

/** Opens the issue, or edits it if its text differs. */
export async function writeDashboard(
  context: IssueContext,
  issue: Issue | undefined,
  body: string,
): Promise<void> {
  const record = await readRecord(context);
  if (!issue || !record) return openDashboard(context, record, body);
  const digest = digestOf(body);
  if (digestOf(issue.body) === digest && (record.digest ?? digest) === digest) return;
  // Recorded first: if the answer is lost, the text may have changed all the same.
  await writeRecord(context, { ...record, ...traceOf(body) });
  try {
    await editIssue(context.repo, issue.number, { body });
  } catch (error) {
    if (isRejection(error, 410)) throw new TransientError("The dashboard was deleted meanwhile");
    throw error;
  }
}

async function openDashboard(
  context: IssueContext,
  before: DashboardIssue | undefined,
  body: string,
): Promise<void> {
  const mayHaveDouble = before !== undefined && before.number === undefined;
  const attempt = { openedAt: Date.now(), mayHaveDouble, ...traceOf(body) };
  // Recorded first, so that after a lost answer the issue is awaited and not opened again.
  await writeRecord(context, attempt);
  try {
    await writeRecord(context, { ...attempt, number: await openIssue(context.repo, TITLE, body) });
  } catch (error) {
    if (error instanceof Rejection || error instanceof RateLimitError)
      await writeRecord(context, before);
    throw error;
  }
}

function traceOf(body: string): Pick<DashboardIssue, "digest" | "facts"> {
  return { digest: digestOf(body), facts: readMarker(DASHBOARD_MARKER, body) };
}

async function readRecord({ records }: IssueContext): Promise<DashboardIssue | undefined> {
  return (await records.dashboardIssue().read()).get("issue");
}

function writeRecord({ records }: IssueContext, record: DashboardIssue | undefined): Promise<void> {
  return records.dashboardIssue().write([["issue", record]]);
}
