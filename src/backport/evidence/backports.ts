import type { HistoryCommit } from "../../github/commits.js";
import { callsForWaiting } from "../../github/errors.js";
import { type Landing, readLandings } from "../../github/landing.js";
import { ObjectReader } from "../../github/object-reader.js";
import { readOpenChange } from "../../github/open-change.js";
import { prefetchChanges } from "../../github/prefetch.js";
import type { PullSummary } from "../../github/pull-summary.js";
import type { Repository } from "../../github/repository.js";
import type { Commit } from "../../merge/commit.js";
import {
  type Arrival,
  ATTEMPTS,
  countFates,
  isSameFinding,
  shareOf,
} from "../../merge/coverage/arrival.js";
import { filesWithMarkers } from "../../merge/markers.js";
import { originsOf } from "../../merge/message.js";
import { reviewBackport } from "../../merge/review.js";
import { type Store, withStore } from "../../merge/store.js";
import type { BackportFacts } from "../../state/backport.js";
import type { RepositoryRecords } from "../../state/records.js";
import { allEnded, orNothing } from "../common/best-effort.js";
import { isOwnCommit, isShared } from "../common/bot.js";
import { findLanded, isAnothers } from "../pick/landed.js";
import { CORRESPONDS, type Sought, soughtIn } from "./change.js";
import { withProvenChoices } from "./choices.js";
import { type ClaimContext, claimsOf, factsOf, isOwnPull } from "./claims.js";

export interface EvidenceContext extends ClaimContext {
  repo: Repository;
  store: Store;
  canWrite(login: string): Promise<boolean>;
  /** Only the bot has any. */
  records?: RepositoryRecords;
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
  /** The files in which it holds conflict markers, though it is ready for review. */
  marked?: string[];
  /** The files in which an open one that was made by hand lacks an edit. */
  lacking?: string[];
  /** It merged with none of the change's edits, but at their lines. It can still be a sibling. */
  isRewritten?: boolean;
  /** What it landed, once it has merged. */
  merged?: { landing: Landing; commits: Commit[] };
}

export interface PullSearch {
  /** Undefined for commits that were named by their ids. */
  source: PullSummary | undefined;
  sought: Sought;
  paths: string[];
  pulls: PullSummary[];
  /** Those that the comment names stay candidates, whatever their descriptions say later. */
  recorded: number[];
  /** Those that claim what the source is itself a backport of. */
  cousins?: PullSummary[];
  tips: Map<string, HistoryCommit>;
}

/** Anyone can open pull requests, so what they can make a pass read is bounded. */
const UNVOUCHED = { lookups: 20, compared: 5, requests: 20 };

/** Newest first. */
export async function findBackports(
  context: EvidenceContext,
  search: PullSearch,
): Promise<Backport[]> {
  const { repo, bot } = context;
  const { source, sought, tips } = search;
  const claimants = claimantsAmong(context, search);
  const inForks = claimants.filter(({ isFromFork, state }) => isFromFork && state !== "merged");
  const affordable = claimants.filter((pull) => inForks.indexOf(pull) < UNVOUCHED.lookups);
  const merged = affordable.filter(({ state }) => state === "merged").map(({ number }) => number);
  const [landings, trusts] = await Promise.all([
    readLandings(repo, merged),
    allEnded(affordable.map((pull) => trustIn(context, pull, source?.number))),
  ]);

  const arrived = landings.flatMap((landing) => landing?.mergeCommit ?? []);
  const isForeign = affordable.some((pull, at) => pull.state === "merged" && trusts[at] !== "own");
  const commits = [...sought.commits, ...arrived];
  if (isForeign) await prefetchChanges(repo, [{ commits, paths: search.paths }]);

  let compared = 0;
  const found = affordable.map(async (pull, index): Promise<Backport | undefined> => {
    const tip = pull.isFromFork ? undefined : tips.get(pull.branch);
    const backport: Backport = {
      ...pull,
      trust: trusts[index] ?? "none",
      isByHand: !isOwnPull(context, pull),
      facts: factsOf(context, pull),
      isUntouched: tip && isOwnCommit(bot, tip, pull),
    };
    const landing = landings[merged.indexOf(pull.number)];
    if (landing && backport.facts && isShared(bot, pull))
      backport.facts = await withProvenChoices(context, backport.facts);
    if (landing) return verifyMerged(context, backport, landing, sought);
    if (backport.trust === "own") return withMarkers(context, backport);
    if (backport.trust === "none") {
      const isAffordable = pull.state === "open" && ++compared <= UNVOUCHED.compared;
      return isAffordable ? verifyUnvouched(context, backport, sought.commits) : undefined;
    }
    // A closed one holds nothing. It matters only if the bot was following it.
    if (pull.state !== "open") return search.recorded.includes(pull.number) ? backport : undefined;
    return verifyOpen(backport, await readOpenChange(repo, pull), sought);
  });
  return (await allEnded(found)).filter((backport) => backport !== undefined).reverse();
}

/** Those that claim the source, or claim one that does. Oldest first. */
export function claimantsAmong(
  context: ClaimContext,
  search: Pick<PullSearch, "source" | "pulls" | "recorded"> & Partial<PullSearch>,
): PullSummary[] {
  const { source, pulls, recorded, cousins = [], sought } = search;
  const distinct = [...new Map(pulls.map((pull) => [pull.number, pull])).values()];
  const claimed = new Set([source?.number]);
  return distinct
    .filter(({ number, base }) => number !== source?.number && base !== source?.base)
    .sort((a, b) => a.number - b.number)
    .filter((pull) => {
      const isClaimant =
        recorded.includes(pull.number) ||
        cousins.some(({ number }) => number === pull.number) ||
        originsOf(pull.body).some((origin) => sought?.commits.some(({ id }) => id === origin)) ||
        [...claimsOf(context, pull), ...(factsOf(context, pull)?.originals ?? [])].some((one) =>
          claimed.has(one),
        );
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
  source: number | undefined,
): Promise<Backport["trust"]> {
  // The first claim is the marker's; after an edit that lost the marker, the branch name's.
  if (isOwnPull(context, pull) && source && claimsOf(context, pull)[0] === source) return "own";
  return (await isVouchedFor(context, pull)) ? "vouched" : "none";
}

async function verifyMerged(
  context: EvidenceContext,
  backport: Backport,
  landing: Landing,
  sought: Sought,
): Promise<Backport | undefined> {
  const landed = await orNothing(findLanded(context.repo, landing));
  const { mergeCommit } = landing;
  // A rebase that leaves no commit names the branch's tip, which is another pull request's.
  const isOwnMerge = mergeCommit && !isAnothers(mergeCommit, landing.number);
  const commits = landed?.commits ?? (isOwnMerge ? [mergeCommit] : []);
  const merged = { ...backport, merged: { landing, commits } };
  // Where the source's commits are unknown, a maintainer's word is all there is.
  if (backport.trust === "own" || sought.commits.length === 0) return merged;
  const arrival = commits.length > 0 ? await orNothing(sought.arrivalIn(commits)) : undefined;
  if (arrival && isAttempt(arrival)) return merged;
  const isRewritten = [...(arrival?.before ?? [])].some(
    ([edit, before]) => edit.isEssential && !isSameFinding(before, arrival?.after.get(edit)),
  );
  return isRewritten ? { ...merged, isRewritten } : undefined;
}

/** Whether commits that say that they are the change make any of its edits, or come too late to. */
export function isAttempt(arrival: Arrival): boolean {
  const isLate = countFates(arrival, "had") > 0 && countFates(arrival, "missing") === 0;
  return isLate || countFates(arrival, ...ATTEMPTS) > 0;
}

/** An open one takes the place of the bot's own, so a few edits are not enough. */
async function verifyOpen(
  backport: Backport,
  change: Commit,
  sought: Sought,
): Promise<Backport | undefined> {
  if (sought.commits.length === 0) return backport;
  const arrival = await orNothing(sought.arrivalIn([change]));
  if (!arrival || shareOf(arrival, ...ATTEMPTS) < CORRESPONDS) return undefined;
  const marked = [...arrival.after.values()].filter(({ state }) => state === "marked");
  const lacking = [...arrival.fates].filter(
    ([edit, fate]) => edit.isEssential && fate === "missing",
  );
  return {
    ...backport,
    marked: [...new Set(marked.flatMap(({ path }) => path ?? []))],
    lacking: [...new Set(lacking.map(([{ file }]) => file.path))],
  };
}

/** Anyone with write permission can mark a draft as ready, whatever it still holds. */
async function withMarkers(
  { repo, store }: EvidenceContext,
  backport: Backport,
): Promise<Backport> {
  const { state, isDraft, facts } = backport;
  if (state !== "open" || isDraft || !facts?.draft?.unsettled) return backport;
  return {
    ...backport,
    marked: await filesWithMarkers(store, await readOpenChange(repo, backport)),
  };
}

/** In a store of its own, and with any fault ignored, so that it cannot stop the bot's backport. */
async function verifyUnvouched(
  { repo, store }: EvidenceContext,
  backport: Backport,
  commits: Commit[],
): Promise<Backport | undefined> {
  const reader = new ObjectReader(repo).limitedTo(UNVOUCHED.requests);
  try {
    const change = await readOpenChange(repo, backport);
    return await withStore(store.folder, reader, async (apart) => {
      const found = await verifyOpen(backport, change, soughtIn(apart, commits));
      if (!found || backport.isDraft) return found;
      const isEqual = (await reviewBackport(apart, commits, change)).length === 0;
      return isEqual ? { ...found, trust: "equal" } : found;
    });
  } catch (error) {
    if (callsForWaiting(error)) throw error;
    return undefined;
  }
}
