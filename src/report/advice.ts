import { formatCommand } from "../config/commands.js";
import type { Cause, ConflictOutcome } from "../state/outcome.js";
import type { Row } from "../state/status.js";
import { code, listed, pullLinks } from "./markdown.js";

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
export function together(targets: string[], conflict: Advisable): string {
  return command(targets, neededBy(conflict));
}

function neededBy({ cause, included }: Advisable): number[] {
  return [...included, ...prerequisitesOf(cause)].sort((a, b) => a - b);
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
  const { pushed = [] } = cause;
  const missing = listed([...cause.lacking.map((pull) => `#${pull}`), ...pushed]);
  if (cause.isProven) {
    return `It applies cleanly after ${missing}. No pull request brought ${pushed.length > 1 ? "those commits" : "that commit"}, so pick ${pushed.length > 1 ? "them" : "it"} by hand; the bot then tries again.`;
  }
  const suspects = [
    missing && `${missing}, which ${code(target)} lacks`,
    cause.onTarget.length > 0 && `${pullLinks(cause.onTarget)} on ${code(target)}`,
  ].filter(Boolean);
  if (suspects.length === 0) return undefined;
  return `Unproven cause: these lines were last changed by ${suspects.join(", and by ")}.`;
}

/** A long chain of prerequisites brings more to a release branch than a fix should. */
export function hasShortProof({ prerequisites }: Cause): boolean {
  return prerequisites.length > 0 && prerequisites.length <= SHORT_PROOF;
}

/** A command that gets past a conflict, and what it does, as the end of a sentence. */
export interface Way {
  kind: "together" | "draft";
  /** The pull requests after `--with`. */
  pulls: number[];
  result: string;
}

/** The best first. */
export function waysPast(conflict: ConflictOutcome): [Way, ...Way[]] {
  const { cause, included, unsettled } = conflict;
  const result =
    unsettled > 0 ? "get a draft to finish" : "open the proposed resolution as a draft";
  const draft: Way = { kind: "draft", pulls: included, result };
  if (cause.prerequisites.length === 0) return [draft];
  const all: Way = {
    kind: "together",
    pulls: neededBy(conflict),
    result: "backport them together",
  };
  return hasShortProof(cause) ? [all, draft] : [draft, all];
}

export function commandOf({ kind, pulls }: Way, targets: string[]): string {
  return command(targets, pulls, kind === "draft");
}

/** The targets that the same command is best for, this one among them. */
export function sharingAWay(
  outcome: ConflictOutcome,
  rows: Pick<Row, "target" | "outcome">[],
): string[] {
  const keyOf = (one: ConflictOutcome): string =>
    `${commandOf(waysPast(one)[0], [])} ${awaitedBy(one.cause).length > 0}`;
  return rows.flatMap((row) =>
    row.outcome.kind === "conflict" && keyOf(row.outcome) === keyOf(outcome) ? row.target : [],
  );
}
