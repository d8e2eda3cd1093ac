import { isDeepStrictEqual } from "node:util";
import { keepCheck } from "../../github/checks.js";
import { isRejection, TransientError } from "../../github/errors.js";
import { addComment, deleteComment, editComment, hasComment } from "../../github/issues.js";
import { CHECK_NAMES, lockedResult } from "../../report/checks.js";
import { renderComment } from "../../report/comment.js";
import { mentions, type Notice, noticeReply } from "../../report/replies.js";
import { readMarker } from "../../state/marker.js";
import { STATUS_MARKER, type StatusComment } from "../../state/status.js";
import { unlessRefused } from "../common/best-effort.js";
import { isShared, WORKFLOW_SLUG } from "../common/bot.js";
import { repliesIn, statusComments } from "../common/own-comments.js";
import type { Pass } from "../common/pass.js";

/** Keeps the one comment up to date, and writes nothing when it is. Gives false where GitHub takes no comment. */
export async function writeStatus(
  pass: Pass,
  fresh: StatusComment,
  notice?: Notice,
): Promise<boolean> {
  const { status } = fresh;
  const { repo, pull, bot } = pass;
  const [last] = statusComments(bot, pull.comments);
  if (!last && status.rows.length + status.problems.length === 0 && !status.advice) return true;
  const isNews = !last || !isSameAsStored(status, readMarker(STATUS_MARKER, last.body)?.status);
  pass.observer?.onStatus(status, isNews);
  if (!isNews) return true;
  // The App replaces the Action's comment, since nothing under that login can be proven.
  const isInherited = last && isShared(bot, last) && bot.slug !== WORKFLOW_SLUG;
  const comment = isInherited ? undefined : last;
  const body = renderComment(fresh, repo.url, !comment && notice ? `cc ${mentions(notice)}` : "");
  const written = pass.records.statusComments(pull.number);
  const recorded = comment ? undefined : (await written.read()).get("status");
  try {
    const id = recorded && (await hasComment(repo, recorded)) ? recorded : comment?.id;
    // Before the edit, after which the problem is no longer new to a pass that has to start again.
    if (comment && notice && !repliesIn(bot, pull.comments).some(({ to }) => to === notice.id)) {
      const url = `${repo.url}/pull/${pull.number}#issuecomment-${comment.id}`;
      await unlessRefused(pass, addComment(repo, pull.number, noticeReply(notice, url)));
    }
    if (id) await editComment(repo, id, body);
    else await written.write([["status", await addComment(repo, pull.number, body)]]);
    if (isInherited) await unlessRefused(pass, deleteComment(repo, last.id));
    return true;
  } catch (error) {
    if (isRejection(error, 404)) throw new TransientError("The comment was deleted meanwhile");
    if (isRejection(error, /locked/i)) await reportInCheck(pass, body);
    else if (!isRejection(error, /archived/i)) throw error;
    else
      pass.log.warn({}, "The repository is archived, so it takes neither a backport nor a comment");
    return false;
  }
}

/** Compares as JSON, where a field that is undefined is the same as none. */
export function isSameAsStored(value: unknown, stored: unknown): boolean {
  const asJson = (data: unknown): unknown => JSON.parse(JSON.stringify(data ?? null));
  return isDeepStrictEqual(asJson(value), asJson(stored));
}

/** The lock is a moderator's decision, so we leave it. Unlocking brings the comment. */
async function reportInCheck({ repo, pull, bot, log }: Pass, body: string): Promise<void> {
  const isReported = await keepCheck(repo, {
    app: bot,
    name: CHECK_NAMES.locked,
    head: pull.head,
    inputs: body,
    compute: async () => lockedResult(body),
  });
  log.warn({ isReported }, "The conversation is locked; the comment follows when it is unlocked");
}
