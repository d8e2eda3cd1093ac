import { readBranches, refOf } from "../../github/branches.js";
import type { HistoryCommit } from "../../github/commits.js";
import type { Landing } from "../../github/landing.js";
import { prefetch } from "../../github/prefetch.js";
import type { PullSummary } from "../../github/pull-summary.js";
import type { Store } from "../../merge/store.js";
import type { Row } from "../../report/status.js";
import { type Request, workable } from "../asking/requests.js";
import { findLanded, type Landed } from "../landed/landed.js";
import { backportBranch } from "../naming.js";
import type { Pass } from "../pass.js";
import { backportsAmong, sourcesOf } from "../recognise.js";

/** What exists on GitHub for a merged pull request's targets. Its targets share it. */
export interface Scene {
  pass: Pass;
  store: Store;
  /** Of the target branches, and of the backports' branches that exist. */
  tips: Map<string, HistoryCommit>;
  /** By the bot or by hand, newest first. */
  backports: PullSummary[];
  pullsFrom(branch: string): PullSummary[];
  /** The merged backports to other branches that hold this pull request and no other. */
  siblingsOf(target: string): number[];
  isPastLimit(target: string): boolean;
  landed(): Promise<Landed>;
}

export async function readScene(
  pass: Pass,
  store: Store,
  landing: Landing,
  { requests, rows }: { requests: Request[]; rows: Row[] },
): Promise<Scene> {
  const { repo, pull, config } = pass;
  const real = requests
    .filter(({ verdict }) => verdict?.kind !== "no-branch")
    .map(({ target }) => target);
  const branches = real.map((target) => backportBranch(config, pull.number, target));
  const recorded = rows.flatMap(({ outcome }) => (outcome.kind === "backport" ? outcome.pull : []));

  let landed: Promise<Landed> | undefined;
  const [{ tips, pulls }] = await Promise.all([
    readBranches(repo, {
      tips: [...real, ...branches],
      pullsFrom: branches,
      pulls: recorded,
    }),
    prefetchMerges(
      pass,
      landing,
      workable(requests).filter((request) => isUnanswered(request, rows)),
    ),
  ]);

  // One that the comment names stays a backport, whatever its description says later.
  const kept = pulls.filter(({ number, base }) => recorded.includes(number) && base !== pull.base);
  const recognised = backportsAmong(pass, pull, [...pull.mentions, ...pulls]);
  const byNumber = new Map([...recognised, ...kept].map((found) => [found.number, found]));
  const backports = [...byNumber.values()].sort((a, b) => b.number - a.number);
  return {
    pass,
    store,
    tips,
    backports,
    pullsFrom: (branch) => pulls.filter((found) => found.branch === branch && !found.isFromFork),
    siblingsOf: (target) =>
      backports
        .filter((found) => found.state === "merged" && found.base !== target)
        .filter((found) => sourcesOf(pass, found).length <= 1)
        .map(({ number }) => number),
    isPastLimit: (target) => !workable(requests).some((request) => request.target === target),
    landed: () => {
      landed ??= findLanded(repo, landing);
      return landed;
    },
  };
}

function isUnanswered({ target, asks }: Request, rows: Row[]): boolean {
  const row = rows.find((found) => found.target === target);
  if (row?.outcome.kind === "backport" && row.outcome.state !== "closed") return false;
  return asks.some(({ id }) => !row?.asks.includes(id));
}

/** Asks for the merges' objects beside the branches, which saves the round trips of a walk. */
async function prefetchMerges(
  { repo, pull }: Pass,
  landing: Landing,
  requests: Request[],
): Promise<void> {
  const { mergeCommit, mergeParents } = landing;
  if (!mergeCommit || requests.length === 0) return;
  // A merged branch of one commit is picked too, from its own parent.
  const [, head] = landing.commitCount === 1 ? mergeParents : [];
  const sources = [mergeCommit.id, mergeCommit.parent, head?.id, head?.parent];
  await prefetch(repo, {
    paths: pull.paths,
    targets: requests.map(({ target }) => refOf(target)),
    sources: sources.filter((id) => id !== undefined),
  });
}
