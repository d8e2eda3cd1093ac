import type { PullEvent, TriggerVerdict } from "../../state/records.js";
import type { Status } from "../../state/status.js";
import { digestOfCommands } from "../common/digest.js";
import type { Pass } from "../common/pass.js";
import { factsOf } from "../evidence/claims.js";

/**
 * Which labels and commands came while the bot was there. A repository can hold years of older
 * ones, and GitHub does not say when the App arrived in it.
 */
export interface Seen {
  verdicts: Map<string, TriggerVerdict>;
  /** Whatever stands on a pull request that is open, or is merging now, is meant for the bot. */
  seesAll: boolean;
  /** The targets that the bot has worked on for this pull request. */
  targets: Set<string>;
  isAccepted(id: string): boolean;
  /** Whether only an unproven comment says so. */
  isUnproven(id: string): boolean;
  sawLabel(name: string): boolean;
  sawMilestone: boolean;
  sawComment(id: string): boolean;
}

/** The description's id among the comments. */
export const DESCRIPTION = "0";

export async function readSeen(pass: Pass, status: Status): Promise<Seen> {
  const { pull, events, records } = pass;
  const verdicts = await records.triggers(pull.number).read();
  const accepted = new Set(status.accepted);
  for (const [id, verdict] of verdicts) {
    if (verdict === "accepted" || verdict === "answered") accepted.add(id);
    else if (status.isUnproven) accepted.delete(id);
  }
  const opened = pull.mentions.filter((other) => factsOf(pass, other)?.source === pull.number);
  const answered = status.rows.filter(({ triggers }) => triggers.length > 0);
  // A branch that is cut late can be spelled otherwise than the row that waits for it.
  const waiting = answered.flatMap(({ outcome, triggers }) =>
    outcome.kind === "no-branch" ? triggers : [],
  );
  const pullEvents = events.filter((event) => event.kind === "pull");
  const sawDescription =
    pullEvents.some(({ description }) => description === digestOfCommands(pull.body)) ||
    [...verdicts].some(
      ([id, verdict]) => id.startsWith(`${DESCRIPTION}.`) && verdict !== "refused",
    );
  return {
    verdicts,
    seesAll: pull.state === "open" || events.some(isFromBeforeMerge),
    targets: new Set([...answered.map(({ target }) => target), ...opened.map(({ base }) => base)]),
    isAccepted: (id) => accepted.has(id),
    isUnproven: (id) => status.isUnproven === true && !verdicts.has(id),
    sawLabel: (name) =>
      events.some((event) => event.kind === "label" && event.isAdded && event.name === name) ||
      waiting.includes(pull.labellings.findLast(({ label }) => label === name)?.id ?? ""),
    sawMilestone: pullEvents.some(
      ({ milestone }) => milestone && milestone === pull.milestone?.number,
    ),
    // A pass can see the edit of a command before its webhook comes.
    sawComment: (id) =>
      (id === DESCRIPTION && sawDescription) ||
      events.some((event) => event.kind === "comment" && event.id === id) ||
      [...accepted].some((other) => other.startsWith(`${id}.`)),
  };
}

/** A pass can see a merge before its webhook comes. */
function isFromBeforeMerge(event: PullEvent): boolean {
  if (event.kind === "pull" || event.kind === "label") return event.state === "open";
  return event.kind === "merge" || event.kind === "unknown";
}
