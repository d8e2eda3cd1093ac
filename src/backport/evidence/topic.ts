import { isPlainReleaseName, isReleaseName } from "../../config/branch-spelling.js";
import { matchesGlobs } from "../../config/labels.js";
import { isNamedTarget } from "../../config/maintained.js";
import { sourceOfBranch } from "../../config/template.js";
import { readBranches } from "../../github/branches.js";
import type { PullSummary } from "../../github/pull-summary.js";
import { isProtected } from "../../github/rules.js";
import { type EvidenceContext, isVouchedFor } from "./backports.js";

const MAX_DEPTH = 5;

/** Whether the name leaves it possible that a branch is work on its way to another. */
export function mayBeTopic({ repo, config }: EvidenceContext, branch: string): boolean {
  return branch !== repo.defaultBranch && !isReleaseName(branch) && !isNamedTarget(branch, config);
}

/** The branch that a change has reached from `branch`, where not just anyone could have merged it. */
export async function findLastingBranch(
  context: EvidenceContext,
  branch: string,
  arrivedAt: number,
  { depth = 0, isGone = false } = {},
): Promise<string | undefined> {
  if (!isGone && (hasLastingName(context, branch) || (await isProtected(context.repo, branch))))
    return branch;
  if (depth === MAX_DEPTH) return undefined;
  const { pulls } = await readBranches(context.repo, { pullsFrom: [branch] });
  const merged = mergedSince(pulls, arrivedAt);
  if (merged)
    return findLastingBranch(context, merged.base, closedAt(merged), { depth: depth + 1 });
  return hasLastingName(context, branch) ? branch : undefined;
}

/** Stricter than `mayBeTopic`: there a wrong guess makes a backport wait, and here it would vouch for one. */
export function hasLastingName({ repo, config }: EvidenceContext, branch: string): boolean {
  const named = [...Object.values(config.branches).flat(), ...config.allowed_target_branches];
  const isMaintained =
    matchesGlobs(branch, config.maintained_branches?.branches ?? []) &&
    !sourceOfBranch(branch, config);
  return (
    branch === repo.defaultBranch ||
    isMaintained ||
    named.includes(branch) ||
    isPlainReleaseName(branch)
  );
}

function mergedSince(pulls: PullSummary[], time: number): PullSummary | undefined {
  return pulls.findLast(
    (pull) => !pull.isFromFork && pull.state === "merged" && closedAt(pull) >= time,
  );
}

function closedAt(pull: PullSummary): number {
  return Date.parse(pull.closedAt ?? "");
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
  const merged = mergedSince(own, search.arrivedAt);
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
