import type { Entry } from "../../../src/standalone/entry.js";
import type { Outcome } from "../../../src/state/outcome.js";
import { type Facts, isDone } from "./facts.js";

/** Where an entry of `status --check` disagrees with the comment's row, or with the branch. */
export function faultInEntry(
  facts: Facts,
  entry: Entry | undefined,
  isOnMain: boolean,
): string | false {
  const { request, row } = facts;
  if (!row) return Boolean(entry?.isLacking) && `status says ${entry?.state}, with no row`;
  if (!entry) return "status does not list it";
  const expected = stateOf(row.outcome);
  if (entry.state !== expected) return `status says ${entry.state}, and the comment ${expected}`;
  // The row has been judged against the branch by now, so the gate may be judged by the row.
  if (isDone(row)) return entry.isLacking && "status holds a release back for what is done";
  // What was reverted on both branches is wanted on neither.
  if (expected === "reverted" && !isOnMain) return false;
  const isWanted = request.askedAt !== undefined || ["partial", "reverted"].includes(expected);
  return isWanted && !entry.isLacking && "status lets a release pass without it";
}

function stateOf(outcome: Outcome): string {
  switch (outcome.kind) {
    case "backport":
      return outcome.state === "open" && outcome.draft ? "draft" : outcome.state;
    case "already-present":
      return outcome.acceptedBy === undefined ? outcome.kind : "accepted";
    case "awaits-reverted":
      return "waiting";
    default:
      return outcome.kind;
  }
}
