import { type BranchLog, readBranchLog } from "../../github/branch-log.js";
import type { BranchQuestion } from "../../github/branches.js";
import { readBranches } from "../../github/branches.js";
import type { HistoryCommit } from "../../github/commits.js";
import type { PullSummary } from "../../github/pull-summary.js";
import { answerFrom, type ReadAhead } from "../../github/read-ahead.js";
import { readSources, type Source } from "../../github/sources.js";
import { essential } from "../../merge/ancillary.js";
import { type Commit, subjectOf } from "../../merge/commit.js";
import type { Sha } from "../../merge/objects.js";
import { filesOf } from "../../merge/trees.js";
import { backportIn } from "../../state/outcome.js";
import type { Row } from "../../state/status.js";
import { allEnded, once } from "../common/best-effort.js";
import { backportBranch } from "../pick/naming.js";
import type { Acceptance } from "./arrivals.js";
import { type Backport, claimantsAmong, type EvidenceContext, findBackports } from "./backports.js";
import { candidateOf, type Names } from "./candidates.js";
import { earliestArrival, soughtIn, versionsOf } from "./change.js";
import { claimsOf, isOwnPull, ownOpenBackports } from "./claims.js";
import type { FollowUp } from "./follow-ups.js";
import {
  baseLogStart,
  followUpsOf,
  MAX_ORIGINS,
  type Origin,
  readOrigins,
  readPicked,
} from "./origin.js";
import { findPresence, type Presence } from "./presence.js";
import { findAwaitedByRevert } from "./related.js";
import { findRevertOnBase } from "./reverts.js";

/** How a change stands on one branch. */
export interface Standing {
  presence: Presence;
  /** To this branch, newest first. */
  backports: Backport[];
  /** Where the change is a revert with nothing to undo: the open backports that would bring it. */
  awaited: number[];
  /** Where the branch has reverted the change: whether its own base has too. */
  isRevertedAtSource?: boolean;
  /** Whether a part of the branch's history could not be read. */
  isCutShort?: boolean;
}

/** What GitHub and git say of one change and the branches where it is wanted. */
export interface Inspection {
  asked: BranchQuestion;
  /** Of the targets, and of the backports' branches that exist. */
  tips: Map<string, HistoryCommit>;
  /** All that were read: the latest into each target, and those from the backports' branches. */
  pulls: PullSummary[];
  /** To any branch, newest first, with those that are good only for a proposal. */
  claimants: Backport[];
  /** The pull requests that the source says it is a backport of, and theirs in turn. */
  originals: number[];
  /** The commit that says that it reverted the source on its own base, and did. */
  findRevert(): Promise<Sha | undefined>;
  /** On the source's own base. */
  followUps(): Promise<FollowUp[]>;
  /** The whole search for what may speak against the source. It is made once, on demand. */
  origins(): Promise<Origin[] | undefined>;
  /** Without `asked`, the acceptance that the bot has reported stands. */
  standingOn(target: string, asked?: { acceptance?: Acceptance | undefined }): Promise<Standing>;
}

export interface Question {
  targets: string[];
  /** What the bot has reported so far. */
  rows?: Row[];
  /** More pull requests to read in the same request. */
  alsoRead?: number[];
  /** A branch whose pull requests are backports of the change, whatever they say. */
  branch?: string;
  /** For a target that is a commit, not a branch. */
  tip?: HistoryCommit;
  ahead?: ReadAhead | undefined;
}

const MAX_CHAIN = 4;

/**
 * The one answer to "does the branch have it?", for the bot, its checks, the dashboard, the commands
 * and the library. It writes nothing, and takes one request where the change has no backport yet.
 */
export async function inspect(
  context: EvidenceContext,
  change: { pull?: Source | undefined; commits: Commit[] | Promise<Commit[]> },
  { targets, rows = [], alsoRead = [], ...given }: Question,
): Promise<Inspection> {
  const { repo, store, config } = context;
  const { pull: source } = change;
  const { own = [], mentions = [], landing } = source ?? {};
  const merges = landing?.mergeCommit ? [landing.mergeCommit] : [];
  const since = earliestArrival(own, source ? merges : await change.commits);
  const recorded = rows.flatMap(({ outcome }) => backportIn(outcome) ?? []);
  const mentioning = claimantsAmong(context, { source, pulls: mentions, recorded });
  // These can get a row of their own, which must speak of the branch as it is.
  const reached = mentioning
    .filter((one) => one.state === "merged" || isOwnPull(context, one))
    .map(({ base }) => base);
  const wanted = new Map([...targets, ...reached].map((branch) => [branch, since]));
  if (landing) wanted.set(landing.base, baseLogStart(landing));
  const branches = new Set(given.branch ? [given.branch] : []);
  if (source) {
    for (const target of targets) branches.add(backportBranch(config, source.number, target));
    // A backport keeps its branch when its target is renamed.
    for (const { branch } of ownOpenBackports(context, source)) branches.add(branch);
  }
  const asked = {
    tips: [...wanted.keys(), ...branches],
    logs: wanted,
    pullsFrom: [...branches],
    pullsInto: source ? targets : [],
    pulls: [...new Set([...recorded, ...alsoRead])],
  };
  const merge = landing && { base: landing.base, commit: landing.mergeCommit?.id };
  const [{ tips, logs, pulls }, commits, originals] = await Promise.all([
    (given.ahead && merge && answerFrom(given.ahead, asked, merge)) ?? readBranches(repo, asked),
    change.commits,
    source && source.base !== repo.defaultBranch ? readOriginals(context, [source]) : [],
  ]);

  const sought = soughtIn(store, commits);
  const listed = source?.paths.map((path) => ({ path })) ?? [];
  const files = listed.length > 0 ? listed : await filesOf(store, commits);
  const paths = files.map(({ path }) => path);
  // Where the source is itself a backport, its original's backports carry the same change.
  const cousins = originals.flatMap((original) => {
    const near = [...original.mentions, ...pulls].filter(({ base }) => targets.includes(base));
    return claimantsAmong(context, { source: original, pulls: near, recorded: [] });
  });
  cousins.push(...pulls.filter(({ branch, isFromFork }) => branch === given.branch && !isFromFork));
  const search = { source, sought, paths, recorded, tips, cousins };
  const claimants = await findBackports(context, {
    ...search,
    pulls: [...mentions, ...cousins, ...pulls],
  });
  const logOf = async (branch: string, morePages?: number): Promise<BranchLog | undefined> => {
    const tip = tips.get(branch) ?? given.tip;
    const question = { since: wanted.get(branch) ?? since, first: logs.get(branch), morePages };
    return (
      tip &&
      readBranchLog(repo, tip, { ...question, paths: essential(files).map(({ path }) => path) })
    );
  };
  const traced = once(async () => {
    const backports = claimants.filter(({ merged }) => merged).map(candidateOf);
    return source && landing && { source, sought, backports, log: await logOf(landing.base, 0) };
  });
  const findRevert = once(async () => {
    const found = await traced();
    return found?.log && findRevertOnBase(repo, found, found.log.entries);
  });

  return {
    asked,
    tips,
    pulls,
    claimants,
    originals: originals.map(({ number }) => number),
    findRevert,
    followUps: once(async () => {
      const found = await traced();
      return found ? followUpsOf(context, found) : [];
    }),
    origins: once(async () => {
      const found = await traced();
      return found && readOrigins(context, found);
    }),
    async standingOn(target, asked) {
      const row = rows.find((one) => one.target === target);
      const { acceptance: now } = asked ?? (row?.isUnproven ? {} : row) ?? {};
      const acceptance = now && now.id === row?.acceptance?.id ? row.acceptance : now;
      const backports = claimants.filter(
        ({ base, isRewritten }) => base === target && !isRewritten,
      );
      const merged = backports.filter((backport) => backport.merged);
      const log =
        target === source?.base && !targets.includes(target) ? undefined : await logOf(target);
      const elsewhere = claimants.filter(
        ({ base, isRewritten }) => base !== target && !isRewritten,
      );
      const names = namesOf(commits, source, elsewhere);
      const presence = log
        ? await findPresence(context, { repo, sought, names, paths, log }, merged, {
            reported: row,
            acceptance,
          })
        : onDeletedBranch(merged, row);
      const isVacuous = source && presence.kind === "on-branch" && !presence.commit;
      const awaited = isVacuous
        ? await findAwaitedByRevert(context, source, { target, known: pulls })
        : [];
      const isRevertedAtSource = presence.kind === "reverted" && !!(await findRevert());
      const isCutShort = log?.isCutShort === true;
      return { presence, backports, awaited, isRevertedAtSource, isCutShort };
    },
  };
}

async function readOriginals(
  context: EvidenceContext,
  chain: Source[],
  depth = 0,
): Promise<Source[]> {
  const named = chain
    .filter(({ base }) => base !== context.repo.defaultBranch)
    .map(async (one) => {
      const claimed = claimsOf(context, one);
      if (claimed.length > 0) return claimed;
      return (await readPicked(context, one)).flatMap(({ pulls }) => pulls);
    });
  const unread = [...new Set((await allEnded(named)).flat())].filter(
    (pull) => !chain.some(({ number }) => number === pull),
  );
  const read =
    depth < MAX_CHAIN ? await readSources(context.repo, unread.slice(0, MAX_ORIGINS)) : [];
  const found = read.filter(({ base, state }) => state === "merged" && base !== chain[0]?.base);
  return found.length > 0
    ? readOriginals(context, [...chain, ...found], depth + 1)
    : chain.slice(1);
}

function namesOf(commits: Commit[], source: Source | undefined, elsewhere: Backport[]): Names {
  const { own = [] } = source ?? {};
  // A pick of a backport is a pick of the source.
  const chained = elsewhere.flatMap(({ merged }) =>
    merged ? versionsOf(merged.commits, merged.landing) : [],
  );
  const versions = [...versionsOf(commits, source), ...chained];
  const authors = commits.map(({ author: { email, date } }) => ({ email, at: Date.parse(date) }));
  return {
    versions,
    ids: [...new Set(versions.flat())],
    pulls: source ? [source.number] : [],
    subjects: [...(source ? [source.title] : []), ...[...commits, ...own].map(subjectOf)],
    mergedAt: Date.parse(source?.landing?.mergedAt ?? ""),
    committedAt: own.map(({ at }) => at),
    authors: [...authors, ...own.map(({ author }) => author)],
  };
}

/** A release branch is deleted at the end of its life, and the last word on it stands. */
function onDeletedBranch([backport]: Backport[], row: Row | undefined): Presence {
  const last = row?.outcome;
  const at = Number.POSITIVE_INFINITY;
  if (last?.kind === "reverted" || last?.kind === "partial") return { ...last, backport, at };
  const commit = backport?.merged?.commits.at(-1)?.id;
  return commit ? { kind: "on-branch", commit, backport, at } : { kind: "absent" };
}
