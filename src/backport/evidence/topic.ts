import { isReleaseName } from "../../config/branch-spelling.js";
import { matchesGlobs } from "../../config/labels.js";
import { isProtected, readBranches } from "../../github/branches.js";
import type { PullSummary } from "../../github/pull-summary.js";
import { type EvidenceContext, isVouchedFor } from "./backports.js";

const MAX_DEPTH = 5;

/** Whether the name leaves it possible that a branch is work on its way to another. */
export function mayBeTopic({ repo, config }: EvidenceContext, branch: string): boolean {
  const isMaintained =
    isReleaseName(branch) ||
    Object.values(config.branches).flat().includes(branch) ||
    matchesGlobs(branch, config.maintained_branches?.branches ?? []) ||
    matchesGlobs(
      branch,
      config.allowed_target_branches.filter((glob) => !/^[!*]/.test(glob)),
    );
  return branch !== repo.defaultBranch && !isMaintained;
}

export interface TopicSearch {
  /** When the change reached the branch, in epoch milliseconds. */
  arrivedAt: number;
  /** A wait that has begun does not end when the topic's pull request is closed unmerged. */
  hasWaited: boolean;
  /** Called for each branch before it is read. */
  onTopic: ((branch: string) => Promise<void>) | undefined;
}

/** The unmerged pull request that has yet to take a change from `branch` to a lasting branch. */
export async function findTopicPull(
  context: EvidenceContext,
  branch: string,
  search: TopicSearch,
  depth = 0,
): Promise<PullSummary | undefined> {
  if (depth === MAX_DEPTH || !mayBeTopic(context, branch)) return undefined;
  await search.onTopic?.(branch);
  const { pulls } = await readBranches(context.repo, { pullsFrom: [branch] });
  const own = pulls.filter(({ isFromFork }) => !isFromFork);
  const closedAt = (pull: PullSummary): number => Date.parse(pull.closedAt ?? "");

  const merged = own.findLast(
    (pull) => pull.state === "merged" && closedAt(pull) >= search.arrivedAt,
  );
  // A merge into a staging branch ends no wait while the topic's way to a lasting one is open.
  const isOnItsWay = merged === undefined || mayBeTopic(context, merged.base);
  const open = own.filter(({ state }) => state === "open");
  const closed = own.filter(
    (pull) => pull.state === "closed" && search.hasWaited && closedAt(pull) >= search.arrivedAt,
  );
  for (const pull of isOnItsWay ? [...open, ...closed] : []) {
    // Anyone can open a pull request from an existing branch, which must not hold backports up.
    if (await isVouchedFor(context, pull)) {
      return (await isProtected(context.repo, branch)) ? undefined : pull;
    }
  }
  const onward = merged && { ...search, arrivedAt: closedAt(merged) };
  return onward && findTopicPull(context, merged.base, onward, depth + 1);
}
