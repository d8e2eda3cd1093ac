import { z } from "zod";
import type { Sha } from "../merge/objects.js";
import {
  type AttributedCommit,
  COMMIT_FRAGMENT,
  type HistoryCommit,
  historyCommit,
  readCommitsOnce,
} from "./commits.js";
import { isRejection } from "./errors.js";
import { address, type Repository, RepositoryQuery } from "./repository.js";
import { hasSha } from "./shapes.js";

const PAGE_SIZE = 100;

/** A tree, a blob or a tag has none of a commit's fields. */
const commitOrOther = z.union([historyCommit, z.strictObject({}).transform(() => undefined)]);

const comparison = z.object({
  total_commits: z.number(),
  commits: z.array(hasSha.extend({ parents: z.array(hasSha) })),
});

type Listed = z.infer<typeof comparison>["commits"][number];

/** The commit for each id, short or full, or full ref name. Undefined where there is none. */
export async function findCommits(
  repo: Repository,
  names: string[],
): Promise<(HistoryCommit | undefined)[]> {
  const commits: (HistoryCommit | undefined)[] = [];
  for (let start = 0; start < names.length; start += PAGE_SIZE) {
    const query = new RepositoryQuery("Revisions");
    const selections = names
      .slice(start, start + PAGE_SIZE)
      .map((name) => `object(expression: ${query.variable("String", name)}) { ...commit }`);
    commits.push(...(await query.runEach(repo, selections, commitOrOther, COMMIT_FRAGMENT)));
  }
  return commits;
}

/** The commits that a text names by their ids, short or full. An id that names none is left out. */
export async function readNamedCommits(
  repo: Repository,
  names: string[],
): Promise<AttributedCommit[]> {
  const short = await findCommits(
    repo,
    names.filter(({ length }) => length < 40),
  );
  const ids = [
    ...names.filter(({ length }) => length === 40),
    ...short.flatMap((commit) => commit?.id ?? []),
  ];
  return (await readCommitsOnce(repo, [...new Set(ids)])).filter((commit) => commit !== undefined);
}

/**
 * Git's `from..to`, parents first. A range of more than `most` commits is only counted. Undefined
 * when an end does not exist, or the two have no history in common.
 */
export async function listRange(
  repo: Repository,
  { from, to }: { from: string; to: string },
  most: number,
): Promise<{ count: number; ids: Sha[] } | undefined> {
  const listed: Listed[] = [];
  try {
    for (let page = 1; ; page++) {
      const { total_commits: count, commits } = await repo.api.read(
        "GET /repos/{owner}/{repo}/compare/{basehead}",
        { ...address(repo), basehead: `${from}...${to}`, per_page: PAGE_SIZE, page },
        comparison,
      );
      if (count > most) return { count, ids: [] };
      listed.push(...commits);
      if (listed.length === count) return { count, ids: parentsFirst(listed) };
      if (commits.length === 0) throw new Error(`${from}..${to} moved while it was being read.`);
    }
  } catch (error) {
    if (isRejection(error, 404)) return undefined;
    throw error;
  }
}

/** GitHub promises the order of time, and a wrong clock can put a commit before its parent. */
function parentsFirst(commits: Listed[]): Sha[] {
  const waiting = new Map(commits.map(({ sha, parents }) => [sha, parents]));
  const withAncestors = ({ sha }: { sha: Sha }): Sha[] => {
    const parents = waiting.get(sha);
    waiting.delete(sha);
    return parents ? [...parents.flatMap(withAncestors), sha] : [];
  };
  return commits.flatMap(withAncestors);
}
