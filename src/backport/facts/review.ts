import type { HistoryCommit } from "../../github/commits.js";
import { TransientError } from "../../github/errors.js";
import { hasOneMergeBase, readOpenChange } from "../../github/open-change.js";
import type { PullSummary } from "../../github/pull-summary.js";
import { readSources } from "../../github/sources.js";
import type { Commit } from "../../merge/commit.js";
import { merge } from "../../merge/merge.js";
import { type FileReview, reviewBackport } from "../../merge/review.js";
import type { Row } from "../../state/status.js";
import { isAboutMerging } from "../common/auto-merge.js";
import { orNothing } from "../common/best-effort.js";
import type { Pass } from "../common/pass.js";
import type { Backport, EvidenceContext } from "../evidence/backports.js";
import { soughtIn } from "../evidence/change.js";
import type { Standing } from "../evidence/inspect.js";
import { type Origin, readOrigins } from "../evidence/origin.js";
import { findLanded } from "../pick/landed.js";
import { findCautions } from "../pick/prepare.js";
import type { Request } from "../requests/requests.js";
import { NO_OPTIONS } from "../requests/triggers.js";
import { isOnItsWay } from "../rules/advice.js";
import type { Demand, MergeResult, ReviewFacts } from "../rules/review.js";
import { overruledIn, stateOf } from "../rules/state.js";

// The pass over a source and the pass over its backport both gather the facts of a review here.

export interface Comparison extends MergeResult {
  /** Where it is not git's pick. */
  files: FileReview[];
}

export function reviewFactsOf(
  { config, problems, failedReads }: Pass,
  facts: Omit<ReviewFacts, "config" | "hasFailedReads">,
): ReviewFacts {
  const hasFailedReads = failedReads.some(({ place }) => !place.some(isAboutMerging));
  return { ...facts, config: problems.length > 0 ? "broken" : config, hasFailedReads };
}

/** A read that fails gives undefined, which the rules take for a no. The pass is then tried again. */
export async function orUnknown<T>(pass: Pass, read: Promise<T>): Promise<T | undefined> {
  try {
    return await orNothing(read);
  } catch (error) {
    if (!(error instanceof TransientError)) throw error;
    pass.repo.api.noteTimeout(error);
    return undefined;
  }
}

export function demandOf(
  trust: Backport["trust"],
  {
    request,
    row,
    standing,
  }: {
    request: Request | undefined;
    row: (Pick<Row, "overruled"> & Partial<Row>) | undefined;
    standing: Standing;
  },
): Demand {
  const stands = request !== undefined && !request.obstacle;
  const outcome = row?.outcome;
  // A stranger's pick must not bring back what a maintainer has closed or reverted.
  const isAnswered = outcome !== undefined && isOnItsWay(outcome);
  const has = !request?.options.force && stateOf(standing, overruledIn(row))?.kind === "has";
  const isWanted = trust === "vouched" || (stands && (trust === "own" || isAnswered));
  const wasRefused =
    trust === "own" ||
    request?.obstacle ||
    (outcome && (stands || !isAnswered)) ||
    standing.presence.kind === "reverted";
  return {
    request: isWanted ? "stands" : wasRefused ? "withdrawn" : "none",
    options: request?.options ?? NO_OPTIONS,
    isNeeded: !has && (standing.isCutShort ? undefined : true),
  };
}

/** For the pull requests that a backport holds through `--with`. */
export async function readOriginsOf(
  context: EvidenceContext,
  pulls: number[],
): Promise<Origin[] | undefined> {
  const { repo, store } = context;
  const sources = await readSources(repo, pulls);
  const origins: (Origin[] | undefined)[] = [];
  for (const source of sources) {
    const landed = source.landing && (await findLanded(repo, source.landing));
    origins.push(
      await readOrigins(context, {
        source,
        sought: soughtIn(store, landed?.commits ?? []),
        backports: [],
      }),
    );
  }
  return sources.length === pulls.length ? joinKnown(origins) : undefined;
}

export function joinKnown<T>(lists: (T[] | undefined)[]): T[] | undefined {
  return lists.every((list) => list !== undefined) ? lists.flat() : undefined;
}

/** Compares what an open backport would put on the tip of its base with git's pick of the commits. */
export async function compareOpen(
  context: EvidenceContext,
  backport: PullSummary,
  commits: Commit[],
  tip: HistoryCommit | undefined,
): Promise<Comparison> {
  const { repo, store } = context;
  if (!tip) throw new TransientError("The target branch is gone");
  const change = await readOpenChange(repo, backport);
  const base = change.parentTree;
  let files = await reviewBackport(store, commits, change);
  const merged = await merge(store, { base, target: tip.tree, change: change.tree });
  const isClean = merged.conflicts.length === 0;
  const result = isClean ? { parentTree: tip.tree, tree: merged.tree } : change;
  if (files.length === 0 && result.parentTree !== base)
    files = await reviewBackport(store, commits, result);
  const isGitsPick = files.length === 0;
  return {
    ...{ files, isGitsPick, isClean },
    hasOneBase: !isGitsPick || change.parent === tip.id || (await hasOneMergeBase(repo, change)),
    cautions: isGitsPick ? await findCautions(context, commits, result) : [],
  };
}
