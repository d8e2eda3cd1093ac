import { formatCommand } from "../config/commands.js";
import { code, pullLinks } from "./markdown.js";
import type { Cause, ConflictOutcome } from "./outcome.js";

// What to say about a conflict: why it is there, and the one step that gets past it.

export function command(targets: string[], prerequisites: number[] = [], draft = false): string {
  return code(formatCommand({ kind: "backport", targets, prerequisites, draft }));
}

export function prerequisitesOf({ prerequisites }: Cause): number[] {
  return prerequisites.map(({ pull }) => pull);
}

/** The open backports of prerequisites. The bot tries again as each merges. */
export function awaitedBy({ prerequisites }: Cause): number[] {
  return prerequisites.flatMap(({ openBackport }) => openBackport ?? []);
}

export function describeCause(cause: Cause, target: string): string | undefined {
  if (cause.prerequisites.length > 0) {
    return `It applies cleanly after ${pullLinks(prerequisitesOf(cause))}.`;
  }
  const suspects = [
    cause.lacking.length > 0 && `${pullLinks(cause.lacking)}, which ${code(target)} lacks`,
    cause.onTarget.length > 0 && `${pullLinks(cause.onTarget)} on ${code(target)}`,
  ].filter(Boolean);
  if (suspects.length === 0) return undefined;
  return `Unproven cause: these lines were last changed by ${suspects.join(", and by ")}.`;
}

/** The best way on, as the end of a sentence that starts with "comment". */
export function nextStep(conflict: ConflictOutcome, target: string): string {
  const { cause, included, unsettled } = conflict;
  const prerequisites = prerequisitesOf(cause);
  const together = `${command([target], prerequisites)} to backport them together`;
  const draft = command([target], included, true);
  if (unsettled > 0) {
    return prerequisites.length > 0 ? together : `${draft} to get a draft to finish`;
  }
  const proposal = `${draft} to open the proposed resolution as a draft`;
  return prerequisites.length > 0 ? `${together}, or ${proposal}` : proposal;
}
