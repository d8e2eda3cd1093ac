import { type BranchLog, readBranchLog } from "../../github/branch-log.js";
import { readBranches } from "../../github/branches.js";
import { readCommitsOnce } from "../../github/commits.js";
import { TransientError } from "../../github/errors.js";
import type { Landing } from "../../github/landing.js";
import { prefetch } from "../../github/prefetch.js";
import { readSources, type Source } from "../../github/sources.js";
import { essential } from "../../merge/ancillary.js";
import { isKept } from "../../merge/coverage/arrival.js";
import { coverage } from "../../merge/coverage/coverage.js";
import { originsOf } from "../../merge/message.js";
import { isSame, type Sha } from "../../merge/objects.js";
import { entryAt, filesOf } from "../../merge/trees.js";
import { orNothing } from "../common/best-effort.js";
import { findLanded } from "../pick/landed.js";
import { claimantsAmong, type EvidenceContext } from "./backports.js";
import { CORRESPONDS, type Sought, soughtIn } from "./change.js";
import { claimsOf } from "./claims.js";
import { type FollowUp, findFollowUps } from "./follow-ups.js";
import { findRevertByContent, findRevertOnBase, type Identity, logSince } from "./reverts.js";
import { findLastingBranch } from "./topic.js";

/** How a merged pull request stands where it came from. */
export interface Origin {
  pull: number;
  /** The lasting branch that it has reached, or else its own base. */
  branch: string;
  tip: Sha | undefined;
  isLasting: boolean;
  revertedBy: Sha | undefined;
  /** Whether that branch still has every edit. Undefined where it cannot be told. */
  isKept: boolean | undefined;
  followUps: FollowUp[];
}

/** What has been read of a pull request already. */
export interface Traced {
  source: Source;
  sought: Sought;
  backports: Identity[];
  /** Of its base. */
  log?: BranchLog | undefined;
}

/** A merge is recorded a moment after its commit is made. */
const MERGE_MARGIN_MS = 60_000;
export const MAX_ORIGINS = 20;

export function baseLogStart({ mergedAt }: Landing): number {
  return Date.parse(mergedAt) - MERGE_MARGIN_MS;
}

/**
 * Of the source, and of each pull request that it is itself a backport of, back to the first.
 * Undefined where there are too many.
 */
export async function readOrigins(
  context: EvidenceContext,
  first: Traced,
): Promise<Origin[] | undefined> {
  const chain = [first];
  const origins: Origin[] = [];
  for (const traced of chain) {
    origins.push(await readOrigin(context, traced));
    const known = chain.map(({ source }) => source.number);
    const originals = await traceOriginals(context, traced, known);
    if (chain.length + originals.length > MAX_ORIGINS) return undefined;
    chain.push(...originals);
  }
  return origins;
}

async function traceOriginals(
  context: EvidenceContext,
  { source, sought }: Traced,
  known: number[],
): Promise<Traced[]> {
  const { repo, store } = context;
  const lines = [...sought.commits, ...source.own].flatMap(({ message }) => originsOf(message));
  const picked =
    source.base === repo.defaultBranch ? [] : [...new Set(lines)].slice(0, MAX_ORIGINS);
  const commits = await readCommitsOnce(
    repo,
    picked.filter(({ length }) => length === 40),
  );
  const named = new Set([
    ...claimsOf(context, source),
    ...commits.flatMap((one) => one?.pulls ?? []),
  ]);
  const traced: Traced[] = [];
  for (const original of await readSources(
    repo,
    [...named].filter((one) => !known.includes(one)),
  )) {
    if (!original.landing || original.base === source.base) continue;
    const landed = await orNothing(findLanded(repo, original.landing));
    const backports = claimantsAmong(context, {
      source: original,
      pulls: [source, ...original.mentions],
      recorded: [],
    });
    traced.push({
      source: original,
      sought: soughtIn(store, landed?.commits ?? []),
      backports: backports.map(({ number, title }) => ({
        ids: [],
        pulls: [number],
        subjects: [title],
      })),
    });
  }
  return traced;
}

async function readOrigin(context: EvidenceContext, traced: Traced): Promise<Origin> {
  const { repo } = context;
  const { source, sought } = traced;
  const { number: pull, base, landing } = source;
  if (!landing) throw new TransientError(`GitHub does not show #${pull} as merged yet`);
  const lasting = await findLastingBranch(context, base, Date.parse(landing.mergedAt));
  const branch = lasting ?? base;
  const log = (branch === base && traced.log) || (await readLog(context, traced, branch, landing));
  const followUps = await followUpsOf(context, { ...traced, log });
  const origin = { pull, branch, followUps, tip: log?.tip.id, isLasting: lasting !== undefined };
  if (!log) return { ...origin, revertedBy: undefined, isKept: undefined };

  const named = await findRevertOnBase(repo, traced, log.entries);
  const lost = named ? 1 : await orNothing(shareUndone(context, sought, log.tip));
  if (lost === undefined || lost < CORRESPONDS) {
    const isUnknown = lost === undefined || (lost === 0 && log.isCutShort);
    return { ...origin, revertedBy: undefined, isKept: isUnknown ? undefined : lost === 0 };
  }
  const later = logSince(
    log.entries,
    sought.commits.map(({ id }) => id),
  );
  const revertedBy = named ?? (await findRevertByContent(repo, sought, later))?.id;
  return { ...origin, revertedBy, isKept: false };
}

export function followUpsOf(
  context: EvidenceContext,
  { source, sought, log }: Traced,
): Promise<FollowUp[]> {
  const ids = sought.commits.map(({ id }) => id);
  return findFollowUps(context, { source, ids, log: log?.entries ?? [] });
}

async function readLog(
  { repo, store }: EvidenceContext,
  { sought }: Traced,
  branch: string,
  landing: Landing,
): Promise<BranchLog | undefined> {
  const since = baseLogStart(landing);
  const { tips, logs } = await readBranches(repo, {
    tips: [branch],
    logs: new Map([[branch, since]]),
  });
  const tip = tips.get(branch);
  const paths = essential(await filesOf(store, sought.commits)).map(({ path }) => path);
  return tip && readBranchLog(repo, tip, { since, paths, first: logs.get(branch), morePages: 0 });
}

/** A revert need not say what it is, so the tip is asked what share of the edits it has lost. */
async function shareUndone(
  { repo, store }: EvidenceContext,
  sought: Sought,
  tip: BranchLog["tip"],
): Promise<number | undefined> {
  const last = sought.commits.at(-1);
  if (!last || last.tree === tip.tree) return last && 0;
  const files = essential(await filesOf(store, sought.commits));
  if (!repo.cache.tree(repo.id, tip.tree))
    await prefetch(repo, { paths: files.map(({ path }) => path), targets: [], sources: [tip.id] });
  const now = await Promise.all(files.map(({ path }) => entryAt(store, tip.tree, path)));
  if (files.every(({ after }, index) => isSame(after, now[index]))) return 0;
  const edits = (await sought.edits()).filter(({ isEssential }) => isEssential);
  const findings = await coverage(store, edits, tip.tree);
  const undone = edits.filter((edit) => isKept(edit, findings.get(edit)) === false);
  return undone.length / Math.max(edits.length, 1);
}
