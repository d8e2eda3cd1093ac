import type { HistoryCommit } from "../../github/commits.js";
import { callsForWaiting } from "../../github/errors.js";
import { type Landing, readLandings } from "../../github/landing.js";
import { ObjectReader } from "../../github/object-reader.js";
import { readOpenChange } from "../../github/open-change.js";
import { prefetchChanges } from "../../github/prefetch.js";
import type { PullSummary } from "../../github/pull-summary.js";
import type { Repository } from "../../github/repository.js";
import { cherryPick } from "../../merge/cherry-pick.js";
import type { Commit } from "../../merge/commit.js";
import { originsOf } from "../../merge/message.js";
import { editSamePlace, overlap } from "../../merge/overlap.js";
import { type Store, withStore } from "../../merge/store.js";
import type { BackportFacts } from "../../state/backport.js";
import { allEnded, orNothing } from "../common/best-effort.js";
import { isOwn, isOwnCommit } from "../common/bot.js";
import { findLanded, isAnothers } from "../pick/landed.js";
import { pickOptionsOf } from "../pick/plan.js";
import { type ClaimContext, claimsOf, factsOf } from "./claims.js";

export interface EvidenceContext extends ClaimContext {
  repo: Repository;
  store: Store;
  canWrite(login: string): Promise<boolean>;
}

/** A pull request that is a backport of the source, by more than its own word. */
export interface Backport extends PullSummary {
  /**
   * - `own`: the bot made it for this source.
   * - `vouched`: a writer or an App opened it, or it was merged.
   * - `equal`: anyone else's, ready for review, and exactly git's pick.
   * - `none`: anyone else's.
   */
  trust: "own" | "vouched" | "equal" | "none";
  /** Whether a person or another tool opened it. */
  isByHand: boolean;
  facts: BackportFacts | undefined;
  /** Whether its branch holds only the bot's commits. Unknown where the branch was not read. */
  isUntouched?: boolean | undefined;
  /** It merged with too little of the change to count, but at its lines. It can still be a sibling. */
  isRewritten?: boolean;
  /** What it landed, once it has merged. */
  merged?: { landing: Landing; commits: Commit[] };
}

export interface Candidates {
  source: PullSummary;
  /** What the source landed. None, where that could not be established. */
  commits: Commit[];
  pulls: PullSummary[];
  /** Those that the comment names stay candidates, whatever their descriptions say later. */
  recorded: number[];
  /** Those that claim what the source is itself a backport of. */
  cousins?: PullSummary[];
  tips: Map<string, HistoryCommit>;
}

/** A claim holds from this share of the source's change on. Backports often omit a changelog. */
export const CORRESPONDS = 0.5;
/** Anyone can open pull requests, so what they can make a pass read is bounded. */
const UNVOUCHED = { lookups: 20, compared: 5, requests: 20 };

/** Newest first. */
export async function findBackports(
  context: EvidenceContext,
  candidates: Candidates,
): Promise<Backport[]> {
  const { repo, bot } = context;
  const { source, commits, tips } = candidates;
  const claimants = claimantsAmong(context, candidates);
  const inForks = claimants.filter(({ isFromFork, state }) => isFromFork && state !== "merged");
  const affordable = claimants.filter((pull) => inForks.indexOf(pull) < UNVOUCHED.lookups);
  const merged = affordable.filter(({ state }) => state === "merged").map(({ number }) => number);
  const [landings, trusts] = await Promise.all([
    readLandings(repo, merged),
    allEnded(affordable.map((pull) => trustIn(context, pull, source.number))),
  ]);

  const isOwnPull = (number: number): boolean =>
    trusts[affordable.findIndex((pull) => pull.number === number)] === "own";
  const arrived = landings.flatMap((landing) =>
    landing?.mergeCommit && !isOwnPull(landing.number)
      ? { commits: [landing.mergeCommit], paths: landing.files.paths }
      : [],
  );
  await prefetchChanges(repo, arrived);

  let compared = 0;
  const found = affordable.map(async (pull, index): Promise<Backport | undefined> => {
    const tip = pull.isFromFork ? undefined : tips.get(pull.branch);
    const backport: Backport = {
      ...pull,
      trust: trusts[index] ?? "none",
      isByHand: !isOwn(bot, pull),
      facts: factsOf(bot, pull),
      isUntouched: tip && isOwnCommit(bot, tip),
    };
    const landing = landings[merged.indexOf(pull.number)];
    if (landing) return verifyMerged(context, backport, landing, commits);
    if (backport.trust === "own") return backport;
    if (backport.trust === "none") {
      const isAffordable = pull.state === "open" && ++compared <= UNVOUCHED.compared;
      return isAffordable ? verifyUnvouched(context, backport, commits) : undefined;
    }
    // A closed one holds nothing. It matters only if the bot was following it.
    if (pull.state !== "open")
      return candidates.recorded.includes(pull.number) ? backport : undefined;
    const change = await readOpenChange(repo, pull);
    return (await corresponds(context, commits, [change])) ? backport : undefined;
  });
  return (await allEnded(found)).filter((backport) => backport !== undefined).reverse();
}

/** Those that claim the source, or claim one that does. Oldest first. */
export function claimantsAmong(
  context: ClaimContext,
  candidates: Pick<Candidates, "source" | "pulls" | "recorded"> & Partial<Candidates>,
): PullSummary[] {
  const { source, pulls, recorded, cousins = [], commits = [] } = candidates;
  const distinct = [...new Map(pulls.map((pull) => [pull.number, pull])).values()];
  const claimed = new Set([source.number]);
  return distinct
    .filter(({ number, base }) => number !== source.number && base !== source.base)
    .sort((a, b) => a.number - b.number)
    .filter((pull) => {
      const isClaimant =
        recorded.includes(pull.number) ||
        cousins.some(({ number }) => number === pull.number) ||
        originsOf(pull.body).some((origin) => commits.some(({ id }) => id === origin)) ||
        claimsOf(context, pull).some((one) => claimed.has(one));
      if (isClaimant && pull.state === "merged") claimed.add(pull.number);
      return isClaimant;
    });
}

export async function isVouchedFor(
  context: Pick<EvidenceContext, "canWrite">,
  pull: PullSummary,
): Promise<boolean> {
  // An App that can push a branch here was let in by an administrator.
  if (pull.state === "merged" || (pull.author.isBot && !pull.isFromFork)) return true;
  return context.canWrite(pull.author.login);
}

async function trustIn(
  context: EvidenceContext,
  pull: PullSummary,
  source: number,
): Promise<Backport["trust"]> {
  // The first claim is the marker's; after an edit that lost the marker, the branch name's.
  if (isOwn(context.bot, pull) && claimsOf(context, pull)[0] === source) return "own";
  return (await isVouchedFor(context, pull)) ? "vouched" : "none";
}

async function verifyMerged(
  context: EvidenceContext,
  backport: Backport,
  landing: Landing,
  source: Commit[],
): Promise<Backport | undefined> {
  const landed = await orNothing(findLanded(context.repo, landing));
  const { mergeCommit } = landing;
  // A rebase that leaves no commit names the branch's tip, which is another pull request's.
  const isOwnMerge = mergeCommit && !isAnothers(mergeCommit, landing.number);
  const commits = landed?.commits ?? (isOwnMerge ? [mergeCommit] : []);
  const merged = { ...backport, merged: { landing, commits } };
  if (backport.trust === "own" || (await corresponds(context, source, commits))) return merged;
  const isRewritten = await orNothing(editSamePlace(context.store, source, commits));
  return isRewritten ? { ...merged, isRewritten } : undefined;
}

/** In a store of its own, and with any fault ignored, so that it cannot stop the bot's backport. */
async function verifyUnvouched(
  { repo, store, config }: EvidenceContext,
  backport: Backport,
  commits: Commit[],
): Promise<Backport | undefined> {
  const reader = new ObjectReader(repo).limitedTo(UNVOUCHED.requests);
  try {
    const change = await readOpenChange(repo, backport);
    return await withStore(store.folder, reader, async (apart) => {
      if (!(await corresponds({ store: apart, config }, commits, [change]))) return undefined;
      const pick = await cherryPick(apart, commits, change.parentTree);
      const isEqual = pick.kind === "clean" && pick.tree === change.tree;
      return isEqual && !backport.isDraft ? { ...backport, trust: "equal" } : backport;
    });
  } catch (error) {
    if (callsForWaiting(error)) throw error;
    return undefined;
  }
}

/** Where the source's commits are unknown, a maintainer's word is all there is. */
async function corresponds(
  { store, config }: Pick<EvidenceContext, "store" | "config">,
  source: Commit[],
  other: Commit[],
): Promise<boolean> {
  if (source.length === 0) return true;
  const found = await orNothing(overlap(store, source, other, pickOptionsOf(config).skip));
  return found !== undefined && found.share >= CORRESPONDS;
}
