import { SlowPatternError } from "../config/labels.js";
import { noteForDashboard } from "../state/dashboard-news.js";
import { disableAutoMergeAfterRevert } from "./act/after-revert.js";
import { reportBrokenConfig } from "./broken-config.js";
import { checkDraft } from "./checks/draft.js";
import { preview } from "./checks/preview.js";
import { reviewOpenBackport } from "./checks/review.js";
import { publishReport } from "./comment/publish.js";
import { answerTriggers } from "./comment/replies.js";
import { readStatus } from "./common/own-comments.js";
import { openPass, type Pass, type Session } from "./common/pass.js";
import { awaitApi, type Reading } from "./events/lag.js";
import { readJustReverted, wakeAffected } from "./events/wake.js";
import { EVERYTHING, newBranchKey, watch } from "./events/watches.js";
import { ownOpenBackports } from "./evidence/claims.js";
import { readWanted } from "./requests/read.js";
import { reconcileTargets } from "./targets.js";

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

export async function runPass(pass: Pass): Promise<string[]> {
  let answer: Reading & { news: string[] } = { news: ["invalid-config"] };
  try {
    await checkDraft(pass);
    const reverted = await readJustReverted(pass);
    await disableAutoMergeAfterRevert(pass, reverted);
    await wakeAffected(pass, reverted);
    await reviewOpenBackport(pass);
    if (pass.problems.length > 0) await reportBrokenConfig(pass, pass.problems);
    else answer = await answerRequests(pass);
  } catch (error) {
    if (!(error instanceof SlowPatternError)) throw error;
    await reportBrokenConfig(pass, [error.problem]);
  } finally {
    await noteForDashboard(pass);
  }
  awaitApi(pass, pass.pull, answer);
  return answer.news;
}

async function answerRequests(pass: Pass): Promise<Reading & { news: string[] }> {
  const { pull, bot } = pass;
  const before = readStatus(bot, pull.comments);
  const wanted = await readWanted(pass, before.status);
  await answerTriggers(pass, wanted, wanted.requests.length > 0);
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
    before.status.rows.length + ownOpenBackports(bot, pull).length + answered.size > 0;
  const report =
    isAsked || hasBegun
      ? await reconcileTargets(pass, pull.landing, wanted, before.status)
      : { rows: [], excerpts: [], failures: [], revertedBy: undefined };
  const news = await publishReport(pass, report, wanted, before);
  return {
    ...report,
    missing,
    news: news.map(({ outcome }) => (outcome.kind === "backport" ? outcome.state : outcome.kind)),
  };
}
