import type { PullSummary } from "../../github/pull-summary.js";
import { readSources, type Source } from "../../github/sources.js";
import { openBackportIn } from "../../state/outcome.js";
import type { PullEvent } from "../../state/records.js";
import type { Row } from "../../state/status.js";
import type { Pass } from "../common/pass.js";
import { claimsOf, factsOf } from "../evidence/claims.js";
import { findRevertedPulls } from "../evidence/reverts.js";
import { configWatchersOf, originWatchersOf } from "./grounds.js";
import {
  everyWatcherOf,
  listedPaths,
  MAX_RECHECKS_OF_OPEN,
  MAX_WOKEN,
  type News,
  pullKey,
  watchAsBackport,
  watchersOf,
} from "./watches.js";

// A pass changes only its own pull request's status comment, so it asks for passes over others.
// Only a webhook or a new backport does that, so passes cannot keep each other going.

export function wakeBy({
  number: by,
  state,
  base,
}: Pick<PullSummary, "number" | "state" | "base">): PullEvent {
  return { kind: "wake", by, state, base };
}

/** The latest event that says that the branch has moved. */
export function moveOf(events: PullEvent[], branch?: string): PullEvent | undefined {
  return events.findLast((event) =>
    event.kind === "push"
      ? event.branch === (branch ?? event.branch)
      : event.kind === "wake" && event.state === "merged" && event.base === (branch ?? event.base),
  );
}

/** The commits whose checks a merge queue waits for. */
export function mergeGroupsIn(events: PullEvent[]): string[] {
  return events.flatMap((event) => (event.kind === "merge-group" ? event.head : []));
}

export function isRerun(events: PullEvent[]): boolean {
  return events.some(({ kind }) => kind === "rerun");
}

/** Asks for passes over the pull requests whose rows this one's news may change. */
export async function wakeAffected(pass: Pass): Promise<void> {
  const { repo, pull, events, records } = pass;
  const pulls = mentionedWaiters(pass);
  const hasMerged = hasJustMerged(pass);
  const reverted = hasMerged ? await readSources(repo, await findRevertedPulls(repo, pull)) : [];
  if (hasMerged || events.some(({ kind }) => kind === "pull" || kind === "unknown")) {
    const sources = claimsOf(pass, pull);
    if (sources.length > 0) await watchAsBackport(pass, pull, pull.state === "open");
    const { id: after, parent: before } = pull.landing?.mergeCommit ?? {};
    const move = hasMerged ? { before, after, isRevert: reverted.length > 0 } : undefined;
    const news = { ...newsOf(pull, pull.base, sources), move };
    // A backport that was opened ahead of its source can be reviewed only now.
    const early = pull.mentions.filter(
      (one) => hasMerged && one.state === "open" && claimsOf(pass, one).includes(pull.number),
    );
    const isTopicEnded = pull.state !== "open" && !pull.isFromFork;
    pulls.push(
      ...sources,
      ...(hasMerged ? await followUpsOf(pass, sources) : []),
      ...reverted.flatMap((one) => [one.number, ...claimsOf(pass, one), ...holdersOf(pass, one)]),
      ...(move ? await originWatchersOf(records, { ...news, isRevert: move.isRevert }) : []),
      ...(hasMerged || sources.length > 0 ? await watchersOf(records, news) : []),
      ...(await everyWatcherOf(records, pullKey(pull.number))),
      ...early.slice(0, MAX_RECHECKS_OF_OPEN).map(({ number }) => number),
      ...(isTopicEnded ? await everyWatcherOf(records, pull.branch) : []),
      ...(isTopicEnded
        ? await originWatchersOf(records, {
            branch: pull.branch,
            paths: undefined,
            isRevert: false,
          })
        : []),
    );
  }
  await wake(pass, pulls, wakeBy(pull));
  // An App that gets no push events still hears of a merge.
  if (hasMerged && pull.base === repo.defaultBranch) {
    const before = pull.landing?.mergeCommit?.parent;
    const watchers = await configWatchersOf(records, undefined, {
      paths: listedPaths(pull),
      before,
    });
    await wake(
      pass,
      watchers.map((one) => one.pull),
      { kind: "config", before },
    );
  }

  // A move that concerns an open backport's own files may have made it stale.
  const move = pull.state === "open" && moveOf(events, pull.base);
  // Two open pull requests can claim each other, so only merged ones are told.
  const claimed = move ? await readSources(repo, claimsOf(pass, pull)) : [];
  const merged = claimed.flatMap(({ number, landing }) => (landing ? number : []));
  if (move) await wake(pass, merged, move);
}

/** Their advice depends on which branches have these pull requests. */
export async function followUpsOf({ records }: Pass, pulls: number[]): Promise<number[]> {
  const found = await Promise.all(pulls.map((pull) => records.followUps(pull).read()));
  return found.flatMap((followUps) => [...followUps.keys()].map(Number));
}

/** The sources of the bot's open backports that hold this pull request through `--with`. */
function holdersOf(pass: Pass, { mentions, number }: Source): number[] {
  return mentions
    .flatMap((one) => (one.state === "open" && factsOf(pass, one)) || [])
    .flatMap(({ source, included }) => (included.includes(number) ? source : []));
}

function hasJustMerged({ pull, events }: Pass): boolean {
  return (
    pull.state === "merged" && events.some(({ kind }) => kind === "merge" || kind === "unknown")
  );
}

function newsOf(pull: Source, branch: string, others: number[]): News {
  return { branch, pulls: [pull.number, ...others], paths: listedPaths(pull) };
}

async function wake(pass: Pass, pulls: number[], event: PullEvent): Promise<void> {
  for (const number of new Set(pulls)) {
    if (number !== pass.pull.number) await pass.enqueue(number, event);
  }
}

/** The review check and the clean label are kept by each backport's own pass, and depend on its source's row. */
export function wakeBackports(pass: Pass, { outcome, others = [] }: Row): Promise<void> {
  const pulls = [openBackportIn(outcome) ?? [], others.map(({ pull }) => pull)].flat();
  return wake(pass, pulls, wakeBy(pass.pull));
}

/** The bot's own events start no job, so the pass that opens a backport tells those who wait. */
export async function wakeAfterOpening(pass: Pass, target: string, number: number): Promise<void> {
  const watchers = await watchersOf(pass.records, newsOf(pass.pull, target, []));
  await wake(pass, watchers, wakeBy({ number, state: "open", base: target }));
}

/**
 * A wait that version 1 reported, or one whose watch was lost with the queue, is known only by its
 * comment's mention of this pull request. Only later merges are woken, so this ends too.
 */
function mentionedWaiters({ pull, events }: Pass): number[] {
  const hasArrived = events.some(
    (event) => event.kind === "wake" && event.state === "merged" && event.base !== pull.base,
  );
  const mergedAt = ({ closedAt = "" }: PullSummary): number => Date.parse(closedAt);
  return pull.mentions
    .filter((other) => hasArrived && other.state === "merged" && other.base === pull.base)
    .filter((other) => (mergedAt(other) - mergedAt(pull) || other.number - pull.number) > 0)
    .slice(-MAX_WOKEN)
    .map(({ number }) => number);
}
