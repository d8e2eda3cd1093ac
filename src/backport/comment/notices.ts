import { type Actor, isPerson } from "../../github/shapes.js";
import type { Notice } from "../../report/replies.js";
import type { Row, Status } from "../../state/status.js";
import { digestOf } from "../common/digest.js";
import type { Pass } from "../common/pass.js";
import type { Wanted } from "../requests/read.js";

/** Whom to tell of the rows that have a new problem. An edit of the comment notifies nobody. */
export function noticeFor(
  pass: Pass,
  rows: Row[],
  before: Status,
  wanted: Wanted,
): Notice | undefined {
  const troubled = rows.filter((row) => {
    const earlier = before.rows.find(({ target }) => target === row.target);
    // A comment that was deleted is written again, and its problems are no news.
    const isAnswered =
      row.triggers.length > 0 && row.triggers.every((id) => wanted.answered.has(id));
    if (!earlier && isAnswered) return false;
    const isNew =
      problemOf(row) !== undefined && problemOf(row) !== (earlier && problemOf(earlier));
    return isNew || hasBecomeDraft(row, earlier);
  });
  const people = troubled.flatMap(({ target, outcome }) => {
    if (outcome.kind === "refused" && outcome.reason === "label-permission") return outcome.detail;
    const asked = wanted.requests.find((request) => request.target === target)?.triggers ?? [];
    return personAmong(
      pass,
      asked.map(({ by }) => by),
    );
  });
  if (people.length === 0) return undefined;
  const problems = troubled.map((row) => [row.target, row.triggers, row.drawnOn, problemOf(row)]);
  const wakes = pass.events.flatMap((event) => (event.kind === "wake" ? event.by : []));
  const id = `notice ${digestOf(JSON.stringify([problems, wakes[0]]))}`;
  return { id, people: [...new Set(people)], rows: troubled };
}

/** The last who asked, or else the author, or else whoever merged. An App reads no mentions. */
export function personAmong({ pull }: Pass, askers: Actor[]): string[] {
  const person = [...askers.toReversed(), pull.author, pull.merger].find(isPerson);
  return person ? [person.login] : [];
}

/** The same text for as long as it is the same problem. */
function problemOf({ outcome }: Row): string | undefined {
  switch (outcome.kind) {
    case "conflict":
      return `conflict ${outcome.commit.id}`;
    case "refused":
      return `refused ${outcome.reason}`;
    case "partial":
    case "no-branch":
      return outcome.kind;
    case "backport":
      if (typeof outcome.unmet === "object") return `refused ${outcome.unmet.reason}`;
      if (outcome.unmet) return `${outcome.unmet} ${outcome.pull}`;
      return outcome.stale && `stale ${outcome.pull}`;
    default:
      return undefined;
  }
}

/** A backport that was ready went stale, and was picked again without anyone asking. */
function hasBecomeDraft({ outcome, triggers }: Row, earlier: Row | undefined): boolean {
  if (outcome.kind !== "backport" || earlier?.outcome.kind !== "backport") return false;
  const isUnasked = triggers.every((id) => earlier.triggers.includes(id));
  return (
    isUnasked && outcome.pull === earlier.outcome.pull && !!outcome.draft && !earlier.outcome.draft
  );
}
