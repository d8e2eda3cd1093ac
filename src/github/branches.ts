import { z } from "zod";
import type { Sha } from "../merge/objects.js";
import { COMMIT_FRAGMENT, type HistoryCommit, historyCommit, SIGNATURE } from "./commits.js";
import { type LogEntry, logPage, selectLog } from "./log.js";
import { type PullSummary, pullSummary, SUMMARY_FRAGMENT } from "./pull-summary.js";
import { address, type Repository, RepositoryQuery } from "./repository.js";
import { count, PAGE_INFO, type Page, page, readPages } from "./shapes.js";

export interface BranchList {
  names: string[];
  isComplete: boolean;
}

export interface BranchReading {
  /** Each branch that exists, with the commit at its tip. */
  tips: Map<string, HistoryCommit>;
  /** The first page of each one's log. */
  logs: Map<string, Page<LogEntry>>;
  pulls: PullSummary[];
}

export interface BranchQuestion {
  tips?: string[];
  /** What each of these branches gained since a time, in epoch milliseconds. */
  logs?: Map<string, number>;
  /** Pull requests: all from a branch, the latest into a branch, or by number. */
  pullsFrom?: string[];
  pullsInto?: string[];
  pulls?: number[];
}

const LATEST_PULLS = 20;
/** Forks can use any branch name, so other people's pull requests may fill the first pages. */
const MAX_PULL_PAGES = 10;
const NO_COMMIT = "0".repeat(40);
const refList = z.array(z.object({ ref: z.string() }));
const pullPage = page(pullSummary);
const branchAnswer = z.union([z.object({ target: historyCommit }), logPage, pullPage, pullSummary]);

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
  { tips = [], logs = new Map(), pullsFrom = [], pullsInto = [], pulls = [] }: BranchQuestion,
): Promise<BranchReading> {
  const query = new RepositoryQuery("Branches");
  const ofPulls = [
    ...pullsFrom.map((branch) => selectPullsFrom(query, branch)),
    ...pullsInto.map(
      (branch) => `pullRequests(
        baseRefName: ${query.variable("String", branch)}, states: [OPEN, MERGED]
        first: ${LATEST_PULLS}, orderBy: { field: UPDATED_AT, direction: DESC }
      ) { ${PAGE_INFO} nodes { ...summary } }`,
    ),
    ...pulls.map(
      (number) => `pullRequest(number: ${query.variable("Int!", number)}) { ...summary }`,
    ),
  ];
  const selections = [
    ...tips.map(
      (branch) =>
        `ref(qualifiedName: ${query.variable("String!", refOf(branch))}) { target { ...commit ... on Commit { ${SIGNATURE} } } }`,
    ),
    ...[...logs].map(([branch, since]) => selectLog(query, refOf(branch), since)),
    ...ofPulls,
  ];
  // GraphQL refuses a fragment that is not used.
  const fragments = [tips.length > 0 && COMMIT_FRAGMENT, ofPulls.length > 0 && SUMMARY_FRAGMENT];
  const answers = await query.runEach(
    repo,
    selections,
    branchAnswer,
    fragments.filter(Boolean).join(" "),
  );

  const reading: BranchReading = { tips: new Map(), logs: new Map(), pulls: [] };
  for (const [index, branch] of [...tips, ...logs.keys(), ...pullsFrom].entries()) {
    const answer = answers[index];
    if (!answer) continue;
    if ("target" in answer) reading.tips.set(branch, answer.target);
    if ("history" in answer) reading.logs.set(branch, answer.history);
    if ("next" in answer) reading.pulls.push(...(await laterPullsFrom(repo, branch, answer.next)));
  }
  for (const answer of answers) {
    if (answer && "items" in answer) reading.pulls.push(...answer.items);
    if (answer && "number" in answer) reading.pulls.push(answer);
  }
  return reading;
}

/** Whether a pull request that is still open has the branch as its base. */
export async function hasOpenPullInto(repo: Repository, branch: string): Promise<boolean> {
  const query = new RepositoryQuery("OpenPullsInto");
  const selection = `pullRequests(
    baseRefName: ${query.variable("String", branch)}, states: [OPEN], first: 1
  ) { totalCount }`;
  const [open] = await query.runEach(repo, [selection], count);
  return open !== 0;
}

function selectPullsFrom(query: RepositoryQuery, branch: string, cursor?: string): string {
  return `pullRequests(
    headRefName: ${query.variable("String", branch)}, after: ${query.variable("String", cursor)}
    first: ${cursor ? 100 : LATEST_PULLS}, orderBy: { field: CREATED_AT, direction: DESC }
  ) { ${PAGE_INFO} nodes { ...summary } }`;
}

async function laterPullsFrom(
  repo: Repository,
  branch: string,
  cursor: string | undefined,
): Promise<PullSummary[]> {
  const readPage = async (after: string): Promise<Page<PullSummary>> => {
    const query = new RepositoryQuery("PullsFrom");
    return query.runOne(repo, selectPullsFrom(query, branch, after), pullPage, SUMMARY_FRAGMENT);
  };
  return (await readPages({ items: [], next: cursor }, readPage, MAX_PULL_PAGES)).items;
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
