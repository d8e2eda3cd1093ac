import type { Outcome } from "../../src/state/outcome.js";
import { progressOf } from "../../src/state/status.js";
import type { Case } from "../support/cases.js";

/** What the bot made of a change that the branch has. */
type OfPresent = "found" | "partial" | "not-found";
/** What it made of a change that the branch lacks. A failure is "no-answer". */
type OfAbsent = "absent" | "falsely-found" | "falsely-partial" | "no-answer";

export type Recognition = OfPresent | OfAbsent | "second-pull";

/** Whether the case asks "does the branch have it?", and not for a pick. */
export function asksPresence({ again, kind }: Case): boolean {
  return again !== undefined || kind !== undefined;
}

export function isAbsent({ kind }: Pick<Case, "kind">): boolean {
  return kind === "missing" || kind === "reverted";
}

/** Scores the row. `opened` counts the pull requests that the bot opened. */
export function recognitionOf(
  wanted: Pick<Case, "kind">,
  outcome: Outcome | undefined,
  opened: number,
): Recognition {
  const kind: string | undefined = outcome?.kind;
  const isDone = outcome !== undefined && progressOf({ outcome }) === "done";
  if (opened > (isAbsent(wanted) ? 1 : 0)) return "second-pull";
  if (kind === "partial") return isAbsent(wanted) ? "falsely-partial" : "partial";
  if (isDone) return isAbsent(wanted) ? "falsely-found" : "found";
  if (!isAbsent(wanted)) return "not-found";
  return kind === undefined || kind === "refused" || kind === "retrying" ? "no-answer" : "absent";
}
