import { closedGate, isRequiredLabel } from "../../config/gates.js";
import { listBranches } from "../../github/branches.js";
import { canWrite } from "../../github/issues.js";
import type { Status } from "../../state/status.js";
import type { Pass } from "../common/pass.js";
import { ownOpenBackports } from "../evidence/claims.js";
import { type CommandReading, readCommands } from "./commands.js";
import { matchBranches, namesOf, type Request, toRequests } from "./requests.js";
import { DESCRIPTION, readSeen, type Seen } from "./seen.js";
import { asksForSeveral, expandNames, type Trigger, triggersOf } from "./triggers.js";

export interface Wanted extends Pick<Status, "accepted" | "unlisted"> {
  requests: Request[];
  /** The triggers that an earlier pass has answered, even if its comment is gone. */
  answered: Set<string>;
  /** The names that no branch has yet. */
  missing: string[];
  commands: CommandReading;
  /** The labellings that the bot has now seen for the first time. */
  newLabels: string[];
}

/** What is wanted of the pull request. */
export async function readWanted(pass: Pass, status: Status): Promise<Wanted> {
  const { repo, pull, config, branches: listed } = pass;
  const seen = await readSeen(pass, status);
  const commands = await readCommands(pass, seen);
  const typed = triggersOf(config, pull, commands.allowed, status.rows);
  const branches =
    !listed.isComplete && typed.some((trigger) => asksForSeveral(config, trigger))
      ? { names: await listBranches(repo), isComplete: true }
      : listed;
  const { base } = pull;
  const triggers = expandNames(config, typed, {
    branches: branches.names,
    base,
    rows: status.rows,
  });
  const seenTriggers = seenAmong(pass, seen, triggers);

  const { names, unlisted } = namesOf(triggers, status.rows);
  const context = {
    config,
    base,
    rows: status.rows,
    gate: closedGate(pull.labels, config),
    branches: await matchBranches(repo, names, branches),
    reported: [
      ...[...status.rows, ...(status.advice ?? [])].map(({ target }) => target),
      ...ownOpenBackports(pass, pull).map((backport) => backport.base),
    ],
    wasSeen: (trigger: Trigger, target: string) =>
      seenTriggers.includes(trigger) || seen.targets.has(target),
    canWrite: (login: string) => canWrite(repo, login),
  };
  const requests = await toRequests(context, triggers);

  const labels = seenTriggers.filter(({ id, kind }) => kind === "label" && !seen.verdicts.has(id));
  const ids = new Set([...status.accepted, ...triggers.map(({ id }) => id)]);
  const answered = [...seen.verdicts].filter(([, verdict]) => verdict === "answered");
  return {
    requests,
    unlisted,
    commands,
    newLabels: labels.map(({ id }) => id),
    missing: [...context.branches].flatMap(([name, match]) =>
      match.kind === "no-branch" && !match.isAmbiguous ? name : [],
    ),
    accepted: commands.allowed.map(({ id }) => id).filter((id) => ids.has(id)),
    answered: new Set(answered.map(([id]) => id)),
  };
}

function seenAmong({ pull, config }: Pass, seen: Seen, triggers: Trigger[]): Trigger[] {
  // Adding a label of `require_labels` is how a maintainer lets the other labels ask.
  const required = pull.labels.filter((label) => isRequiredLabel(label, config));
  const seesAll = seen.seesAll || required.some(seen.sawLabel);
  const isSeen = ({ kind, id, label }: Trigger): boolean =>
    kind !== "label" ||
    seesAll ||
    seen.isAccepted(id) ||
    (label === undefined ? seen.sawMilestone : seen.sawLabel(label));
  // The bot was there from the first trigger that it saw, even if a later webhook got lost.
  // A description's date says nothing of when its command was written.
  const first = triggers.findIndex((one) => isSeen(one) && !one.id.startsWith(`${DESCRIPTION}.`));
  return triggers.filter((one, index) => isSeen(one) || (first >= 0 && index > first));
}
