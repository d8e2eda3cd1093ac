import { readCommitsOnce } from "../../github/commits.js";
import { readLandings } from "../../github/landing.js";
import type { LogEntry } from "../../github/log.js";
import type { PullSummary } from "../../github/pull-summary.js";
import type { Repository } from "../../github/repository.js";
import type { Source } from "../../github/sources.js";
import { type Commit, inverse, subjectOf, withoutPullNumber } from "../../merge/commit.js";
import { ATTEMPTS, countFates, MADE, shareOf } from "../../merge/coverage/arrival.js";
import { originsOf, revertsOf } from "../../merge/message.js";
import type { Sha } from "../../merge/objects.js";
import { orNothing } from "../common/best-effort.js";
import { CORRESPONDS, type Sought } from "./change.js";

/** The ways in which a revert can name a change. */
export interface Identity {
  ids: Sha[];
  pulls: number[];
  subjects: string[];
}

const MAX_REVERTED = 10;
const MAX_COMPARED = 5;
const MAX_CLAIMED = 20;
/** What GitHub's Revert button writes, and what people write in its place. */
const REVERTS_PULL =
  /^(?:this (?:pr |pull request )?)?revert(?:s|ing)?:? (?:of )?(?:pr |pull request )?(?:https?:\/\/[\w.:-]{1,100}\/)?([\w.-]{1,100}\/[\w.-]{1,100})?(?:#|\/pull\/)(\d{1,9})\b/gim;
/** Git's subject for the revert of a squashed pull request. */
const QUOTED_PULL = /^Revert ".{0,400} \(#(\d{1,9})\)"(?!")/gm;

type Named = Pick<Repository, "owner" | "name">;

export function isRevert(repo: Named, { message }: Pick<LogEntry, "message">): boolean {
  const named = revertsOf(message).length + pullsRevertedIn(repo, message).length;
  return named > 0 || /^Revert "/.test(message);
}

/** The commit of a log that says that it reverts the change, unless a later one reverted that in turn. */
export function findRevert(repo: Named, log: LogEntry[], change: Identity): LogEntry | undefined {
  return findReverts(repo, log, change)[0];
}

function findReverts(repo: Named, log: LogEntry[], change: Identity): LogEntry[] {
  const standing: LogEntry[] = [];
  // Newest first, so each revert's own reverts are known by the time that it is reached.
  for (const entry of log.filter((one) => isRevert(repo, one))) {
    const subject = subjectOf(entry);
    const identity = {
      ids: [entry.id, ...originsOf(entry.message)],
      pulls: (/\(#(\d+)\)$/.exec(subject)?.slice(1) ?? []).map(Number),
      subjects: [subject],
    };
    if (!standing.some((later) => reverts(repo, later, identity))) standing.push(entry);
  }
  return standing.filter((entry) => !change.ids.includes(entry.id) && reverts(repo, entry, change));
}

export function joined(identities: Identity[]): Identity {
  return {
    ids: identities.flatMap(({ ids }) => ids),
    pulls: identities.flatMap(({ pulls }) => pulls),
    subjects: identities.flatMap(({ subjects }) => subjects),
  };
}

/** A change that no commit names is known only by its content, and so is its revert. */
export async function findRevertByContent(
  repo: Repository,
  sought: Sought,
  log: LogEntry[],
): Promise<LogEntry | undefined> {
  const entries = log
    .toSorted((a, b) => Number(isRevert(repo, b)) - Number(isRevert(repo, a)))
    .slice(0, MAX_COMPARED);
  const commits = await readCommitsOnce(
    repo,
    entries.map(({ id }) => id),
  );
  for (const [index, commit] of commits.entries()) {
    if (commit && (await undoes(commit, sought))) return entries[index];
  }
  return undefined;
}

/**
 * The commit that says that it reverts a merged pull request on its own branch, and does. A revert
 * that was made on another branch first names one of the `backports`.
 */
export async function findRevertOnBase(
  repo: Repository,
  { source, sought, backports }: { source: Source; sought: Sought; backports: Identity[] },
  log: LogEntry[],
): Promise<Sha | undefined> {
  const ids = [...sought.commits, ...source.own].map(({ id }) => id);
  const later = logSince(log, ids);
  const subjects = [source.title, ...sought.commits.map(subjectOf)];
  const change = joined([{ ids, pulls: [source.number], subjects }, ...backports]);
  const named = findReverts(repo, later, change).slice(0, MAX_CLAIMED);
  // A squash can drop the line that says so, and leave it only in the description.
  const claimants = revertClaimants(repo, source, change.pulls);
  const [commits, landings] = await Promise.all([
    readCommitsOnce(
      repo,
      named.map(({ id }) => id),
    ),
    readLandings(
      repo,
      claimants.slice(-MAX_CLAIMED).map(({ number }) => number),
    ),
  ]);
  for (const [index, { id }] of named.entries()) {
    const commit = commits[index];
    // Where there is nothing to compare, the word of a commit on that branch stands.
    const arrival =
      commit && sought.commits.length > 0 && (await orNothing(sought.arrivalIn([inverse(commit)])));
    if (!arrival || countFates(arrival, ...ATTEMPTS) > 0) return id;
  }
  for (const { mergeCommit: commit, number } of landings
    .filter((one) => one !== undefined)
    .reverse()) {
    const identity = commit && { ids: [commit.id], pulls: [number], subjects: [subjectOf(commit)] };
    if (identity && !findRevert(repo, later, identity) && (await undoes(commit, sought)))
      return commit.id;
  }
  return undefined;
}

/** The pull requests that merged into the source's base, and say that they revert one of `pulls`. */
export function revertClaimants(repo: Named, source: Source, pulls: number[]): PullSummary[] {
  return source.mentions.filter(
    ({ state, base, title, body }) =>
      state === "merged" &&
      base === source.base &&
      revertedIn(repo, `${title}\n${body}`).pulls.some((pull) => pulls.includes(pull)),
  );
}

/** The entries that came after those commits. */
export function logSince(log: LogEntry[], ids: Sha[]): LogEntry[] {
  const landedAt = log.findIndex(({ id }) => ids.includes(id));
  return landedAt < 0 ? log : log.slice(0, landedAt);
}

export async function undoes(commit: Commit, sought: Sought): Promise<boolean> {
  const arrival = await orNothing(sought.arrivalIn([inverse(commit)]));
  return arrival !== undefined && shareOf(arrival, ...MADE) >= CORRESPONDS;
}

/** The pull requests that a merged one says it reverts. */
export async function findRevertedPulls(repo: Repository, source: Source): Promise<number[]> {
  const named = revertedBy(repo, source);
  const commits = await readCommitsOnce(
    repo,
    named.commits.filter(({ length }) => length === 40),
  );
  const pulls = [...commits.flatMap((commit) => commit?.pulls ?? []), ...named.pulls];
  return [...new Set(pulls)].filter((pull) => pull !== source.number).slice(0, MAX_REVERTED);
}

export function revertedBy(
  repo: Named,
  { title, body, landing }: Source,
): { commits: string[]; pulls: number[] } {
  const { own = [], mergeCommit } = landing ?? {};
  return revertedIn(
    repo,
    [title, body, mergeCommit?.message, ...own.map(({ message }) => message)].join("\n"),
  );
}

export function revertedIn(repo: Named, text: string): { commits: string[]; pulls: number[] } {
  const quoted = [...text.matchAll(QUOTED_PULL)].map(([, number]) => Number(number));
  return {
    commits: [...new Set(revertsOf(text))].slice(0, MAX_REVERTED),
    pulls: [...new Set([...pullsRevertedIn(repo, text), ...quoted])].slice(0, MAX_REVERTED),
  };
}

function reverts(repo: Named, { message }: LogEntry, { ids, pulls, subjects }: Identity): boolean {
  const [commits, numbers] = [revertsOf(message), pullsRevertedIn(repo, message)];
  if (commits.some((start) => ids.some((id) => id.startsWith(start)))) return true;
  if (numbers.some((number) => pulls.includes(number))) return true;
  // Many changes share a subject, so it counts only where the message names nothing better.
  const quoted = /^Revert "(.*)"/.exec(message)?.[1];
  const number = / \(#(\d+)\)$/.exec(quoted ?? "")?.[1];
  const isUnnamed = quoted !== undefined && commits.length + numbers.length === 0;
  const isAnothers = number !== undefined && pulls.length > 0 && !pulls.includes(Number(number));
  return (
    isUnnamed && !isAnothers && subjects.map(withoutPullNumber).includes(withoutPullNumber(quoted))
  );
}

function pullsRevertedIn({ owner, name }: Named, text: string): number[] {
  const here = `${owner}/${name}`.toLowerCase();
  return [...text.matchAll(REVERTS_PULL)]
    .filter(([, place = here]) => place.toLowerCase() === here)
    .map(([, , number]) => Number(number));
}
