import { z } from "zod";
import type { Sha } from "../merge/objects.js";
import {
  type AttributedCommit,
  associatedCommit,
  associations,
  attribute,
  COMMIT_FRAGMENT,
  type HistoryCommit,
  historyCommit,
  MERGED_PULLS,
  mergedHere,
  readCommitsOnce,
} from "./commits.js";
import { LOG_FIELDS, type LogEntry, logEntry } from "./log.js";
import { type Repository, RepositoryQuery } from "./repository.js";
import {
  ACTOR,
  type Actor,
  actor,
  allPages,
  count,
  nodes,
  PAGE_INFO,
  PATHS,
  type Page,
  page,
  paths,
  sha,
} from "./shapes.js";

/** What GitHub says of how a pull request reached its base. It never says by which method. */
export interface Landing {
  number: number;
  mergedAt: string;
  /** Whoever has edited the description since. */
  editedBy?: Actor | undefined;
  base: string;
  head: Sha;
  commitCount: number;
  /** The first hundred of the pull request's own commits. */
  own: LogEntry[];
  mergeCommit: AttributedCommit | undefined;
  mergeParents: AttributedCommit[];
  /** The parent of the pull request's first commit, and the merges that GitHub says it came with. */
  forkPoint: { id: Sha; merges: { base: string; mergedAt: string }[] } | undefined;
}

export const LANDING_FRAGMENTS = `${COMMIT_FRAGMENT}
fragment landing on PullRequest {
  number mergedAt baseRefName headRefOid lastEditedAt editor ${ACTOR}
  commitCount: commits(first: 1) { totalCount }
  first: commits(first: 1) { nodes { commit { parents(first: 1) { nodes { oid ${MERGED_PULLS} } } } } }
  own: commits(first: 100) { nodes { commit { ${LOG_FIELDS} } } }
  mergeCommit { ...landed }
  mergeEvents: timelineItems(first: 1, itemTypes: [MERGED_EVENT]) {
    nodes { ... on MergedEvent { commit { ...landed } } }
  }
}
fragment landed on Commit {
  ...commit ${MERGED_PULLS}
  mergeParents: parents(first: 2) { nodes { ...commit ${MERGED_PULLS} } }
}`;

const landedCommit = associatedCommit.extend({ mergeParents: nodes(associatedCommit) }).nullable();
const parent = z.object({ oid: sha, associatedPullRequests: associations });

export const landingFields = z.object({
  number: z.number(),
  mergedAt: z.string().nullable(),
  baseRefName: z.string(),
  headRefOid: sha,
  lastEditedAt: z.string().nullable(),
  editor: actor,
  commitCount: count,
  first: nodes(z.object({ commit: z.object({ parents: nodes(parent) }) })),
  own: nodes(z.object({ commit: logEntry }).transform(({ commit }) => commit)),
  mergeCommit: landedCommit,
  mergeEvents: nodes(z.object({ commit: landedCommit })),
});

/** Undefined for a pull request that has not merged. */
export function toLanding(
  repo: Pick<Repository, "id">,
  pull: z.infer<typeof landingFields>,
): Landing | undefined {
  if (!pull.mergedAt) return undefined;
  const landed = pull.mergeCommit ?? pull.mergeEvents[0]?.commit ?? undefined;
  const start = pull.first[0]?.commit.parents[0];
  const merges = mergedHere(repo, start?.associatedPullRequests ?? []);
  return {
    number: pull.number,
    mergedAt: pull.mergedAt,
    editedBy:
      Date.parse(pull.lastEditedAt ?? "") >= Date.parse(pull.mergedAt) ? pull.editor : undefined,
    base: pull.baseRefName,
    head: pull.headRefOid,
    commitCount: pull.commitCount,
    own: pull.own,
    mergeCommit: landed && attribute(repo, landed),
    mergeParents: (landed?.mergeParents ?? []).map((fields) => attribute(repo, fields)),
    forkPoint: start && {
      id: start.oid,
      merges: merges.map(({ baseRefName, mergedAt }) => ({
        base: baseRefName,
        mergedAt: mergedAt ?? "",
      })),
    },
  };
}

/** The files that a pull request changed. GitHub gives none for a very large one. */
export interface ChangedFiles {
  /** Infinite where GitHub does not say. */
  count: number;
  /** The first hundred. */
  paths: string[];
}

const withFiles = landingFields.extend({ files: paths, fileCount: count.nullable() });

/** Gives undefined for a number that is not a merged pull request. */
export async function readLandings(
  repo: Repository,
  numbers: number[],
): Promise<((Landing & { files: ChangedFiles }) | undefined)[]> {
  const query = new RepositoryQuery("Landings");
  const selections = numbers.map(
    (number) => `pullRequest(number: ${query.variable("Int!", number)}) {
      ...landing ${PATHS} fileCount: files(first: 1) { totalCount }
    }`,
  );
  const pulls = await query.runEach(repo, selections, withFiles, LANDING_FRAGMENTS);
  return pulls.map((pull) => {
    const landing = pull && toLanding(repo, pull);
    return (
      landing && {
        ...landing,
        files: { count: pull.fileCount ?? Number.POSITIVE_INFINITY, paths: pull.files },
      }
    );
  });
}

const commitPage = z.object({
  commits: page(z.object({ commit: historyCommit }).transform(({ commit }) => commit)),
});

/** The pull request's own commits, oldest first. GitHub lists at most 250. */
export async function readPullCommits(repo: Repository, number: number): Promise<HistoryCommit[]> {
  const readPage = async (cursor?: string): Promise<Page<HistoryCommit>> => {
    const query = new RepositoryQuery("PullCommits");
    const selection = `pullRequest(number: ${query.variable("Int!", number)}) {
      commits(first: 100, after: ${query.variable("String", cursor)}) {
        ${PAGE_INFO} nodes { commit { ...commit } }
      }
    }`;
    return (await query.runOne(repo, selection, commitPage, COMMIT_FRAGMENT)).commits;
  };
  return allPages(await readPage(), readPage);
}

export async function areCommitsSigned(repo: Repository, pull: number): Promise<boolean> {
  const ids = (await readPullCommits(repo, pull)).map(({ id }) => id);
  return (await readCommitsOnce(repo, ids)).every((commit) => commit?.signature);
}
