import { SlowPatternError } from "../config/labels.js";
import { loadConfig } from "../config/load.js";
import { DEFAULT_CONFIG } from "../config/schema.js";
import type { BranchList } from "../github/branches.js";
import { callsForWaiting } from "../github/errors.js";
import type { Landing } from "../github/landing.js";
import { readPull } from "../github/source-pull.js";
import type { Row, Status } from "../report/status.js";
import { acknowledge, readOrders } from "./asking/commands.js";
import { type Request, readRequests } from "./asking/requests.js";
import type { Pass, Session } from "./pass.js";
import { reportBrokenConfig } from "./reporting/broken-config.js";
import { checkDraft } from "./reporting/draft-check.js";
import { reportSetback } from "./reporting/last-resort.js";
import { preview } from "./reporting/preview.js";
import { isSameAsStored, readStatus, writeStatus } from "./reporting/status-comment.js";
import { syncStatusLabels } from "./reporting/status-labels.js";
import { settleTargets } from "./targets/targets.js";
import { wakeDependents, wakeSources } from "./wake.js";

interface Subject {
  repositoryId: string;
  pull: number;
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
      await reportSetback(session, subject.pull, error);
    throw error;
  }
}

async function runPass(subject: Subject, session: Session): Promise<string[]> {
  const reading = await readPull(session, subject.repositoryId, subject.pull);
  if (!reading) return [];
  const { repo, pull, branches, readFile } = reading;
  const loaded = await loadConfig(repo, readFile);
  const config = loaded.kind === "valid" ? loaded.config : DEFAULT_CONFIG;
  const pass = { ...session, repo, pull, config };

  let problems = loaded.kind === "invalid" ? loaded.problems : [];
  try {
    await checkDraft(pass);
    await wakeSources(pass);
    if (problems.length === 0) return await answerRequests(pass, branches);
  } catch (error) {
    if (!(error instanceof SlowPatternError)) throw error;
    problems = [error.problem];
  }
  await reportBrokenConfig(pass, problems);
  return ["invalid-config"];
}

async function answerRequests(pass: Pass, branches: BranchList): Promise<string[]> {
  const { pull, bot } = pass;
  if (pull.state === "closed") return [];
  const before = readStatus(bot, pull.comments);
  const orders = await readOrders(pass, before.accepted);
  const { requests, unlisted } = await readRequests(pass, orders, branches);
  await acknowledge(pass, orders, { accepted: before.accepted, hasTargets: requests.length > 0 });
  if (!pull.landing) {
    await preview(pass, requests);
    return [];
  }
  const accepted = orders.map(({ id }) => id);
  return backport(pass, pull.landing, requests, before, { accepted, unlisted, problems: [] });
}

async function backport(
  pass: Pass,
  landing: Landing,
  requests: Request[],
  before: Status,
  rest: Omit<Status, "rows">,
): Promise<string[]> {
  const settlement = await settleTargets(pass, landing, requests, before.rows);
  const { rows, setbacks } = settlement;
  const news = rows.filter((row) => isNews(row, before.rows));

  // The comment comes last: until it is written, the next pass does all of this again.
  if (setbacks.length === 0 || news.length > 0) {
    await wakeDependents(pass, settlement, before.rows);
    await syncStatusLabels(pass, rows, before.rows);
    await writeStatus(pass, { ...rest, rows });
  }
  if (setbacks.length > 0) throw setbacks[0];
  return news.map(({ outcome }) => (outcome.kind === "backport" ? outcome.state : outcome.kind));
}

function isNews({ target, outcome }: Row, earlier: Row[]): boolean {
  const before = earlier.find((row) => row.target === target);
  return outcome.kind !== "retrying" && !isSameAsStored(outcome, before?.outcome);
}
