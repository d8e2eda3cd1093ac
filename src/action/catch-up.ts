import { mayBeOwn, readStatus, repliesIn } from "../backport/common/own-comments.js";
import { claimsOf } from "../backport/evidence/claims.js";
import { commandId } from "../backport/requests/commands.js";
import { matchBranch } from "../config/branch-spelling.js";
import { MAY_HOLD_A_COMMAND } from "../config/commands.js";
import { targetsOfLabel, targetsOfMilestone } from "../config/labels.js";
import { listBranches, readBranches } from "../github/branches.js";
import { type RecentPull, readRecentPulls } from "../github/recent-pulls.js";
import { listRequested } from "../standalone/requested.js";
import { openBackportIn } from "../state/outcome.js";
import type { PullEvent } from "../state/records.js";
import type { Status } from "../state/status.js";
import type { WorkflowEvent } from "./event.js";
import { jobsForMoves } from "./moves.js";
import { type Agenda, addTo } from "./passes.js";
import { type Project, type Reported, restoreWatches } from "./watches.js";

// A concurrency group drops all but its newest pending run, and what the workflow's own token does
// starts no run at all. So each run looks on GitHub for what others may have left undone.

/** A dropped run's event came while the run before this one was working. */
const RECENT_MS = 15 * 60_000;
/** A label or command that is older, and has no answer, is taken to be from before the workflow. */
const REQUEST_MS = 24 * 3_600_000;
/** The waiting requests of this many pull requests are found, however old they are. */
const PULLS_READ = 200;

export function missedSince({ at }: WorkflowEvent): PullEvent {
  return { kind: "missed", since: at - REQUEST_MS };
}

/** Adds the passes that are due, oldest first, so that two runs at once work in the same order. */
export async function catchUp(
  project: Project,
  event: WorkflowEvent,
  agenda: Agenda,
): Promise<void> {
  const { repo, bot } = project;
  const [pulls, branches] = await Promise.all([
    readRecentPulls(repo, event.at - REQUEST_MS, [], PULLS_READ),
    listBranches(repo),
  ]);
  const all = pulls
    .sort((a, b) => a.updatedAt - b.updatedAt || a.number - b.number)
    .map((pull) => ({ pull, status: readStatus(bot, pull.comments).status }));
  const watched = await restoreWatches(project, all);
  const backports = all.flatMap(({ status }) =>
    status.rows.flatMap(({ outcome }) => openBackportIn(outcome) ?? []),
  );
  const logs = new Map(watched.map((branch) => [branch, event.at - RECENT_MS]));
  const now = await readBranches(repo, { logs, pulls: [...new Set(backports)] });

  for (const { number, state } of now.pulls)
    if (state !== "open") addTo(agenda, number, missedSince(event));
  for (const one of all) {
    if (await isDue(project, one, branches, event.at))
      addTo(agenda, one.pull.number, missedSince(event));
    for (const branch of newBranchesOf(one.status, branches))
      addTo(agenda, one.pull.number, { kind: "push", branch, after: "" });
  }
  for (const [{ pull }, move] of await jobsForMoves(project, now.logs, event.push))
    addTo(agenda, pull, move);
}

async function isDue(
  project: Project,
  { pull, status }: Reported,
  branches: string[],
  at: number,
): Promise<boolean> {
  const { config, bot } = project;
  if (pull.updatedAt < at - REQUEST_MS) return false;
  const commands = pull.comments.filter(
    (comment) => !mayBeOwn(bot, comment) && MAY_HOLD_A_COMMAND.test(comment.body),
  );
  const asks =
    status.rows.length + commands.length > 0 ||
    MAY_HOLD_A_COMMAND.test(pull.body) ||
    pull.labels.some((label) => targetsOfLabel(label, config).length > 0) ||
    (pull.milestone !== undefined && targetsOfMilestone(pull.milestone, config).length > 0);
  if (pull.updatedAt >= at - RECENT_MS) {
    // Any merge can be a revert or a follow-up, and `require_decision` concerns every open one.
    const concernsAll = pull.isMerged
      ? (pull.mergedAt ?? 0) >= at - RECENT_MS
      : config.require_decision;
    return asks || concernsAll || claimsOf(project, pull).length > 0;
  }
  if (!asks || !pull.isMerged) return false;
  const answered = [...status.accepted, ...repliesIn(bot, pull.comments).map(({ to }) => to)];
  const hasNewCommand = commands.some(
    (comment) => comment.writtenAt >= at - REQUEST_MS && !answered.includes(commandId(comment)),
  );
  return hasNewCommand || hasFailed(status) || hasUnanswered(project, pull, status, branches);
}

function hasFailed({ rows, failure, problems }: Status): boolean {
  return (
    failure !== undefined ||
    problems.length > 0 ||
    rows.some(
      ({ outcome }) =>
        outcome.kind === "retrying" || (outcome.kind === "refused" && outcome.reason === "failed"),
    )
  );
}

async function hasUnanswered(
  project: Project,
  pull: RecentPull,
  status: Status,
  branches: string[],
): Promise<boolean> {
  const requested = await listRequested(
    { ...project, branches, unknowns: new Set() },
    pull,
    status,
  );
  return requested.some(({ row }) => !row);
}

/** Those that have been cut since a row said that there is none. */
function newBranchesOf({ rows }: Status, branches: string[]): string[] {
  return rows
    .filter(({ outcome }) => outcome.kind === "no-branch")
    .map(({ target }) => matchBranch(target, branches))
    .flatMap((match) => (match.kind === "branch" ? match.name : []));
}
