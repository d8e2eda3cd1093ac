import type { Comment } from "../../github/conversation.js";
import { hasMarker, readMarker } from "../../state/marker.js";
import { REPLY_MARKER, type Reply } from "../../state/reply.js";
import { EMPTY_STATUS, STATUS_MARKER, type StatusComment } from "../../state/status.js";
import { type Bot, isOwn } from "./bot.js";

type Written = Pick<Comment, "id" | "body" | "author">;

/** What the bot has replied to already. */
export function repliesIn(bot: Partial<Bot>, comments: Written[]): Reply[] {
  return comments
    .filter((comment) => isOwn(bot, comment))
    .flatMap(({ body }) => readMarker(REPLY_MARKER, body) ?? []);
}

/** What the bot last reported. Markers count only in its own comments. */
export function readStatus(bot: Partial<Bot>, comments: Written[]): StatusComment {
  const [comment] = statusComments(bot, comments);
  return (
    (comment && readMarker(STATUS_MARKER, comment.body)) ?? { status: EMPTY_STATUS, excerpts: [] }
  );
}

export function statusComments(bot: Partial<Bot>, comments: Written[]): Written[] {
  return comments.filter(
    (comment) => isOwn(bot, comment) && hasMarker(STATUS_MARKER, comment.body),
  );
}
