import { type BranchLog, readBranchLog } from "../../github/branch-log.js";
import { readBranches } from "../../github/branches.js";
import type { HistoryCommit } from "../../github/commits.js";
import { type Landing, readLandings } from "../../github/landing.js";
import type { PullSummary } from "../../github/pull-summary.js";
import { readSources, type Source } from "../../github/sources.js";
import { type Commit, inverse, subjectOf } from "../../merge/commit.js";
import type { Sha } from "../../merge/objects.js";
import { overlap } from "../../merge/overlap.js";
import type { Outcome } from "../../state/outcome.js";
import { orNothing } from "../common/best-effort.js";
import { findLanded, type Landed } from "../pick/landed.js";
import { backportBranch } from "../pick/naming.js";
import {
  type Backport,
  CORRESPONDS,
  claimantsAmong,
  type EvidenceContext,
  findBackports,
} from "./backports.js";
import { earliestArrival, versionsOf } from "./change.js";
import { claimsOf, ownOpenBackports } from "./claims.js";
import { findPresence, type Presence } from "./presence.js";
import { findRevert, pullsRevertedIn } from "./reverts.js";

/** What GitHub and git say of one merged pull request and the branches where it is wanted. */
export interface Evidence {
  /** Rejects where the commits cannot be established. */
  landed: Promise<Landed>;
  /** Of the targets, and of the backports' branches that exist. */
  tips: Map<string, HistoryCommit>;
  /** All that were read: the latest into each target, and those from the backports' branches. */
  pulls: PullSummary[];
  /** To any branch, newest first. */
  backports: Backport[];
  /** Those, and the ones that are good only for a proposal. */
  claimants: Backport[];
  /** The commit that reverted the source on its own base. */
  revertedBy: Sha | undefined;
  presenceOn(target: string, reported?: Outcome): Promise<Presence>;
}

export interface Question {
  targets: string[];
  /** Pull requests that are known to have been backports. */
  recorded?: number[];
  /** More pull requests to read in the same request. */
  alsoRead?: number[];
}

/** A merge is recorded a moment after its commit is made. */
const MERGE_MARGIN_MS = 60_000;

/** One request where the source has no backport yet. */
export async function readEvidence(
  context: EvidenceContext,
  source: Source,
  landing: Landing,
  { targets, recorded = [], alsoRead = [] }: Question,
): Promise<Evidence> {
  const { repo, config } = context;
  const since = earliestArrival(landing);
  const mentioning = claimantsAmong(context, { source, pulls: source.mentions, recorded });
  const reached = mentioning.filter(({ state }) => state === "merged").map(({ base }) => base);
  const wanted = new Map([...targets, ...reached].map((branch) => [branch, since]));
  wanted.set(source.base, Date.parse(landing.mergedAt) - MERGE_MARGIN_MS);
  // A backport keeps its branch when its target is renamed.
  const branches = [
    ...new Set([
      ...targets.map((target) => backportBranch(config, source.number, target)),
      ...ownOpenBackports(context.bot, source).map(({ branch }) => branch),
    ]),
  ];
  const landed = findLanded(repo, landing);
  const [{ tips, logs, pulls }, known, originals] = await Promise.all([
    readBranches(repo, {
      tips: [...wanted.keys(), ...branches],
      logs: wanted,
      pullsFrom: branches,
      pullsInto: targets,
      pulls: [...new Set([...recorded, ...alsoRead])],
    }),
    orNothing(landed),
    readSources(repo, source.base === repo.defaultBranch ? [] : claimsOf(context, source)),
  ]);

  const commits = known?.commits ?? [];
  // Where the source is itself a backport, its original's backports carry the same change.
  const cousins = originals
    .filter(({ base, state }) => state === "merged" && base !== source.base)
    .flatMap((original) => {
      const near = [...original.mentions, ...pulls].filter(({ base }) => targets.includes(base));
      return claimantsAmong(context, { source: original, pulls: near, recorded: [] });
    });
  const claimants = await findBackports(context, {
    ...{ source, commits, recorded, tips, cousins },
    pulls: [...source.mentions, ...cousins, ...pulls],
  });
  const backports = claimants.filter(({ isRewritten }) => !isRewritten);
  const versions = versionsOf(commits, landing);
  const logOf = async (branch: string, morePages?: number): Promise<BranchLog | undefined> => {
    const tip = tips.get(branch);
    const question = { since: wanted.get(branch) ?? since, paths: source.paths, morePages };
    return tip && readBranchLog(repo, tip, { ...question, first: logs.get(branch) });
  };

  return {
    landed,
    tips,
    pulls,
    backports,
    claimants,
    revertedBy: await revertOnBase(context, source, commits, await logOf(source.base, 0)),
    async presenceOn(target, reported) {
      const merged = backports.filter((backport) => backport.merged);
      const here = merged.filter(({ base }) => base === target);
      const log = await logOf(target);
      if (!log) return onDeletedBranch(here, reported);
      // A pick of a backport is a pick of the source.
      const chained = merged
        .filter(({ base }) => base !== target)
        .flatMap(({ merged: its }) => (its ? versionsOf(its.commits, its.landing) : []));
      const sought = { commits, versions: [...versions, ...chained], pulls: [source.number] };
      return findPresence(context, { ...sought, merged: here, reported }, log);
    },
  };
}

async function revertOnBase(
  { repo, store }: EvidenceContext,
  source: Source,
  commits: Commit[],
  log: BranchLog | undefined,
): Promise<Sha | undefined> {
  const ids = [...commits, ...(source.landing?.own ?? [])].map(({ id }) => id);
  const entries = log?.entries ?? [];
  const landedAt = entries.findIndex(({ id }) => ids.includes(id));
  const subjects = [source.title, ...commits.map(subjectOf)];
  const later = landedAt < 0 ? entries : entries.slice(0, landedAt);
  const revert = findRevert(repo, later, { ids, pulls: [source.number], subjects });
  if (revert) return revert.id;

  // A squash can drop the line that says so. A description is only a claim, so git checks it.
  const claimant = source.mentions.findLast(
    ({ state, base, title, body }) =>
      state === "merged" &&
      base === source.base &&
      pullsRevertedIn(repo, `${title}\n${body}`).includes(source.number),
  );
  const [landing] = await readLandings(repo, claimant ? [claimant.number] : []);
  const commit = landing?.mergeCommit;
  const undone = commit && (await orNothing(overlap(store, commits, [inverse(commit)])));
  if (!commit || !undone || undone.share < CORRESPONDS) return undefined;
  const identity = { ids: [commit.id], pulls: [landing.number], subjects: [subjectOf(commit)] };
  return findRevert(repo, later, identity) ? undefined : commit.id;
}

/** A release branch is deleted at the end of its life, and the last word on it stands. */
function onDeletedBranch([backport]: Backport[], reported: Outcome | undefined): Presence {
  if (reported?.kind === "reverted") return { ...reported, backport, at: Number.POSITIVE_INFINITY };
  const commit = backport?.merged?.commits.at(-1)?.id;
  return commit ? { kind: "on-branch", commit, backport } : { kind: "absent" };
}
