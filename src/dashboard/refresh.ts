import type { Session } from "../backport/common/pass.js";
import { maintainedBranches, SlowPatternError } from "../config/labels.js";
import { loadConfig } from "../config/load.js";
import type { Config } from "../config/schema.js";
import { messageOf } from "../github/classify.js";
import { readConfiguredRepository } from "../github/configured-repository.js";
import { callsForWaiting, Rejection, TransientError } from "../github/errors.js";
import type { RecentPull } from "../github/recent-pulls.js";
import type { Repository } from "../github/repository.js";
import { recordingFailedReads } from "../standalone/failed-reads.js";
import { surveyRequests } from "../standalone/survey.js";
import type { DashboardNews } from "../state/dashboard.js";
import { checkAdvice } from "./advice.js";
import { checkRequests } from "./checks.js";
import { findDashboard, type IssueContext, readFacts, writeDashboard } from "./issue.js";
import { renderBrokenConfig, renderDashboard, renderFailure, renderTurnedOff } from "./render.js";

export interface DashboardSession
  extends Pick<Session, "api" | "cache" | "records" | "bot" | "log" | "lastTry"> {
  repositoryId: string;
  /** How long the API may take to show what it has accepted. */
  patienceMs: number;
}

interface Page {
  body: string;
  /** False when another refresh would know more. */
  isFinished: boolean;
}

const DAYS = 90;
const DAY_MS = 86_400_000;

/** Brings the issue up to date from GitHub. Gives false if it must be done again. */
export async function refresh(session: DashboardSession, news: DashboardNews[]): Promise<boolean> {
  try {
    return await rebuild(session, news);
  } catch (error) {
    if (!(error instanceof Rejection)) throw error;
    // Asking again would get the same answer. The next event tries anew.
    session.log.warn({}, `GitHub refused the dashboard: ${error.message}`);
    return true;
  }
}

async function rebuild(session: DashboardSession, news: DashboardNews[]): Promise<boolean> {
  const unknowns = new Set<string>();
  const found = await readConfiguredRepository(
    recordingFailedReads(session, unknowns),
    session.repositoryId,
  );
  if (!found && !session.lastTry) throw new TransientError("GitHub does not show the repository");
  if (!found || found.repo.isArchived) return true;
  if (!found.hasIssues) {
    session.log.warn({}, "The dashboard needs issues, which are turned off in this repository");
    return true;
  }
  const { repo, readFile } = found;
  const loaded = await loadConfig(repo, readFile);
  // That the issue is gone does not make the listing incomplete.
  const context: IssueContext = { ...session, repo: { ...repo, api: session.api } };
  const issue = await findDashboard(context);
  if (issue === "awaited") return false;
  const isOn = loaded.kind === "valid" && loaded.config.dashboard;
  const facts = await readFacts(context, issue);

  if (loaded.kind === "valid" && !isOn) {
    if (issue?.isOpen) await writeDashboard(context, issue, renderTurnedOff(facts));
    // Without the record, no pass asks for a refresh until the setting is back.
    await session.records.dashboardIssue().write([["issue", undefined]]);
    return true;
  }
  if (issue ? !issue.isOpen : !isOn) return true;

  let page: Page;
  try {
    page =
      loaded.kind === "valid"
        ? await readPage(session, { repo, config: loaded.config, unknowns }, news, facts.lacking)
        : { body: renderBrokenConfig(loaded.problems, facts), isFinished: true };
  } catch (error) {
    if (!(error instanceof SlowPatternError)) {
      // The last text may call a branch ready, so it must not outlast the retries.
      const isFinal = error instanceof Rejection || (session.lastTry && !callsForWaiting(error));
      if (issue && isFinal)
        await writeDashboard(context, issue, renderFailure(messageOf(error), facts));
      throw error;
    }
    page = { body: renderBrokenConfig([error.problem], facts), isFinished: true };
  }
  await writeDashboard(context, issue, page.body);
  return page.isFinished;
}

async function readPage(
  { records, bot, patienceMs }: DashboardSession,
  { repo, config, unknowns }: { repo: Repository; config: Config; unknowns: Set<string> },
  news: DashboardNews[],
  lacking: number[],
): Promise<Page> {
  const now = Date.now();
  const announced = news.filter(({ state }) => state === "merged");
  const alsoRead = [...lacking, ...announced.map(({ pull }) => pull)];
  const question = { app: bot.slug, since: now - DAYS * DAY_MS, alsoRead };
  const survey = await surveyRequests({ repo, config }, question, unknowns);
  const { listing, pulls, requested } = survey;
  const unseen = announced.filter((one) => !isShown(one, pulls));
  for (const { pull } of unseen)
    unknowns.add(`#${pull}: GitHub does not show its latest state yet.`);

  const checked = await checkRequests(listing, requested, news, records.dashboardChecks());
  const { advice, isFinished } = await checkAdvice(
    survey,
    question.since,
    records.dashboardAdvice(),
  );
  const { branches } = listing;
  const maintained = maintainedBranches(config, branches);
  return {
    body: renderDashboard({
      ...checked,
      advice,
      branches,
      maintained,
      unknowns: [...unknowns],
      now,
      days: DAYS,
    }),
    isFinished: isFinished && !checked.canGoOn && unseen.every(({ at }) => at + patienceMs < now),
  };
}

function isShown({ pull, updatedAt }: DashboardNews, pulls: RecentPull[]): boolean {
  return pulls.some((one) => one.number === pull && one.isMerged && one.updatedAt >= updatedAt);
}
