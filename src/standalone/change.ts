import { BACKPORT_LIMITS } from "../backport/common/limits.js";
import { findLanded, type Landed } from "../backport/pick/landed.js";
import type { HistoryCommit } from "../github/commits.js";
import type { Repository } from "../github/repository.js";
import { findCommits, listRange } from "../github/revisions.js";
import { type Pull, readPull } from "../github/source-pull.js";
import type { Commit } from "../merge/commit.js";
import { Refused } from "./refusal.js";
import { nameOf } from "./repositories.js";

/** What to pick, and the repository that has it. */
export interface Change extends Omit<Landed, "pull"> {
  origin: Repository;
  /** Present when it was named by its pull request. */
  pull?: Pull;
}

export const COMMIT_ID = /^[0-9a-f]{4,40}$/i;
/** No ref's name holds two dots together. */
const RANGE = /^((?:[^\s.]\.?)*[^\s.])\.\.((?:[^\s.]\.?)*[^\s.])$/;

export function isRevision(text: string): boolean {
  return COMMIT_ID.test(text) || RANGE.test(text);
}

/** What a merged pull request landed. Undefined when there is none of that number. */
export async function findPullChange(
  origin: Repository,
  number: number,
): Promise<Change | undefined> {
  const pull = (await readPull(origin, origin.id, number))?.pull;
  if (!pull) return undefined;
  if (!pull.landing) {
    throw new Refused("not-merged", `#${number} is not merged. Merge it, or name its commits.`);
  }
  return { ...(await findLanded(origin, pull.landing)), origin, pull };
}

export async function readPullChange(origin: Repository, number: number): Promise<Change> {
  const change = await findPullChange(origin, number);
  if (change) return change;
  throw new Refused("not-found", `${nameOf(origin)} has no pull request #${number}.`);
}

/** Commit ids and `A..B` ranges, in the order given. As in git, a repeated commit counts once. */
export async function readCommitChange(
  origin: Repository,
  revisions: string[],
  mainline: number | undefined,
): Promise<Change> {
  const ids: string[] = [];
  for (const revision of revisions) {
    ids.push(...(await idsOf(origin, revision)));
    refusePastLimit(ids.length);
  }
  const commits = (await findCommits(origin, ids)).map((commit, index) => {
    if (commit) return stepOf(commit, mainline);
    throw new Refused(
      "not-found",
      `${ids[index]} names no single commit of ${nameOf(origin)}. Check that it is pushed, or give more of its id.`,
    );
  });
  return { origin, commits: [...new Map(commits.map((commit) => [commit.id, commit])).values()] };
}

async function idsOf(origin: Repository, revision: string): Promise<string[]> {
  if (COMMIT_ID.test(revision)) return [revision.toLowerCase()];
  const [, from, to] = RANGE.exec(revision) ?? [];
  if (!from || !to) {
    throw new Refused("invalid", `"${revision}" is neither a commit id nor a range like A..B.`);
  }
  const range = await listRange(origin, { from, to }, BACKPORT_LIMITS.commits);
  if (!range) {
    throw new Refused(
      "not-found",
      `${revision} is no range of ${nameOf(origin)}. Check that both ends exist, and share history.`,
    );
  }
  refusePastLimit(range.count);
  if (range.count > 0) return range.ids;
  throw new Refused("invalid", `${revision} holds no commits. The older end comes first.`);
}

function refusePastLimit(count: number): void {
  if (count <= BACKPORT_LIMITS.commits) return;
  throw new Refused(
    "limit",
    `That is ${count} commits; the limit is ${BACKPORT_LIMITS.commits}. Pick them in parts.`,
  );
}

/** Git's `-m`: a merge commit needs it, and 1 suits any other commit too. */
function stepOf(commit: HistoryCommit, mainline: number | undefined): Commit {
  const { id, parents } = commit;
  if (parents.length > 1 && mainline === undefined) {
    throw new Refused(
      "invalid",
      `${id} is a merge commit. Name its mainline parent, which is usually 1 (git's -m 1).`,
    );
  }
  if (mainline === undefined || mainline === 1) return commit;
  const parent = parents[mainline - 1];
  if (!parent) throw new Refused("invalid", `${id} has no parent ${mainline}.`);
  return { ...commit, mainline, parent: parent.id, parentTree: parent.tree };
}
