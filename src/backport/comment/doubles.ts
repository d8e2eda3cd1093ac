import { deleteComment } from "../../github/issues.js";
import { hasMarker } from "../../state/marker.js";
import { REPLY_MARKER } from "../../state/reply.js";
import { unlessRefused } from "../common/best-effort.js";
import { mayBeOwn, statusComments } from "../common/own-comments.js";
import type { Pass } from "../common/pass.js";

/**
 * A comment can land after its request timed out, and after the next pass looked for it. Two runs
 * of the Action can also write at once. The first comment stays.
 */
export async function removeDoubles(pass: Pass): Promise<void> {
  const { repo, pull, bot } = pass;
  const own = pull.comments.filter((comment) => mayBeOwn(bot, comment));
  const replies = own.filter(({ body }) => hasMarker(REPLY_MARKER, body));
  const doubles = [
    ...statusComments(bot, own).slice(1),
    ...replies.filter((reply) => reply !== replies.find(({ body }) => body === reply.body)),
  ];
  for (const { id } of doubles) await unlessRefused(pass, deleteComment(repo, id));
}
