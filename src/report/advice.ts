import { formatCommand } from "../config/commands.js";
import type { Cause, ConflictOutcome } from "../state/outcome.js";
import { code, pullLinks } from "./markdown.js";

// What to say about a conflict: why it is there, and the one step that gets past it.

const SHORT_PROOF = 3;

export function command(targets: string[], prerequisites: number[] = [], draft = false): string {
  return code(formatCommand({ kind: "backport", targets, prerequisites, draft }));
}

export function doneCommand(targets: string[]): string {
  return code(formatCommand({ kind: "done", targets }));
}

export function prerequisitesOf({ prerequisites }: Cause): number[] {
  return prerequisites.map(({ pull }) => pull);
}

/** The open backports of prerequisites. The bot tries again as each merges. */
export function awaitedBy({ prerequisites }: Cause): number[] {
  return prerequisites.flatMap(({ openBackport }) => openBackport ?? []);
}

type Advisable = Pick<ConflictOutcome, "cause" | "included">;

/** The command that adds the prerequisites to what `--with` has named already. */
export function together(target: string, { cause, included }: Advisable): string {
  return command(
    [target],
    [...included, ...prerequisitesOf(cause)].sort((a, b) => a - b),
  );
}

export function describeCause({ cause, included }: Advisable, target: string): string | undefined {
  if (cause.isPending) return "The bot is still looking for the cause.";
  if (cause.isInHistory) {
    return `${code(target)} has this commit in its history and has changed those lines since, so it may need no backport.`;
  }
  if (cause.prerequisites.length > 0) {
    const subject = included.length > 0 ? `With ${pullLinks(included)}, it` : "It";
    return `${subject} applies cleanly after ${pullLinks(prerequisitesOf(cause))}.`;
  }
  const suspects = [
    cause.lacking.length > 0 && `${pullLinks(cause.lacking)}, which ${code(target)} lacks`,
    cause.onTarget.length > 0 && `${pullLinks(cause.onTarget)} on ${code(target)}`,
  ].filter(Boolean);
  if (suspects.length === 0) return undefined;
  return `Unproven cause: these lines were last changed by ${suspects.join(", and by ")}.`;
}

/** A long chain of prerequisites brings more to a release branch than a fix should. */
export function hasShortProof({ prerequisites }: Cause): boolean {
  return prerequisites.length > 0 && prerequisites.length <= SHORT_PROOF;
}

/** The ways on, the best first, each as the end of a sentence that starts with "comment". */
export function nextSteps(
  { cause, included, unsettled }: ConflictOutcome,
  target: string,
  isDraftAdvised = false,
): string[] {
  const result =
    unsettled > 0 ? "get a draft to finish" : "open the proposed resolution as a draft";
  const draft = isDraftAdvised ? [] : [`${command([target], included, true)} to ${result}`];
  if (cause.prerequisites.length === 0) return draft;
  const all = `${together(target, { cause, included })} to backport them together`;
  return hasShortProof(cause) ? [all, ...draft] : [...draft, all];
}
