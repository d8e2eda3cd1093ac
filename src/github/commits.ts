import { z } from "zod";
import type { Author, Commit } from "../merge/commit.js";
import { EMPTY_TREE, type Sha } from "../merge/objects.js";
import { isRejection } from "./errors.js";
import { address, type Repository, RepositoryQuery } from "./repository.js";
import { hasSha, nodes, oid, sha } from "./shapes.js";

/** A commit as it stands in history. As a change, it is the step from its first parent. */
export interface HistoryCommit extends Commit {
  committer: Author;
  parents: { id: Sha; tree: Sha }[];
  /** Armoured. Read only for the tips of branches and by `readCommits`, as it is long. */
  signature?: string | undefined;
}

/** A commit, and this repository's merged pull requests that GitHub says it came with. It may say none. */
export interface AttributedCommit extends HistoryCommit {
  pulls: number[];
}

export const COMMIT_FRAGMENT = `fragment commit on Commit {
  oid message tree { oid }
  author { name email date }
  committer { name email date }
  parents(first: 16) { nodes { oid tree { oid } } }
}`;

export const SIGNATURE = "signature { signature }";

export const MERGED_PULLS = `associatedPullRequests(first: 10) {
  nodes { number mergedAt baseRefName repository { id } }
}`;

const text = z.string().nullable();
const person = z
  .object({ name: text, email: text, date: text })
  .nullable()
  .transform((found) => ({
    name: found?.name ?? "",
    email: found?.email ?? "",
    date: found?.date ?? "",
  }));

const commitFields = z.object({
  oid: sha,
  message: z.string(),
  tree: oid,
  author: person,
  committer: person,
  parents: nodes(z.object({ oid: sha, tree: oid })),
  signature: z.object({ signature: z.string() }).nullish(),
});

export const associations = nodes(
  z.object({
    number: z.number(),
    mergedAt: z.string().nullable(),
    baseRefName: z.string(),
    repository: z.object({ id: z.string() }),
  }),
);

type Associations = z.infer<typeof associations>;

/** GitHub also names the pull requests of forks and upstreams, whose numbers mean nothing here. */
export function mergedHere(repo: Pick<Repository, "id">, pulls: Associations): Associations {
  return pulls.filter(({ mergedAt, repository }) => mergedAt && repository.id === repo.id);
}

export const historyCommit: z.ZodType<HistoryCommit> = commitFields.transform(toCommit);

export const associatedCommit = commitFields.extend({ associatedPullRequests: associations });

export function attribute(
  repo: Pick<Repository, "id">,
  fields: z.infer<typeof associatedCommit>,
): AttributedCommit {
  const pulls = mergedHere(repo, fields.associatedPullRequests).map(({ number }) => number);
  return { ...toCommit(fields), pulls };
}

function toCommit(fields: z.infer<typeof commitFields>): HistoryCommit {
  const { oid: id, tree, message, author, committer } = fields;
  const parents = fields.parents.map((parent) => ({ id: parent.oid, tree: parent.tree }));
  const [first] = parents;
  const step = { parent: first?.id, parentTree: first?.tree ?? EMPTY_TREE };
  const mainline = parents.length > 1 ? 1 : undefined;
  const signature = fields.signature?.signature;
  return { id, tree, message, author, committer, parents, ...step, mainline, signature };
}

export async function readCommits(
  repo: Repository,
  ids: Sha[],
): Promise<(AttributedCommit | undefined)[]> {
  const query = new RepositoryQuery("Commits");
  const selections = ids.map(
    (id) =>
      `object(oid: ${query.variable("GitObjectID", id)}) { ...commit ... on Commit { ${SIGNATURE} ${MERGED_PULLS} } }`,
  );
  const commits = await query.runEach(repo, selections, associatedCommit, COMMIT_FRAGMENT);
  return commits.map((commit) => commit && attribute(repo, commit));
}

/** For a search that the targets of one change repeat. */
export function readCommitsOnce(
  repo: Repository,
  ids: Sha[],
): Promise<(AttributedCommit | undefined)[]> {
  return repo.cache.share([repo.id, "Commits"], { wanted: ids }, (asked) =>
    readCommits(repo, asked),
  );
}

const history = z.object({ history: nodes(associatedCommit) });

/** Up to 100 commits, from `tip` backwards. */
export async function readHistory(
  repo: Repository,
  tip: Sha,
  length: number,
): Promise<AttributedCommit[]> {
  const query = new RepositoryQuery("History");
  const selection = `object(oid: ${query.variable("GitObjectID", tip)}) { ... on Commit {
    history(first: ${query.variable("Int", length)}) { nodes { ...commit ${MERGED_PULLS} } }
  } }`;
  const commit = await query.runOne(repo, selection, history, COMMIT_FRAGMENT);
  return commit.history.map((fields) => attribute(repo, fields));
}

const comparison = z.object({
  merge_base_commit: hasSha.extend({ commit: z.object({ tree: hasSha }) }),
  ahead_by: z.number(),
});

/** Undefined where the two have no history in common. `ahead` counts the commits that only `other` has. */
export async function findMergeBase(
  repo: Repository,
  one: string,
  other: string,
): Promise<{ id: Sha; tree: Sha; ahead: number } | undefined> {
  try {
    // Only the first page carries the diff, which is large and of no use here.
    const { merge_base_commit: base, ahead_by: ahead } = await repo.api.read(
      "GET /repos/{owner}/{repo}/compare/{basehead}",
      { ...address(repo), basehead: `${one}...${other}`, per_page: 1, page: 2 },
      comparison,
    );
    return { id: base.sha, tree: base.commit.tree.sha, ahead };
  } catch (error) {
    if (isRejection(error, 404)) return undefined;
    throw error;
  }
}

export async function isAncestor(repo: Repository, commit: Sha, of: string): Promise<boolean> {
  return (await findMergeBase(repo, commit, of))?.id === commit;
}
