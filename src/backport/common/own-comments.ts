import type { Comment } from "../../github/conversation.js";
import { readMarker } from "../../state/marker.js";
import { REPLY_MARKER, type Reply } from "../../state/reply.js";
import { type Bot, isOwn } from "./bot.js";

/** What the bot has replied to already. */
export function repliesIn(
  bot: Partial<Bot>,
  comments: Pick<Comment, "author" | "body">[],
): Reply[] {
  return comments
    .filter((comment) => isOwn(bot, comment))
    .flatMap(({ body }) => readMarker(REPLY_MARKER, body) ?? []);
}
