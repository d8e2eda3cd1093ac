import { TOO_COMPLEX } from "../../config/commands.js";
import { addComment, react } from "../../github/issues.js";
import {
  closedReply,
  helpReply,
  malformedReply,
  noTargetReply,
  refusalReply,
  revertWarning,
} from "../../report/replies.js";
import { unlessRefused } from "../common/best-effort.js";
import { repliesIn } from "../common/own-comments.js";
import type { Pass } from "../common/pass.js";
import type { Origin } from "../evidence/origin.js";
import type { CommandComment, CommandReading } from "../requests/commands.js";
import { DESCRIPTION } from "../requests/seen.js";

/** Reacts to each new command that will be carried out, replies to the others, and records both. */
export async function answerTriggers(
  pass: Pass,
  { commands: reading, newLabels }: { commands: CommandReading; newLabels: string[] },
  hasTargets: boolean,
): Promise<void> {
  const { repo, pull, bot } = pass;
  for (const { id, comment } of reading.refused) {
    await unlessRefused(pass, addComment(repo, pull.number, refusalReply(id, comment.author)));
  }
  const repliedTo = new Set(repliesIn(bot, pull.comments).map(({ to }) => to));
  // Each edit of the description's prose would otherwise draw the same reply.
  const isToldOfDescription = [...repliedTo].some((to) => to.startsWith(`${DESCRIPTION}.`));
  const fresh = reading.fresh
    .filter(({ id }) => !repliedTo.has(id))
    .filter(({ comment }) => comment.id !== DESCRIPTION || !isToldOfDescription);
  // Of many comments that could not be read, the last gets the reply for all.
  const unread = fresh.filter(({ commands }) => commands.includes(TOO_COMPLEX)).slice(0, -1);
  for (const one of fresh.filter((command) => !unread.includes(command))) {
    const text = replyTo(one, pull.state === "closed", hasTargets || one.comment.isAcknowledged);
    if (text) await unlessRefused(pass, addComment(repo, pull.number, text));
    else if (!one.comment.isAcknowledged) await acknowledge(pass, one);
  }
  const accepted = newLabels.map((id): [string, "accepted"] => [id, "accepted"]);
  await pass.records.triggers(pull.number).write([...reading.verdicts, ...accepted]);
}

/** A reaction is not worth a retry that would hold the backport up. */
function acknowledge(pass: Pass, { comment }: CommandComment): Promise<void> {
  return unlessRefused({ ...pass, lastTry: true }, react(pass.repo, comment.id));
}

/** Tells the reviewers of this open backport that a source of it was reverted, once. */
export async function warnOfRevert(
  pass: Pass,
  { pull: number, branch, revertedBy }: Origin,
): Promise<void> {
  const { repo, pull, bot } = pass;
  if (!revertedBy || repliesIn(bot, pull.comments).some(({ to }) => to === revertedBy)) return;
  const warning = revertWarning(revertedBy, { number, base: branch });
  await unlessRefused(pass, addComment(repo, pull.number, warning));
}

function replyTo(
  { id, commands }: CommandComment,
  isClosed: boolean,
  hasTargets: boolean,
): string | undefined {
  const malformed = commands.find((command) => command.kind === "malformed");
  if (malformed) return malformedReply(id, malformed);
  if (commands.some(({ kind }) => kind === "help")) return helpReply(id);
  if (isClosed) return closedReply(id);
  return hasTargets ? undefined : noTargetReply(id);
}
