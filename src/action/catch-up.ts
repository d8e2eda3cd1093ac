import { CATCH_UP_MS } from "../backport/common/missed-events.js";
import { readStatus } from "../backport/common/own-comments.js";
import { matchBranch } from "../config/branch-spelling.js";
import { listBranches, readBranches } from "../github/branches.js";
import { readRecentPulls } from "../github/recent-pulls.js";
import { openBackportIn } from "../state/outcome.js";
import type { Status } from "../state/status.js";
import type { Agenda } from "./agenda.js";
import { isDue } from "./due.js";
import type { WorkflowEvent } from "./event.js";
import { jobsForMoves } from "./moves.js";
import { type Project, restoreWatches } from "./watches.js";

// A concurrency group drops all but its newest pending run, and what the workflow's own token does
// starts no run at all. So each run looks on GitHub for what others may have left undone.

/** A dropped run's event came while the run before this one was working. */
const RECENT_MS = 15 * 60_000;
/** The waiting requests of this many pull requests are found, however old they are. */
const PULLS_READ = 200;

/** Adds the passes that are due, oldest first, so that two runs at once work in the same order. */
export async function catchUp(
  project: Project,
  event: WorkflowEvent,
  agenda: Agenda,
): Promise<void> {
  const { repo, bot } = project;
  const [pulls, branches] = await Promise.all([
    readRecentPulls(repo, agenda.since, [], { atLeast: PULLS_READ, withLabelChanges: true }),
    listBranches(repo),
  ]);
  // An event can bear an old time, as a deleted comment does, and a runner's clock can be behind.
  agenda.since = Math.max(agenda.since, ...pulls.map(({ updatedAt }) => updatedAt - CATCH_UP_MS));
  const recentSince = Math.max(event.at - RECENT_MS, agenda.since);
  const all = pulls
    .sort((a, b) => a.updatedAt - b.updatedAt || a.number - b.number)
    .map((pull) => ({ pull, status: readStatus(bot, pull.comments).status }));
  const watched = await restoreWatches(project, all);
  const backports = all.flatMap(({ status }) =>
    status.rows.flatMap(({ outcome }) => openBackportIn(outcome) ?? []),
  );
  const logs = new Map(watched.map((branch) => [branch, recentSince]));
  const read = await readBranches(repo, { logs, pulls: [...new Set(backports)] });

  for (const { number, state } of read.pulls) if (state !== "open") agenda.addMissed(number);
  for (const one of all) {
    const { number } = one.pull;
    if (await isDue(project, { all, branches, recentSince, since: agenda.since }, one))
      agenda.addMissed(number);
    for (const branch of newBranchesOf(one.status, branches))
      agenda.add(number, { kind: "push", branch, after: "" });
  }
  for (const [{ pull }, move] of await jobsForMoves(project, read.logs, event.push))
    agenda.add(pull, move);
}

/** Those that have been cut since a row said that there is none. */
function newBranchesOf({ rows }: Status, branches: string[]): string[] {
  return rows
    .filter(({ outcome }) => outcome.kind === "no-branch")
    .map(({ target }) => matchBranch(target, branches))
    .flatMap((match) => (match.kind === "branch" ? match.name : []));
}
