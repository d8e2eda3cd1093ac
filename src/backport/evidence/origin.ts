import { type BranchLog, readBranchLog } from "../../github/branch-log.js";
import { readBranches, refOf } from "../../github/branches.js";
import { type AttributedCommit, type HistoryCommit, isAncestor } from "../../github/commits.js";
import { TransientError } from "../../github/errors.js";
import type { Landing } from "../../github/landing.js";
import { prefetch } from "../../github/prefetch.js";
import { readNamedCommits } from "../../github/revisions.js";
import { readSources, type Source } from "../../github/sources.js";
import { essential } from "../../merge/ancillary.js";
import { ATTEMPTS, countFates, isKept } from "../../merge/coverage/arrival.js";
import { coverage, isThere } from "../../merge/coverage/coverage.js";
import type { Edit } from "../../merge/coverage/edits.js";
import { isSame, type Sha } from "../../merge/objects.js";
import { entryAt, filesOf } from "../../merge/trees.js";
import { orNothing } from "../common/best-effort.js";
import { findLanded } from "../pick/landed.js";
import { claimantsAmong, type EvidenceContext } from "./backports.js";
import { identityOf } from "./candidates.js";
import { CORRESPONDS, type Sought, soughtIn } from "./change.js";
import { claimsOf } from "./claims.js";
import { type FollowUp, findFollowUps } from "./follow-ups.js";
import { findLostBeforeRework } from "./later-versions.js";
import {
  findRevert,
  findRevertByContent,
  findRevertOnBase,
  type Identity,
  logSince,
} from "./reverts.js";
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
  /** Its files on that branch. Undefined where one no longer has its name. */
  paths: string[] | undefined;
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
const PICKED_FROM = /(?<=cherry.picked from (?:commit )?)[0-9a-f]{7,40}\b/gi;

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
    const picked = await readPicked(context, traced.source);
    const originals = await traceOriginals(context, traced.source, picked, known);
    for (const commit of picked.filter(({ pulls }) => pulls.length === 0))
      origins.push(await readPushedOrigin(context, traced.source.number, commit));
    if (chain.length + originals.length > MAX_ORIGINS) return undefined;
    chain.push(...originals);
  }
  return origins;
}

/** The commits that a pull request's `-x` lines name. People shorten the ids. */
export async function readPicked(
  { repo }: EvidenceContext,
  source: Source,
): Promise<AttributedCommit[]> {
  const text = [source.landing?.mergeCommit, ...source.own].map((one) => one?.message).join("\n");
  const named = source.base === repo.defaultBranch ? [] : (text.match(PICKED_FROM) ?? []);
  return readNamedCommits(repo, [...new Set(named)].slice(0, MAX_ORIGINS));
}

async function traceOriginals(
  context: EvidenceContext,
  source: Source,
  picked: AttributedCommit[],
  known: number[],
): Promise<Traced[]> {
  const { repo, store } = context;
  const named = new Set([...claimsOf(context, source), ...picked.flatMap(({ pulls }) => pulls)]);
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
  const { source, sought } = traced;
  const { number: pull, base, landing } = source;
  if (!landing) throw new TransientError(`GitHub does not show #${pull} as merged yet`);
  const [at, since] = [Date.parse(landing.mergedAt), baseLogStart(landing)];
  const onBase = traced.log ?? (await readLog(context, sought, base, since));
  const lasting = await findLastingBranch(context, base, at, { isGone: !onBase });
  const branch = lasting ?? base;
  const log = branch === base ? onBase : await readLog(context, sought, branch, since);
  const followUps = await followUpsOf(context, { ...traced, log });
  const named = log && (await findRevertOnBase(context.repo, traced, log.entries));
  const isLasting = lasting !== undefined;
  const ids = source.own.map(({ id }) => id);
  const fate = await readFate(context, sought, { log, named, ids });
  return { pull, branch, followUps, isLasting, ...fate };
}

/** Of a commit that came with no pull request, and that `pull` has picked. Off the default branch, its fate is unknown. */
async function readPushedOrigin(
  context: EvidenceContext,
  pull: number,
  commit: HistoryCommit,
): Promise<Origin> {
  const { repo, store } = context;
  const branch = repo.defaultBranch ?? "";
  const sought = soughtIn(store, [commit]);
  const since = Date.parse(commit.committer.date) - MERGE_MARGIN_MS;
  const isOnIt = branch && (await isAncestor(repo, commit.id, refOf(branch)));
  const log = isOnIt ? await readLog(context, sought, branch, since) : undefined;
  const named =
    log && findRevert(repo, logSince(log.entries, [commit.id]), identityOf([commit]))?.id;
  const fate = await readFate(context, sought, { log, named, ids: [] });
  return { pull, branch, followUps: [], isLasting: true, ...fate };
}

/** `named` says that it reverts the change. A revert need not say so, and can be undone, so the tip is asked too. */
async function readFate(
  context: EvidenceContext,
  sought: Sought,
  { log, named, ids: own }: { log: BranchLog | undefined; named: Sha | undefined; ids: Sha[] },
): Promise<Pick<Origin, "tip" | "revertedBy" | "isKept" | "paths">> {
  const now = log && (await orNothing(readTip(context, sought, log.tip)));
  const seen = { tip: log?.tip.id, paths: now?.paths, revertedBy: undefined };
  if (named && now?.changed.length !== 0) return { ...seen, revertedBy: named, isKept: false };
  if (!log || !now) return { ...seen, isKept: undefined };
  if (now.changed.length === 0) return { ...seen, isKept: !log.isCutShort || undefined };

  // Later work on the same lines can hide a revert.
  const ids = [...sought.commits.map(({ id }) => id), ...own];
  const arrival = await sought.arrivalIn(sought.commits);
  const reworked = now.changed
    .filter((edit) => !now.undone.includes(edit))
    .map((edit) => ({ edit, path: edit.file.path, ids, arrival }));
  const { lost, isCutShort } = await findLostBeforeRework(context, reworked, log);
  const undone = now.undone.length + lost.size;
  if (undone === 0) return { ...seen, isKept: !(isCutShort || log.isCutShort) || undefined };
  const isMost = undone >= CORRESPONDS * countFates(arrival, ...ATTEMPTS);
  const suspects = isMost ? logSince(log.entries, ids) : [];
  const revert = await findRevertByContent(context.repo, sought, suspects);
  return { ...seen, revertedBy: revert?.id, isKept: false };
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
  sought: Sought,
  branch: string,
  since: number,
): Promise<BranchLog | undefined> {
  const { tips, logs } = await readBranches(repo, {
    tips: [branch],
    logs: new Map([[branch, since]]),
  });
  const tip = tips.get(branch);
  const paths = essential(await filesOf(store, sought.commits)).map(({ path }) => path);
  return tip && readBranchLog(repo, tip, { since, paths, first: logs.get(branch), morePages: 0 });
}

/** `changed` are the edits that the tip does not show, and `undone` those whose places are as before. */
async function readTip(
  { repo, store }: EvidenceContext,
  sought: Sought,
  tip: BranchLog["tip"],
): Promise<{ changed: Edit[]; undone: Edit[]; paths: Origin["paths"] } | undefined> {
  const last = sought.commits.at(-1);
  if (!last) return undefined;
  const files = essential(await filesOf(store, sought.commits));
  const paths = files.map(({ path }) => path);
  const whole = { changed: [], undone: [], paths };
  if (last.tree === tip.tree) return whole;
  if (!repo.cache.tree(repo.id, tip.tree))
    await prefetch(repo, { paths, targets: [], sources: [tip.id] });
  const now = await Promise.all(files.map(({ path }) => entryAt(store, tip.tree, path)));
  if (files.every(({ after }, index) => isSame(after, now[index]))) return whole;
  const edits = (await sought.edits()).filter(({ isEssential }) => isEssential);
  const findings = await coverage(store, edits, tip.tree);
  return {
    changed: edits.filter((edit) => !isThere(findings.get(edit))),
    undone: edits.filter((edit) => isKept(edit, findings.get(edit)) === false),
    paths: files.some(({ after }, index) => after && !now[index]) ? undefined : paths,
  };
}
