import type { PullSummary } from "../../github/pull-summary.js";
import { readSources } from "../../github/sources.js";
import type { PullEvent } from "../../state/records.js";
import type { Row } from "../../state/status.js";
import { holdBackportsOf } from "../act/disarm.js";
import type { Pass } from "../common/pass.js";
import { claimsOf } from "../evidence/claims.js";
import { findRevertedPulls } from "../evidence/reverts.js";
import {
  MAX_RECHECKS_OF_OPEN,
  MAX_WOKEN,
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

export function hasMergedInto(events: PullEvent[], branch: string): boolean {
  return events.some(
    (event) => event.kind === "wake" && event.state === "merged" && event.base === branch,
  );
}

/** Asks for passes over the pull requests whose rows this one's news may change. */
export async function wakeAffected(pass: Pass): Promise<void> {
  const { repo, pull, events, records } = pass;
  const pulls = new Set(mentionedWaiters(pass));
  const add = (numbers: number[]): void => {
    for (const number of numbers) if (number !== pull.number) pulls.add(number);
  };
  const hasMerged =
    pull.state === "merged" && events.some(({ kind }) => kind === "merge" || kind === "unknown");
  if (hasMerged || events.some(({ kind }) => kind === "pull" || kind === "unknown")) {
    const sources = claimsOf(pass, pull);
    add(sources);
    if (sources.length > 0) await watchAsBackport(pass, pull, pull.state === "open");
    const reverted = hasMerged ? await readSources(repo, await findRevertedPulls(repo, pull)) : [];
    add(reverted.flatMap((one) => [one.number, ...claimsOf(pass, one)]));
    await holdBackportsOf(pass, reverted);
    if (hasMerged || sources.length > 0) {
      add(await watchersOf(pass, pull.base, { hasMerged, isRevert: reverted.length > 0 }));
    }
    add([...(await records.watches(pullKey(pull.number)).read()).keys()].map(Number));
    // A backport that was opened ahead of its source can be reviewed only now.
    const early = pull.mentions.filter(
      (one) => hasMerged && one.state === "open" && claimsOf(pass, one).includes(pull.number),
    );
    add(early.slice(0, MAX_RECHECKS_OF_OPEN).map(({ number }) => number));
    if (pull.state !== "open" && !pull.isFromFork) {
      add([...(await records.watches(pull.branch).read()).keys()].map(Number));
    }
  }
  for (const number of pulls) await pass.enqueue(number, wakeBy(pull));

  // A merge that concerns an open backport's own files may have made it stale.
  const merge =
    pull.state === "open" && events.findLast((event) => hasMergedInto([event], pull.base));
  if (!merge) return;
  // Two open pull requests can claim each other, so only merged ones are told.
  for (const { number, state } of await readSources(repo, claimsOf(pass, pull))) {
    if (state === "merged") await pass.enqueue(number, merge);
  }
}

/** Whether a stranger's pick has earned `clean_label` depends on its source's row. */
export async function wakeHandMade(pass: Pass, { outcome, others = [] }: Row): Promise<void> {
  if (pass.config.clean_label === undefined) return;
  const isShown = outcome.kind === "backport" && outcome.byHand && outcome.state === "open";
  for (const { pull } of isShown ? [outcome, ...others] : others)
    await pass.enqueue(pull, wakeBy(pass.pull));
}

/** The bot's own events start no job, so the pass that opens a backport tells those who wait. */
export async function wakeAfterOpening(pass: Pass, target: string, number: number): Promise<void> {
  const event = wakeBy({ number, state: "open", base: target });
  for (const watcher of await watchersOf(pass, target, { hasMerged: false, isRevert: false })) {
    if (watcher !== pass.pull.number) await pass.enqueue(watcher, event);
  }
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
