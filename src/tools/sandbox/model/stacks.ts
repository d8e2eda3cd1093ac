import { MAINTAINER } from "./accounts.js";
import { checkMergeable, type Mergeable, writeLandedCommits } from "./landing.js";
import type { Merge, PullOwner, PullRequest } from "./pull.js";

export interface StackMergeOptions {
  /**
   * GitHub's pages differ on what a merge makes: "group" is one merge commit for the whole stack,
   * and "merge" one for each pull request. By default "squash", also one for each.
   */
  method?: "group" | "merge" | "squash";
  by?: string;
}

type Merges<P> = (Merge & { pull: P })[];

/** Lands all of the pull requests or none. Each keeps its own `base`. */
export async function landStack<R extends PullOwner<R>>(
  repo: R,
  pulls: PullRequest<R>[],
  options: StackMergeOptions,
): Promise<string> {
  const { method = "squash", by = MAINTAINER } = options;
  const base = pulls[0]?.base;
  const isChain = pulls.every(
    (pull, i) => pull.repo === repo && pull.base === (pulls[i - 1]?.head ?? base),
  );
  if (!base || !isChain) {
    throw new Error("List a stack lowest first, each pull request based on the head of the last");
  }
  for (const pull of pulls) await pull.followBranches(by);
  for (const pull of pulls) checkMergeable(pull);

  const baseSha = repo.oidOf(base);
  const merges = await (method === "group"
    ? mergeGroup(pulls, baseSha, by)
    : mergeEach(pulls, baseSha, method, by));
  // Another merge got there first.
  if (repo.branch(base) !== baseSha) return landStack(repo, pulls, options);

  const tip = merges.at(-1)?.mergeCommit ?? baseSha;
  const stack = {
    id: repo.world.nextId(),
    number: ++repo.lastStackNumber,
    base,
    baseSha,
    pulls: [...pulls],
  };
  const followed = repo.setBranch(base, tip, by);
  for (const pull of pulls) pull.stack = stack;
  for (const { pull, ...merge } of merges) pull.closeAsMerged(merge);
  await followed;
  return tip;
}

async function mergeEach<P extends Mergeable>(
  pulls: P[],
  baseSha: string,
  method: "merge" | "squash",
  by: string,
): Promise<Merges<P>> {
  const merges: Merges<P> = [];
  for (const pull of pulls) {
    const last = merges.at(-1);
    const tip = last?.mergeCommit ?? baseSha;
    const landed = await writeLandedCommits(pull, tip, { method, by, below: last?.pull.headSha });
    merges.push({ pull, landed, mergeCommit: landed.at(-1) ?? tip, by });
  }
  return merges;
}

/** All name the one merge commit. It names only the top one, which is the less helpful reading. */
async function mergeGroup<P extends Mergeable & { commits: string[] }>(
  pulls: P[],
  baseSha: string,
  by: string,
): Promise<Merges<P>> {
  const [whole] = await mergeEach(pulls.slice(-1), baseSha, "merge", by);
  const mergeCommit = whole?.mergeCommit ?? baseSha;
  if (!pulls.every(({ headSha }) => whole?.landed.includes(headSha))) {
    throw new Error("The top of the stack lacks commits of a lower pull request");
  }
  return pulls.map((pull) => {
    const landed = pull === whole?.pull ? [...pull.commits, mergeCommit] : pull.commits;
    return { pull, landed, mergeCommit, by };
  });
}
