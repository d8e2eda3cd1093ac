import { createHash } from "node:crypto";
import {
  type BackportCommand,
  type Command,
  MAY_HOLD_A_COMMAND,
  parseCommands,
} from "../../config/commands.js";
import type { Comment } from "../../github/conversation.js";
import { addComment, canWrite, react } from "../../github/issues.js";
import { readMarker } from "../../report/marker.js";
import {
  helpReply,
  malformedReply,
  noTargetReply,
  REPLY_MARKER,
  refusalReply,
} from "../../report/replies.js";
import { unlessRefused } from "../best-effort.js";
import { isOwn } from "../bot.js";
import type { Pass } from "../pass.js";

/** A comment by someone with write permission that holds commands. */
export interface Order {
  /** Changes when the comment is edited, which counts as asking again. */
  id: string;
  comment: Comment;
  commands: Command[];
}

/** Reads the pull request's commands, and refuses those who may not give them, once each. */
export async function readOrders(pass: Pass, accepted: string[]): Promise<Order[]> {
  const { repo, pull, bot } = pass;
  const refusals = repliesOn(pass).filter(({ refused }) => refused);
  const permissions = new Map<string, boolean>();
  const orders: Order[] = [];
  for (const comment of pull.comments) {
    if (isOwn(bot, comment) || !MAY_HOLD_A_COMMAND.test(comment.body)) continue;
    const id = `${comment.id}.${createHash("sha1").update(comment.body).digest("hex").slice(0, 8)}`;
    if (refusals.some(({ to }) => to === id)) continue;

    // Permission comes before parsing, so that a stranger's comments cost no more than one does.
    const { login } = comment.author;
    if (!accepted.includes(id) && !permissions.has(login)) {
      permissions.set(login, await canWrite(repo, login));
    }
    const isAllowed = accepted.includes(id) || permissions.get(login);
    if (!isAllowed && refusals.some(({ refused }) => refused === login)) continue;
    const commands = parseCommands(comment.body);
    if (commands.length === 0) continue;
    if (isAllowed) {
      orders.push({ id, comment, commands });
    } else {
      refusals.push({ to: id, refused: login });
      await unlessRefused(pass, addComment(repo, pull.number, refusalReply(id, login)));
    }
  }
  return orders;
}

/** Reacts to each order that will be carried out, and answers the others. */
export async function acknowledge(
  pass: Pass,
  orders: Order[],
  { accepted, hasTargets }: { accepted: string[]; hasTargets: boolean },
): Promise<void> {
  const { repo, pull } = pass;
  const answered = new Set([...accepted, ...repliesOn(pass).map(({ to }) => to)]);
  for (const order of orders.filter(({ id }) => !answered.has(id))) {
    const { comment } = order;
    const reply = replyTo(order, hasTargets || comment.isAcknowledged);
    if (reply) await unlessRefused(pass, addComment(repo, pull.number, reply));
    else if (!comment.isAcknowledged) await unlessRefused(pass, react(repo, comment.id));
  }
}

export function backportCommands({ commands }: Order): BackportCommand[] {
  return commands.filter((command) => command.kind === "backport");
}

function replyTo({ id, commands }: Order, hasTargets: boolean): string | undefined {
  const malformed = commands.find((command) => command.kind === "malformed");
  if (malformed) return malformedReply(id, malformed.problem);
  if (commands.some(({ kind }) => kind === "help")) return helpReply(id);
  return hasTargets ? undefined : noTargetReply(id);
}

function repliesOn({ pull, bot }: Pass): { to: string; refused?: string }[] {
  return pull.comments
    .filter((comment) => isOwn(bot, comment))
    .flatMap(({ body }) => readMarker(REPLY_MARKER, body) ?? []);
}
