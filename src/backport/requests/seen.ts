import type { PullEvent, TriggerVerdict } from "../../state/records.js";
import type { Status } from "../../state/status.js";
import { digestOfCommands } from "../common/digest.js";
import { CATCH_UP_MS } from "../common/missed-events.js";
import { statusComments } from "../common/own-comments.js";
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
  const listed = [...status.accepted, ...status.rows.flatMap(({ triggers }) => triggers)];
  const accepted = new Set(status.isUnproven ? listed.filter(mayHaveAnswered(pass)) : listed);
  for (const [id, verdict] of verdicts) {
    if (verdict === "accepted" || verdict === "answered") accepted.add(id);
    else if (status.isUnproven) accepted.delete(id);
  }
  const opened = pull.mentions.filter((other) => factsOf(pass, other)?.source === pull.number);
  const answered = status.rows.filter((row) => row.triggers.length > 0 && !row.isUnproven);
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
      events.some((event) => event.kind === "label" && event.isAdded && event.name === name),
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

/** The Action answers within a day of a trigger or the merge. A comment from long after them is not its answer. */
function mayHaveAnswered({ pull, bot }: Pass): (trigger: string) => boolean {
  const [first] = statusComments(bot, pull.comments);
  const since = (pull.comments.find((one) => one === first)?.createdAt ?? 0) - CATCH_UP_MS;
  const timeOf = (id: string): number | undefined =>
    [...pull.labellings, pull.milestoning].find((event) => event?.id === id)?.at ??
    pull.comments.find((comment) => id.startsWith(`${comment.id}.`))?.writtenAt;
  return (id) => Date.parse(pull.landing?.mergedAt ?? "") >= since || (timeOf(id) ?? 0) >= since;
}

/** A pass can see a merge before its webhook comes. */
function isFromBeforeMerge(event: PullEvent): boolean {
  if (event.kind === "pull" || event.kind === "label") return event.state === "open";
  return event.kind === "merge" || event.kind === "unknown";
}
