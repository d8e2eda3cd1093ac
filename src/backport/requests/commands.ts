import { createHash } from "node:crypto";
import { setImmediate as yieldToOthers } from "node:timers/promises";
import { LRUCache } from "lru-cache";
import {
  type Command,
  MAY_HOLD_A_COMMAND,
  parseCommands,
  TOO_COMPLEX,
} from "../../config/commands.js";
import type { Config } from "../../config/schema.js";
import type { Comment } from "../../github/conversation.js";
import { canWrite } from "../../github/issues.js";
import type { Actor } from "../../github/shapes.js";
import type { Pull } from "../../github/source-pull.js";
import type { TriggerVerdict } from "../../state/records.js";
import { mayBeOwn, repliesIn } from "../common/own-comments.js";
import type { Pass } from "../common/pass.js";
import { checkPaths } from "./paths.js";
import { DESCRIPTION, type Seen } from "./seen.js";

export interface CommandComment {
  /** Changes when the comment is edited, which counts as asking again. */
  id: string;
  comment: Pick<Comment, "id" | "author" | "writtenAt" | "position" | "isAcknowledged">;
  commands: Command[];
}

export interface CommandReading {
  /** By people who had write permission when the bot first saw them. */
  allowed: CommandComment[];
  /** Those of them that are new. */
  fresh: CommandComment[];
  /** The first by each other person. */
  refused: CommandComment[];
  /** To be recorded once those are answered, so that no comment is judged or parsed twice. */
  verdicts: [id: string, verdict: TriggerVerdict][];
}

/** Markdown can be made slow to parse. Each writer gets this long a pass, and all others share it. */
const PARSING = { ms: 250, alwaysUpTo: 500 };
const parsed = new LRUCache<string, Command[]>({ max: 2000 });

export function commandId({ id, body }: Pick<Comment, "id" | "body">): string {
  // In a description only the commands count, and the lines that can hide them.
  const lines = id === DESCRIPTION ? body.split(/[\r\n]+/) : undefined;
  const text = lines
    ?.filter((line) => MAY_HOLD_A_COMMAND.test(line) || /<!--|-->|```|~~~/.test(line))
    .join("\n");
  return `${id}.${createHash("sha1")
    .update(text ?? body)
    .digest("hex")
    .slice(0, 8)}`;
}

/** It is dated from the opening, so that a later edit of its prose undoes no cancel. */
export function descriptionOf({
  body,
  author,
  createdAt,
}: Pick<Pull, "body" | "author" | "createdAt">): Comment {
  return {
    id: DESCRIPTION,
    body,
    author,
    createdAt,
    writtenAt: createdAt,
    position: -1,
    isAcknowledged: true,
  };
}

export function isCommandApp({ command_apps: apps }: Config, { login, isBot }: Actor): boolean {
  return isBot && apps.includes(login.toLowerCase());
}

/** A command is judged once, when the bot first sees it, and that verdict stands. */
export async function readCommands(pass: Pass, seen: Seen): Promise<CommandReading> {
  const { repo, pull, bot, config } = pass;
  const refusals = repliesIn(bot, pull.comments).filter(({ refused }) => refused);
  const reading: CommandReading = { allowed: [], fresh: [], refused: [], verdicts: [] };
  const spent = new Map<string, number>();
  const candidates = [descriptionOf(pull), ...pull.comments]
    .filter((comment) => !mayBeOwn(bot, comment) && MAY_HOLD_A_COMMAND.test(comment.body))
    .sort((a, b) => a.body.length - b.body.length);

  for (const comment of candidates) {
    const id = commandId(comment);
    const { login } = comment.author;
    const mayCommand = async (): Promise<boolean> =>
      isCommandApp(config, comment.author) || canWrite(repo, login);
    // No echo gives the bot's reaction, so that keeps a command whose writer has since left.
    const isProven = !seen.isUnproven(id) || (comment.id !== DESCRIPTION && comment.isAcknowledged);
    if (seen.isAccepted(id) && (isProven || (await mayCommand()))) {
      reading.allowed.push({ id, comment, commands: await parse(comment.body) });
      continue;
    }
    const binding = refusals.filter(({ isUnproven }) => !isUnproven);
    if (seen.verdicts.has(id) || binding.some(({ to }) => to === id)) continue;
    const wasRefused = refusals.some(({ refused }) => refused === login);
    // A person is told only once, so their other old commands may have been refused in silence.
    const mayBeJudged = binding.some(({ refused }) => refused === login) || !seen.seesAll;
    if (!seen.sawComment(comment.id) && mayBeJudged) continue;

    const isWriter = await mayCommand();
    const [account, start] = [isWriter ? login : "", performance.now()];
    const hasTime =
      comment.body.length <= PARSING.alwaysUpTo || (spent.get(account) ?? 0) < PARSING.ms;
    const isWorthReading = hasTime && (isWriter || !wasRefused);
    const typed = isWorthReading ? await parse(comment.body) : isWriter ? [TOO_COMPLEX] : [];
    spent.set(account, (spent.get(account) ?? 0) + performance.now() - start);
    const commands = isWriter ? await checkPaths(pass, typed) : typed;

    const asks = commands.some((command) => "targets" in command);
    reading.verdicts.push([id, isWriter ? (asks ? "accepted" : "ignored") : "refused"]);
    if (commands.length === 0) continue;
    reading[isWriter ? "allowed" : "refused"].push({ id, comment, commands });
    if (!isWriter) refusals.push({ to: id, refused: login, isUnproven: false });
  }
  reading.allowed.sort((a, b) => Number(a.comment.id) - Number(b.comment.id));
  return { ...reading, fresh: reading.allowed.filter(({ id }) => !seen.isAccepted(id)) };
}

async function parse(body: string): Promise<Command[]> {
  const key = createHash("sha256").update(body).digest("base64");
  const known = parsed.get(key);
  if (known) return known;
  const commands = parseCommands(body);
  if (!commands.includes(TOO_COMPLEX)) parsed.set(key, commands);
  await yieldToOthers();
  return commands;
}
