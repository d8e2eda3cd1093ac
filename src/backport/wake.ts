import type { PullSummary } from "../github/pull-summary.js";
import type { Row } from "../report/status.js";
import type { Pass } from "./pass.js";
import { sourcesOf } from "./recognise.js";

// A pass changes only its own pull request's comment, so it asks for passes over the others.

const MAX_WOKEN = 50;

/** Where no comment can be written, each pass would ask again, and so without end. */
export async function wakeOnce(
  { repo, enqueue }: Pass,
  pull: number,
  reason: unknown,
): Promise<void> {
  await repo.cache.once(repo.id, ["wake", pull, reason], () => enqueue(pull).then(() => ""));
}

/** This pull request may be a backport, which its sources' comments follow. */
export async function wakeSources(pass: Pass): Promise<void> {
  for (const source of sourcesOf(pass, pass.pull).slice(0, MAX_WOKEN)) await pass.enqueue(source);
}

/**
 * This pull request may be a prerequisite. A conflict's comment mentions those, so when one of our
 * backports has moved on, the pull requests that mention us are the ones that may be waiting.
 */
export async function wakeDependents(
  pass: Pass,
  { rows, backports }: { rows: Row[]; backports: PullSummary[] },
  reported: Row[],
): Promise<void> {
  const { pull } = pass;
  // Without a comment to compare with, a backport made by hand may always be news.
  const isUnreported = rows.length === 0 && backports.length > 0;
  if (!isUnreported && statesOf(rows) === statesOf(reported)) return;

  // Only later ones, so that two pull requests never wake each other in turn.
  const mergedAt = ({ closedAt = "" }: PullSummary): number => Date.parse(closedAt);
  const dependents = pull.mentions
    .filter((other) => other.state === "merged" && other.base === pull.base)
    .filter((other) => (mergedAt(other) - mergedAt(pull) || other.number - pull.number) > 0);
  for (const number of new Set(dependents.slice(-MAX_WOKEN).map((other) => other.number))) {
    await pass.enqueue(number);
  }
}

function statesOf(rows: Row[]): string {
  return rows
    .flatMap(({ outcome }) => (outcome.kind === "backport" ? [outcome.pull, outcome.state] : []))
    .join();
}
