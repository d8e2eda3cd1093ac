import type { Landing } from "../../github/landing.js";
import type { LogEntry } from "../../github/log.js";
import type { Commit, Step } from "../../merge/commit.js";
import { type Arrival, arrivalOf } from "../../merge/coverage/arrival.js";
import { type Edit, editsOf } from "../../merge/coverage/edits.js";
import { originsOf } from "../../merge/message.js";
import type { Sha } from "../../merge/objects.js";
import type { Store } from "../../merge/store.js";
import { once } from "../common/best-effort.js";

/** A change that is looked for on branches. Each comparison is made once, and only when asked for. */
export interface Sought {
  /** None, where what the source landed could not be established. */
  commits: Commit[];
  edits(): Promise<Edit[]>;
  /** What these commits of a branch, oldest first, did about each edit. */
  arrivalIn(commits: Step[]): Promise<Arrival>;
}

/** Where words leave doubt, a commit is the change if it makes this share of the edits. */
export const CORRESPONDS = 0.5;
/** Committers' clocks can be wrong. */
const MARGIN_MS = 24 * 3_600_000;
const MERGE_OF_BASE = /^Merge (?:(?:remote-tracking )?branch|pull request|commit|tag) /;

export function soughtIn(store: Store, commits: Commit[]): Sought {
  const edits = once(() => editsOf(store, commits));
  const arrivals = new Map<string, Promise<Arrival>>();
  function arrivalIn(steps: Step[]): Promise<Arrival> {
    const step = { parentTree: steps[0]?.parentTree ?? "", tree: steps.at(-1)?.tree ?? "" };
    const key = step.parentTree + step.tree;
    const arrival = arrivals.get(key) ?? edits().then((all) => arrivalOf(store, all, step));
    arrivals.set(key, arrival);
    return arrival;
  }
  return { commits, edits, arrivalIn };
}

/** The time from which a branch's log can hold the change, in epoch milliseconds. */
export function earliestArrival(own: LogEntry[], commits: Commit[]): number {
  const times = [
    ...commits.map(({ author }) => Date.parse(author.date)),
    ...own.map(({ author }) => author.at),
  ];
  return Math.max(Math.min(Date.now(), ...times.filter(Number.isFinite)) - MARGIN_MS, 0);
}

/** The sets of commits that each make up the whole change. A branch needs all of any one. */
export function versionsOf(
  commits: Commit[],
  pull?: Pick<Landing, "own" | "commitCount">,
): Sha[][] {
  const isListed = pull && pull.own.length === pull.commitCount;
  // A squash holds its commits' `-x` lines among other work, so only the commits themselves count.
  const own: Pick<LogEntry, "id" | "message">[] = pull
    ? pull.own.filter(({ message }) => isListed && !MERGE_OF_BASE.test(message))
    : commits;
  const originals = own.flatMap(({ id, message }) => {
    const origins = originsOf(message);
    return origins.length > 0 ? origins : [id];
  });
  return [commits.map(({ id }) => id), own.map(({ id }) => id), originals];
}
