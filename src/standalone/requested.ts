import { isOwn } from "../backport/common/bot.js";
import { repliesIn } from "../backport/common/own-comments.js";
import {
  type CommandComment,
  commandId,
  descriptionOf,
  isCommandApp,
} from "../backport/requests/commands.js";
import { namesOf, toRequests } from "../backport/requests/requests.js";
import { expandAll, type Trigger, triggersOf } from "../backport/requests/triggers.js";
import { matchBranch } from "../config/branch-spelling.js";
import { MAY_HOLD_A_COMMAND, parseCommands } from "../config/commands.js";
import { closedGate } from "../config/gates.js";
import type { Config } from "../config/schema.js";
import { TransientError } from "../github/errors.js";
import type { RecentPull } from "../github/recent-pulls.js";
import type { Repository } from "../github/repository.js";
import { readPull } from "../github/source-pull.js";
import { counted } from "../report/markdown.js";
import type { Outcome } from "../state/outcome.js";
import type { Row, Status } from "../state/status.js";
import { knownToWrite } from "./workspace.js";

/** One backport that a label, a command or the bot's comment names. */
export interface Requested {
  pull: RecentPull;
  target: string;
  /** The bot's last word on it. */
  row?: Row;
  /** Undefined when nobody has answered it. */
  outcome?: Outcome | undefined;
  /** The row is all that is left of it. */
  isWithdrawn?: boolean;
}

export interface Listing {
  repo: Repository;
  config: Config;
  branches: string[];
  bot: { slug: string };
  /** Each says what the list may lack. */
  gaps: Set<string>;
}

/** The rows of the bot's comment, and the labels and commands that it has no row for. */
export async function listRequested(
  listing: Listing,
  pull: RecentPull,
  status: Status,
): Promise<Requested[]> {
  const { config, branches } = listing;
  const commands = await commandsIn(listing, pull, status);
  const typed = await readTriggers(listing, pull, commands);
  const triggers = expandAll(config, typed, { branches, base: pull.base, rows: status.rows });
  const answered = status.rows.map(({ target }) => target);
  // The branch that the bot answered for may have been deleted since.
  const known = [
    ...new Set([
      ...branches,
      ...status.rows
        .filter(({ outcome }) => outcome.kind !== "no-branch")
        .map(({ target }) => target),
    ]),
  ];
  const { names, unlisted } = namesOf(triggers);
  if (unlisted > 0)
    listing.gaps.add(`#${pull.number}: ${counted(unlisted, "target")} past the limit.`);
  const context = {
    config,
    base: pull.base,
    gate: closedGate(pull.labels, config),
    branches: new Map(names.map((name) => [name, matchBranch(name, known)])),
    reported: answered,
    // Labels from before the App was there are listed too, whoever added them.
    isWitnessed: () => true,
    canWrite: async () => true,
  };
  const requests = await toRequests(context, triggers);
  const wanted = requests
    .filter(({ verdict }) => !isCalledOff(verdict))
    .map(({ target }) => target);
  // The labels tell today's gate, and a request that came after a cancel has had no answer yet.
  const rows = status.rows.filter(
    ({ target, outcome: { kind } }) =>
      kind !== "gated" && !(kind === "cancelled" && wanted.includes(target)),
  );
  const unanswered = requests.filter(({ target }) => !rows.some((row) => row.target === target));
  return [
    ...rows.map((row) => ({
      pull,
      target: row.target,
      row,
      outcome: row.outcome,
      isWithdrawn: !wanted.includes(row.target),
    })),
    ...unanswered.map(({ target, verdict }) => ({ pull, target, outcome: verdict })),
  ];
}

/** Whether a label came before or after a cancel costs a request, so it is read only then. */
async function readTriggers(
  { repo, config }: Listing,
  pull: RecentPull,
  commands: CommandComment[],
): Promise<Trigger[]> {
  const undated = triggersOf(config, { ...pull, labellings: [], milestoning: undefined }, commands);
  const kinds = new Set(undated.map(({ kind }) => kind));
  if (!kinds.has("cancel") || !kinds.has("label")) return undated;
  const whole = (await readPull(repo, repo.id, pull.number))?.pull;
  if (!whole) throw new TransientError(`GitHub does not show #${pull.number}`);
  const dated = commands.map((one) => ({
    ...one,
    comment: whole.comments.find(({ id }) => id === one.comment.id) ?? one.comment,
  }));
  return triggersOf(config, whole, dated);
}

function isCalledOff(verdict: Outcome | undefined): boolean {
  return verdict?.kind === "cancelled" || (verdict?.kind === "gated" && !verdict.isMissing);
}

async function commandsIn(
  { repo, bot, config }: Listing,
  pull: RecentPull,
  { accepted }: Status,
): Promise<CommandComment[]> {
  const refused = repliesIn(bot, pull.comments).flatMap((reply) => (reply.refused ? reply.to : []));
  const found: CommandComment[] = [];
  for (const [position, comment] of [descriptionOf(pull), ...pull.comments].entries()) {
    if (isOwn(bot, comment) || !MAY_HOLD_A_COMMAND.test(comment.body)) continue;
    const id = commandId(comment);
    if (refused.includes(id)) continue;
    const isAccepted = accepted.includes(id) || isCommandApp(config, comment.author);
    const isWriter = isAccepted || (await knownToWrite(repo, comment.author.login));
    if (isWriter === false) continue;
    // In doubt a request counts and a cancel does not, so the list is too long and never too short.
    const commands = parseCommands(comment.body).filter(
      ({ kind }) => isWriter || kind !== "cancel",
    );
    found.push({ id, commands, comment: { ...comment, position, isAcknowledged: false } });
  }
  return found;
}
