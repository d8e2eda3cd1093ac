import { refOf } from "../../github/branches.js";
import {
  type AttributedCommit,
  type HistoryCommit,
  isAncestor,
  readHistory,
} from "../../github/commits.js";
import { type Landing, readPullCommits } from "../../github/landing.js";
import type { Repository } from "../../github/repository.js";
import type { Commit } from "../../merge/commit.js";
import { CannotPick } from "../common/best-effort.js";
import { BACKPORT_LIMITS } from "../common/limits.js";
import { findRebasedCommits } from "./rebased.js";

/** What a pull request put on its base. */
export interface Landed {
  pull: number;
  /** Oldest first. */
  commits: Commit[];
  /** The pull request's own commits, to be used where they give the same tree as `commits`. */
  separately?: () => Promise<Commit[]>;
}

/** A rebase merge takes at most this many commits. */
const MAX_REBASED = 100;
/** The pull requests of a stack are marked as merged within moments of each other. */
const ONE_LANDING_MS = 60_000;

/** GitHub does not say how a pull request was merged, so this works it out from history. */
export async function findLanded(repo: Repository, landing: Landing): Promise<Landed> {
  const { number: pull, head, mergeCommit, mergeParents } = landing;
  if (mergeCommit?.id === head) return pushedAsTheyAre(repo, landing);

  const [parent, merged] = mergeParents;
  if (mergeCommit?.parents.length === 2 && merged?.id === head) {
    if (await bringsOthers(repo, landing, mergeCommit)) return pushedAsTheyAre(repo, landing);
    return { pull, commits: [mergeCommit], separately: () => ownCommits(repo, landing, merged) };
  }

  const isLinear = mergeCommit?.parents.length === 1;
  if (!isLinear || !mergeCommit.pulls.includes(pull) || parent?.id === head) {
    // Its commits may have reached the base with another push, which GitHub then names instead.
    const tip = mergeCommit?.id ?? refOf(landing.base);
    if (await isAncestor(repo, head, tip)) return pushedAsTheyAre(repo, landing);
  }
  if (!isLinear || isAnothers(mergeCommit, pull)) {
    throw new CannotPick("GitHub names no commit on the base branch as this pull request's own.");
  }
  if (landing.commitCount === 1 || (parent && isAnothers(parent, pull))) {
    return { pull, commits: [mergeCommit] };
  }

  const [own, history] = await Promise.all([
    readPullCommits(repo, pull),
    readHistory(repo, mergeCommit.id, Math.min(landing.commitCount + 1, MAX_REBASED)),
  ]);
  if (history.some(({ id }) => id === head)) return pushedAsTheyAre(repo, landing);
  const commits = findRebasedCommits(pull, own, history);
  if (commits) return { pull, commits };
  throw new CannotPick("Only some of this pull request's commits were found on the base branch.");
}

/** A stack can land as one merge commit, which then holds the pull requests below this one too. */
async function bringsOthers(
  repo: Repository,
  landing: Landing,
  { parent }: HistoryCommit,
): Promise<boolean> {
  const { forkPoint, mergedAt, base, commitCount } = landing;
  if (!forkPoint || !parent) return false;
  const wasThereBefore = forkPoint.merges.some(
    (merge) =>
      merge.base === base &&
      base === repo.defaultBranch &&
      Date.parse(merge.mergedAt) < Date.parse(mergedAt) - ONE_LANDING_MS,
  );
  // The branch below may have been merged in, where it is not the one that this was cut from.
  const own = commitCount > 1 && commitCount <= MAX_REBASED ? await commitsOf(repo, landing) : [];
  const mergedIn = own
    .flatMap(({ parents }) => parents.slice(1).map(({ id }) => id))
    .findLast((id) => !own.some((commit) => commit.id === id));
  for (const id of [wasThereBefore ? undefined : forkPoint.id, mergedIn]) {
    if (id && id !== parent && !(await isAncestor(repo, id, parent))) return true;
  }
  return false;
}

async function commitsOf(repo: Repository, { number, head }: Landing): Promise<HistoryCommit[]> {
  const read = async (): Promise<HistoryCommit[][]> => [await readPullCommits(repo, number)];
  const [commits = []] = await repo.cache.share(
    [repo.id, "PullCommits"],
    { wanted: [[number, head]] },
    read,
  );
  return commits;
}

export function isAnothers({ pulls }: AttributedCommit, pull: number): boolean {
  return pulls.length > 0 && !pulls.includes(pull);
}

/** None, where there are too many to keep apart. */
async function ownCommits(
  repo: Repository,
  landing: Landing,
  head: HistoryCommit,
): Promise<Commit[]> {
  if (landing.commitCount > MAX_REBASED) return [];
  const commits = landing.commitCount === 1 ? [head] : await commitsOf(repo, landing);
  return commits.filter(({ parents }) => parents.length <= 1);
}

async function pushedAsTheyAre(repo: Repository, landing: Landing): Promise<Landed> {
  const { number: pull, commitCount, mergeCommit, head } = landing;
  if (commitCount > BACKPORT_LIMITS.commits) {
    throw new CannotPick(
      `This pull request has ${commitCount} commits; the limit is ${BACKPORT_LIMITS.commits}, as GitHub lists no more.`,
    );
  }
  const isAtHand = commitCount === 1 && mergeCommit?.id === head;
  const own = isAtHand ? [mergeCommit] : await commitsOf(repo, landing);
  const byId = new Map(own.map((commit) => [commit.id, commit]));

  // Back from the head, to where the pull request began or last merged its base.
  const line: HistoryCommit[] = [];
  let commit = byId.get(head);
  for (; commit && commit.parents.length <= 1; commit = byId.get(commit.parent ?? "")) {
    line.unshift(commit);
  }
  if (!commit && line.length > 0 && line.length === commitCount) return { pull, commits: line };

  // That merge's step from the base holds all that came before it, resolved conflicts too.
  const outside = commit?.parents.filter(({ id }) => !byId.has(id)) ?? [];
  const [base] = outside;
  if (!commit || !base || outside.length > 1) {
    throw new CannotPick("This pull request's commits do not form one line from the base branch.");
  }
  const mainline = commit.parents.indexOf(base) + 1;
  const whole = { ...commit, mainline, parent: base.id, parentTree: base.tree };
  const separate = own.filter(({ parents }) => parents.length <= 1);
  return { pull, commits: [whole, ...line], separately: async () => separate };
}
