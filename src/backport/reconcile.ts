import { SlowPatternError } from "../config/labels.js";
import { TransientError } from "../github/errors.js";
import { noteForDashboard } from "../state/dashboard-news.js";
import type { Row } from "../state/status.js";
import { reconcileAdvice } from "./advice.js";
import { reportBrokenConfig } from "./broken-config.js";
import { checkDecision } from "./checks/decision.js";
import { checkConflicts } from "./checks/draft.js";
import { recordHead } from "./checks/heads.js";
import { preview } from "./checks/preview.js";
import { reviewOpenBackport, withdrawAfterPush } from "./checks/review.js";
import { removeDoubles } from "./comment/doubles.js";
import { publishReport } from "./comment/publish.js";
import { answerTriggers } from "./comment/replies.js";
import { readStatus } from "./common/own-comments.js";
import { openPass, type Pass, type Session } from "./common/pass.js";
import { awaitApi, type Reading } from "./events/lag.js";
import { wakeAffected } from "./events/wake.js";
import { EVERYTHING, newBranchKey, watch } from "./events/watches.js";
import { ownOpenBackports } from "./evidence/claims.js";
import { readWanted } from "./requests/read.js";
import { reconcileTargets } from "./targets.js";

type Answer = Reading & { news: string[]; isInDoubt?: boolean };

/**
 * Compares what is wanted of a pull request with what exists on GitHub, and does what is missing.
 * It is safe to run at any time and to stop at any point. Gives the kinds of the new outcomes.
 */
export async function reconcile(
  subject: { repositoryId: string; pull: number },
  session: Session,
): Promise<string[]> {
  const pass = await openPass(subject, session);
  if (!pass) awaitApi(session);
  return pass ? runPass(pass) : [];
}

export async function runPass(opened: Pass): Promise<string[]> {
  const pass = await withdrawAfterPush(opened);
  let answer: Answer = { news: ["invalid-config"] };
  let isInDoubt = false;
  try {
    await recordHead(pass, pass.pull);
    await wakeAffected(pass);
    await removeDoubles(pass);
    isInDoubt = await reviewOpenBackport(pass);
    await checkConflicts(pass);
    if (pass.problems.length > 0) await reportBrokenConfig(pass, pass.problems);
    else answer = await answerRequests(pass);
  } catch (error) {
    if (!(error instanceof SlowPatternError)) throw error;
    await reportBrokenConfig(pass, [error.problem]);
  } finally {
    await noteForDashboard(pass);
  }
  awaitApi(pass, opened.pull, { ...answer, configTips: pass.configTips });
  const [failed] = pass.failedReads;
  if (failed && !pass.lastTry && (isInDoubt || answer.isInDoubt))
    throw new TransientError(failed.message);
  return answer.news;
}

/** Another try may read what this one could not, and then vouch for the backport. */
function isUnknown({ outcome }: Row): boolean {
  return (
    outcome.kind === "backport" &&
    (outcome.review?.reason === "unknown" || !!outcome.isAutoMergeOwed)
  );
}

async function answerRequests(pass: Pass): Promise<Answer> {
  const { pull, bot } = pass;
  const before = readStatus(bot, pull.comments);
  const wanted = await readWanted(pass, before.status);
  await answerTriggers(pass, wanted, wanted.requests.length > 0);
  await checkDecision(pass, wanted);
  await preview(pass, wanted);
  if (!pull.landing) return { news: [] };

  const { missing, requests, answered } = wanted;
  for (const event of pass.events) {
    if (event.kind === "push" && !event.before)
      await watch(pass, newBranchKey(event.branch), undefined);
  }
  for (const name of missing) await watch(pass, newBranchKey(name), EVERYTHING);
  const isAsked = requests.some(({ obstacle }) => obstacle?.kind !== "predates-app");
  // The comment may have been deleted, so its rows are not the only sign of earlier work.
  const hasBegun =
    [
      before.status.rows,
      before.status.advice ?? [],
      ownOpenBackports(pass, pull),
      [...answered],
    ].flat().length > 0;
  const report =
    isAsked || hasBegun
      ? await reconcileTargets(pass, pull.landing, wanted, before.status)
      : { rows: [], excerpts: [], failures: [] };
  const failedBefore = pass.failedReads.length;
  const advice = await reconcileAdvice(pass, wanted, report.rows, before.status);
  const news = await publishReport(pass, { ...report, advice }, wanted, before);
  return {
    ...report,
    missing,
    isInDoubt: pass.failedReads.length > failedBefore || report.rows.some(isUnknown),
    news: news.map(({ outcome }) => (outcome.kind === "backport" ? outcome.state : outcome.kind)),
  };
}
