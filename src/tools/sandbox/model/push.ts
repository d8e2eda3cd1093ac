import type { Commit } from "../git/commit.js";
import { type ChangedFile, changedPaths } from "../git/diff.js";
import { fewAncestorsOf, isAncestor, lineFrom } from "../git/history.js";
import { gitLines } from "../git/run.js";
import type { GitRepository } from "./git-repository.js";

/** A branch was created (no `before`), moved, or deleted (no `after`). */
export interface Push {
  repo: GitRepository;
  branch: string;
  before: string | undefined;
  after: string | undefined;
  sender: string;
  /** The tip of every branch, this one too. It changes with the next push. */
  tips: ReadonlyMap<string, string>;
}

export interface PushedCommit extends Commit {
  /** No other branch is known to have it. */
  isDistinct: boolean;
  /** Against the first parent. Undefined where a partial copy of a repository lacks that. */
  files: ChangedFile[] | undefined;
}

export interface PushContents {
  isForced: boolean;
  /** Oldest first. */
  commits: PushedCommit[];
  head: PushedCommit | undefined;
}

/** Histories up to this long are walked in memory. */
const SMALL_HISTORY = 200;

export async function readPush(push: Push): Promise<PushContents> {
  const { repo, before, after } = push;
  if (!after) return { isForced: false, commits: [], head: undefined };
  const elsewhere = await heldElsewhere(push);
  // A new branch lists what no other branch has. Where that is dear to find, it lists nothing.
  const { isForced, oids } = before
    ? await movedOver(repo, before, after)
    : { isForced: false, oids: (elsewhere && (await commitsBeyond(repo, elsewhere, after))) ?? [] };

  const describe = async (oid: string): Promise<PushedCommit> => {
    const commit = await repo.objects.commit(oid);
    const files = await changedPaths(repo.objects, commit.parents[0], oid).catch(() => undefined);
    return {
      ...commit,
      isDistinct: !elsewhere?.has(oid),
      files: files?.slice(0, repo.world.limits.pushFiles),
    };
  };
  const commits = await Promise.all(oids.slice(-repo.world.limits.pushCommits).map(describe));
  return { isForced, commits, head: commits.at(-1) ?? (await describe(after)) };
}

/** The commits of the other branches, where those are few. */
async function heldElsewhere({ repo, branch, tips }: Push): Promise<Set<string> | undefined> {
  if (repo.borrowsObjects || tips.size > SMALL_HISTORY) return undefined;
  const others = [...tips].filter(([name]) => name !== branch).map(([, tip]) => tip);
  return fewAncestorsOf(repo.objects, others, SMALL_HISTORY);
}

async function movedOver(
  repo: GitRepository,
  before: string,
  after: string,
): Promise<{ isForced: boolean; oids: string[] }> {
  const { objects, gitDir, world } = repo;
  const line = await lineFrom(objects, after, before);
  if (line.at(-1) === before) return { isForced: false, oids: line.slice(0, -1).reverse() };

  const [had, has] = await Promise.all(
    [before, after].map((tip) => fewAncestorsOf(objects, [tip], SMALL_HISTORY)),
  );
  const oids = had && has && (await commitsBeyond(repo, had, after));
  if (oids) return { isForced: !has.has(before), oids };

  const most = `--max-count=${world.limits.pushCommits}`;
  return {
    isForced: !(await isAncestor(objects, before, after)),
    oids: await gitLines(gitDir, [
      "rev-list",
      "--reverse",
      "--date-order",
      most,
      after,
      `^${before}`,
    ]),
  };
}

/** What `tip` has and `held` lacks, parents first. Undefined where that is much. */
async function commitsBeyond(
  { objects }: GitRepository,
  held: Set<string>,
  tip: string,
): Promise<string[] | undefined> {
  const seen = new Set<string>();
  const found: string[] = [];
  const visit = async (oid: string): Promise<void> => {
    if (held.has(oid) || seen.has(oid) || seen.size > SMALL_HISTORY) return;
    seen.add(oid);
    for (const parent of (await objects.commit(oid)).parents) await visit(parent);
    found.push(oid);
  };
  await visit(tip);
  return seen.size > SMALL_HISTORY ? undefined : found;
}
