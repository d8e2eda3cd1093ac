import { closedGate, isRequiredLabel } from "../../config/gates.js";
import { type BranchList, listBranches } from "../../github/branches.js";
import { canWrite } from "../../github/issues.js";
import type { Status } from "../../state/status.js";
import { answerCommands } from "../comment/replies.js";
import type { Pass } from "../common/pass.js";
import { ownOpenBackports } from "../evidence/claims.js";
import { readCommands } from "./commands.js";
import { matchBranches, namesOf, type Request, toRequests } from "./requests.js";
import { DESCRIPTION, readWitness, type Witness } from "./seen.js";
import { asksForAll, expandAll, type Trigger, triggersOf } from "./triggers.js";

export interface Wanted extends Pick<Status, "accepted" | "unlisted"> {
  requests: Request[];
  /** The triggers that an earlier pass has answered, even if its comment is gone. */
  answered: Set<string>;
}

/** What is wanted of the pull request. New commands are answered, and new triggers recorded. */
export async function readWanted(pass: Pass, status: Status, listed: BranchList): Promise<Wanted> {
  const { repo, pull, config, records } = pass;
  const witness = await readWitness(pass, status);
  const commands = await readCommands(pass, witness);
  const typed = triggersOf(config, pull, commands.allowed);
  const branches =
    !listed.isComplete && typed.some((trigger) => asksForAll(config, trigger))
      ? { names: await listBranches(repo), isComplete: true }
      : listed;
  const { base } = pull;
  const triggers = expandAll(config, typed, { branches: branches.names, base, rows: status.rows });
  const seen = seenAmong(pass, witness, triggers);

  const { names, unlisted } = namesOf(triggers);
  const context = {
    config,
    base,
    gate: closedGate(pull.labels, config),
    branches: await matchBranches(repo, names, branches),
    reported: [
      ...status.rows.map(({ target }) => target),
      ...ownOpenBackports(pass.bot, pull).map((backport) => backport.base),
    ],
    isWitnessed: (trigger: Trigger, target: string) =>
      seen.includes(trigger) || witness.targets.has(target),
    canWrite: (login: string) => canWrite(repo, login),
  };
  const requests = await toRequests(context, triggers);

  await answerCommands(pass, commands, { witness, hasTargets: requests.length > 0 });
  const labels = seen.filter(({ id, kind }) => kind === "label" && !witness.verdicts.has(id));
  const accepted = labels.map(({ id }): [string, "accepted"] => [id, "accepted"]);
  await records.triggers(pull.number).write([...commands.verdicts, ...accepted]);

  const ids = new Set([...status.accepted, ...triggers.map(({ id }) => id)]);
  const answered = [...witness.verdicts].filter(([, verdict]) => verdict === "answered");
  return {
    requests,
    unlisted,
    accepted: commands.allowed.map(({ id }) => id).filter((id) => ids.has(id)),
    answered: new Set(answered.map(([id]) => id)),
  };
}

function seenAmong({ pull, config }: Pass, witness: Witness, triggers: Trigger[]): Trigger[] {
  // Adding a label of `require_labels` is how a maintainer lets the other labels ask.
  const required = pull.labels.filter((label) => isRequiredLabel(label, config));
  const seesAll = witness.seesAll || required.some(witness.sawLabel);
  const isSeen = ({ kind, id, label }: Trigger): boolean =>
    kind !== "label" ||
    seesAll ||
    witness.isAccepted(id) ||
    (label === undefined ? witness.sawMilestone : witness.sawLabel(label));
  // The bot was there from the first trigger that it saw, even if a later webhook got lost.
  // A description's date says nothing of when its command was written.
  const first = triggers.findIndex((one) => isSeen(one) && !one.id.startsWith(`${DESCRIPTION}.`));
  return triggers.filter((one, index) => isSeen(one) || (first >= 0 && index > first));
}
