import { z } from "zod";
import type { Sha } from "../merge/objects.js";
import { COMMIT_FRAGMENT, type HistoryCommit, historyCommit } from "./commits.js";
import { type PullSummary, pullSummary, SUMMARY_FRAGMENT } from "./pull-summary.js";
import { address, type Repository, RepositoryQuery } from "./repository.js";
import { nodes } from "./shapes.js";

export interface BranchList {
  names: string[];
  isComplete: boolean;
}

export interface BranchReading {
  /** Each branch that exists, with the commit at its tip. */
  tips: Map<string, HistoryCommit>;
  pulls: PullSummary[];
}

export interface BranchQuestion {
  tips?: string[];
  /** Pull requests, by the name of their branch or by number. */
  pullsFrom?: string[];
  pulls?: number[];
}

const NO_COMMIT = "0".repeat(40);
const refList = z.array(z.object({ ref: z.string() }));
const tipOrPulls = z.union([
  z.object({ target: historyCommit }),
  pullSummary.transform((pull) => [pull]),
  nodes(pullSummary),
]);

export function refOf(branch: string): string {
  return `refs/heads/${branch}`;
}

export async function listBranches(repo: Repository, prefix = ""): Promise<string[]> {
  const refs = await repo.api.read(
    "GET /repos/{owner}/{repo}/git/matching-refs/{ref}",
    { ...address(repo), ref: `heads/${prefix}` },
    refList,
  );
  return refs.map(({ ref }) => ref.slice(refOf("").length));
}

/** One request. */
export async function readBranches(
  repo: Repository,
  { tips = [], pullsFrom = [], pulls = [] }: BranchQuestion,
): Promise<BranchReading> {
  const query = new RepositoryQuery("Branches");
  const newestFirst = "orderBy: { field: CREATED_AT, direction: DESC }";
  const selections = [
    ...tips.map(
      (branch) =>
        `ref(qualifiedName: ${query.variable("String!", refOf(branch))}) { target { ...commit } }`,
    ),
    ...pullsFrom.map(
      (branch) => `pullRequests(
        headRefName: ${query.variable("String", branch)}, first: 20, ${newestFirst}
      ) { nodes { ...summary } }`,
    ),
    ...pulls.map(
      (number) => `pullRequest(number: ${query.variable("Int!", number)}) { ...summary }`,
    ),
  ];
  // GraphQL refuses a fragment that is not used.
  const fragments = [
    tips.length > 0 ? COMMIT_FRAGMENT : "",
    selections.length > tips.length ? SUMMARY_FRAGMENT : "",
  ];
  const answers = await query.runEach(repo, selections, tipOrPulls, fragments.join(" "));

  const reading: BranchReading = { tips: new Map(), pulls: [] };
  for (const [index, answer] of answers.entries()) {
    if (Array.isArray(answer)) reading.pulls.push(...answer);
    else if (answer) reading.tips.set(tips[index] ?? "", answer.target);
  }
  return reading;
}

export async function createBranch(repo: Repository, branch: string, commit: Sha): Promise<void> {
  await repo.api.writeOnce(
    "POST /repos/{owner}/{repo}/git/refs",
    { ...address(repo), ref: refOf(branch), sha: commit },
    z.unknown(),
  );
}

/** Fails unless the branch is still at `from`, so a push in the meantime is never lost. */
export function moveBranch(repo: Repository, branch: string, from: Sha, to: Sha): Promise<void> {
  const refUpdates = [{ name: refOf(branch), beforeOid: from, afterOid: to, force: true }];
  return repo.api.mutate(
    "mutation MoveBranch($input: UpdateRefsInput!) { updateRefs(input: $input) { clientMutationId } }",
    { input: { repositoryId: repo.id, refUpdates } },
  );
}

export function deleteBranch(repo: Repository, branch: string, at: Sha): Promise<void> {
  return moveBranch(repo, branch, at, NO_COMMIT);
}
