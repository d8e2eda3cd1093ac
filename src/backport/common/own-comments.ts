import type { Comment } from "../../github/conversation.js";
import { hasMarker, readMarker, withoutMarker } from "../../state/marker.js";
import { REPLY_MARKER, type Reply } from "../../state/reply.js";
import { EMPTY_STATUS, STATUS_MARKER, type StatusComment } from "../../state/status.js";
import { type Bot, isOwn, isShared } from "./bot.js";

type Written = Pick<Comment, "id" | "body" | "author">;

/** Whether the bot wrote the comment, or it reads as if the Action had. */
export function mayBeOwn(bot: Partial<Bot>, comment: Omit<Written, "id">): boolean {
  if (!isShared(bot, comment)) return isOwn(bot, comment);
  // Another workflow's comment must not be edited or deleted for quoting one of ours.
  const body = comment.body.trimEnd();
  return (
    /^(?:\*\*|@)/.test(body) && body.startsWith(withoutMarker(body)) && withoutMarker(body) !== body
  );
}

/** What the bot has replied to already. */
export function repliesIn(
  bot: Partial<Bot>,
  comments: Written[],
): (Reply & { isUnproven: boolean })[] {
  return comments.flatMap((comment) => {
    const reply = mayBeOwn(bot, comment) && readMarker(REPLY_MARKER, comment.body);
    return reply ? { ...reply, isUnproven: isShared(bot, comment) } : [];
  });
}

/** What the bot last reported. Markers count only in its own comments. */
export function readStatus(bot: Partial<Bot>, comments: Written[]): StatusComment {
  const [comment] = statusComments(bot, comments);
  return (comment && statusIn(bot, comment)) ?? { status: EMPTY_STATUS, excerpts: [] };
}

/** Undefined where the marker cannot be read. */
export function statusIn(bot: Partial<Bot>, comment: Written): StatusComment | undefined {
  const found = readMarker(STATUS_MARKER, comment.body);
  if (!found || !isShared(bot, comment)) return found;
  const rows = found.status.rows.map((row) => ({ ...row, isUnproven: true }));
  return { ...found, status: { ...found.status, rows, isUnproven: true } };
}

/** The one that counts comes first. */
export function statusComments(bot: Partial<Bot>, comments: Written[]): Written[] {
  return comments
    .filter((comment) => mayBeOwn(bot, comment) && hasMarker(STATUS_MARKER, comment.body))
    .sort((a, b) => Number(isShared(bot, a)) - Number(isShared(bot, b)));
}
