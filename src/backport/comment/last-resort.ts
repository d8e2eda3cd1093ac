import { looksLikeARequest } from "../../config/broken-file.js";
import { MAY_HOLD_A_COMMAND } from "../../config/commands.js";
import { TransientError } from "../../github/errors.js";
import { addComment, editComment } from "../../github/issues.js";
import { readRestConversation } from "../../github/rest-conversation.js";
import { renderComment } from "../../report/comment.js";
import { readStatus, statusComments } from "../common/own-comments.js";
import type { Session } from "../common/pass.js";

/**
 * Retries have run out before a pass could even learn what is wanted. Says so on a pull request
 * that seems to ask for something. The job goes on trying, and its next comment replaces this.
 */
export async function reportFailure(
  session: Session,
  number: number,
  error: unknown,
): Promise<void> {
  const [owner = "", name = ""] = session.repositoryName.split("/");
  const repo = { api: session.api, owner, name };
  const { repositoryUrl, isMerged, labels, comments } = await readRestConversation(repo, number);
  const isAsking =
    labels.some(looksLikeARequest) || comments.some(({ body }) => MAY_HOLD_A_COMMAND.test(body));
  const { status, excerpts } = readStatus(session.bot, comments);
  if (!isMerged || !isAsking || status.failure) return;

  const failed = { status: { ...status, failure: publicReason(error) }, excerpts };
  const body = renderComment(failed, repositoryUrl);
  const [comment] = statusComments(session.bot, comments);
  if (comment) await editComment(repo, comment.id, body);
  else await addComment(repo, number, body);
}

/** Any other error's text is for the operator, and may hold what the public should not see. */
export function publicReason(error: unknown): string {
  return error instanceof TransientError ? error.message : "The bot's log has the error";
}
