import { mayBeOwn, repliesIn } from "../backport/common/own-comments.js";
import type { Acceptance } from "../backport/evidence/arrivals.js";
import {
  type CommandComment,
  commandId,
  descriptionOf,
  isCommandApp,
} from "../backport/requests/commands.js";
import { namesOf, type Request, toRequests } from "../backport/requests/requests.js";
import { expandNames, triggersOf } from "../backport/requests/triggers.js";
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
import { progressOf, type Row, type Status } from "../state/status.js";
import { knownToWrite } from "./workspace.js";

/** One backport that a label, a command or the bot's comment names. */
export interface Requested {
  pull: RecentPull;
  target: string;
  /** The bot's last word on it. */
  row?: Row;
  /** Undefined when nobody has answered it. */
  outcome?: Outcome | undefined;
  leftOut?: string[] | undefined;
  acceptance?: Acceptance | undefined;
  /** The row is all that is left of it. */
  isWithdrawn?: boolean;
}

export interface Listing {
  repo: Repository;
  config: Config;
  branches: string[];
  bot: { slug: string };
  /** Each says what the list may lack. */
  unknowns: Set<string>;
}

/** The rows of the bot's comment, and the labels and commands that it has no row for. */
export async function listRequested(
  listing: Listing,
  pull: RecentPull,
  reported: Status,
): Promise<Requested[]> {
  const { repo, branches } = listing;
  // Only a row under the name of a branch is checked against it.
  const mayHideBranch = ({ target }: Row): boolean =>
    !branches.includes(target) && matchBranch(target, branches).kind === "branch";
  const isSound = (row: Row): boolean => !row.isUnproven || (pull.isMerged && !mayHideBranch(row));
  const status = { ...reported, rows: reported.rows.filter(isSound) };
  const commands = await commandsIn(listing, pull, status);
  const undated = { ...pull, labellings: [], milestoning: undefined };
  let requests = await requestsOf(listing, undated, commands, status.rows);
  if (needsDates(requests, commands, status.rows)) {
    const whole = (await readPull(repo, repo.id, pull.number))?.pull;
    if (!whole) throw new TransientError(`GitHub does not show #${pull.number}`);
    const dated = commands.map((one) => ({
      ...one,
      comment: whole.comments.find(({ id }) => id === one.comment.id) ?? one.comment,
    }));
    requests = await requestsOf(listing, whole, dated, status.rows);
  }
  const wanted = (target: string): Request | undefined =>
    requests.find((one) => one.target === target && !isCalledOff(one.obstacle));
  // The labels tell today's gate, and a request that came after a cancel has had no answer yet.
  const rows = status.rows.filter(
    ({ target, outcome: { kind } }) =>
      kind !== "gated" && !(kind === "cancelled" && wanted(target)),
  );
  const unanswered = requests.filter(({ target }) => !rows.some((row) => row.target === target));
  return [
    ...rows.map((row) => {
      const { target, outcome, leftOut } = row;
      return {
        pull,
        target,
        row,
        outcome,
        leftOut,
        acceptance: wanted(target)?.acceptance,
        isWithdrawn: !wanted(target),
      };
    }),
    ...unanswered.map(({ target, obstacle, acceptance }) => ({
      pull,
      target,
      acceptance,
      outcome: obstacle,
    })),
  ];
}

async function requestsOf(
  { config, branches, unknowns }: Listing,
  pull: Parameters<typeof triggersOf>[1] & { number: number; base: string },
  commands: CommandComment[],
  rows: Row[],
): Promise<Request[]> {
  const { base } = pull;
  const triggers = expandNames(config, triggersOf(config, pull, commands, rows), {
    branches,
    base,
    rows,
  });
  // The branch that the bot answered for may have been deleted since.
  const answered = rows.filter(({ outcome }) => outcome.kind !== "no-branch");
  const known = [...new Set([...branches, ...answered.map(({ target }) => target)])];
  const { names, unlisted } = namesOf(triggers, rows);
  if (unlisted > 0) unknowns.add(`#${pull.number}: ${counted(unlisted, "target")} past the limit.`);
  const context = {
    config,
    base,
    rows,
    gate: closedGate(pull.labels, config),
    branches: new Map(names.map((name) => [name, matchBranch(name, known)])),
    reported: rows.map(({ target }) => target),
    // Labels from before the App was there are listed too, whoever added them.
    wasSeen: () => true,
    canWrite: async () => true,
  };
  return toRequests(context, triggers);
}

/** The labels' history costs a request. It tells what a cancel covers, and which branch a label meant. */
function needsDates(requests: Request[], commands: CommandComment[], rows: Row[]): boolean {
  const isIn = (list: { target: string }[], one: { target: string }): boolean =>
    list.some(({ target }) => target === one.target);
  const hasUnanswered = requests.some((one) => !isIn(rows, one));
  return (
    commands.some((one) => one.commands.some(({ kind }) => kind === "cancel")) ||
    rows.some(
      (row) =>
        row.triggers.length > 0 && !isIn(requests, row) && (hasUnanswered || !progressOf(row)),
    )
  );
}

function isCalledOff(obstacle: Outcome | undefined): boolean {
  return obstacle?.kind === "cancelled" || (obstacle?.kind === "gated" && !obstacle.isMissing);
}

async function commandsIn(
  { repo, bot, config }: Listing,
  pull: RecentPull,
  { accepted, isUnproven }: Status,
): Promise<CommandComment[]> {
  const refused = repliesIn(bot, pull.comments).flatMap((reply) =>
    reply.refused && !reply.isUnproven ? reply.to : [],
  );
  const found: CommandComment[] = [];
  for (const [position, comment] of [descriptionOf(pull), ...pull.comments].entries()) {
    if (mayBeOwn(bot, comment) || !MAY_HOLD_A_COMMAND.test(comment.body)) continue;
    const id = commandId(comment);
    if (refused.includes(id)) continue;
    const isAccepted =
      (!isUnproven && accepted.includes(id)) || isCommandApp(config, comment.author);
    const isWriter = isAccepted || (await knownToWrite(repo, comment.author.login));
    if (isWriter === false) continue;
    // In doubt only a request counts, so that no branch looks better than it is.
    const commands = parseCommands(comment.body).filter(
      ({ kind }) => isWriter || kind === "backport",
    );
    found.push({ id, commands, comment: { ...comment, position, isAcknowledged: false } });
  }
  return found;
}
