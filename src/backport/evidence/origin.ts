import { type BranchLog, readBranchLog } from "../../github/branch-log.js";
import { readBranches, refOf } from "../../github/branches.js";
import { type AttributedCommit, type HistoryCommit, isAncestor } from "../../github/commits.js";
import { TransientError } from "../../github/errors.js";
import type { Landing } from "../../github/landing.js";
import { prefetch } from "../../github/prefetch.js";
import { readNamedCommits } from "../../github/revisions.js";
import { readSources, type Source } from "../../github/sources.js";
import { essential } from "../../merge/ancillary.js";
import { isKept } from "../../merge/coverage/arrival.js";
import { coverage, isThere } from "../../merge/coverage/coverage.js";
import { isSame, type Sha } from "../../merge/objects.js";
import { entryAt, filesOf } from "../../merge/trees.js";
import { orNothing } from "../common/best-effort.js";
import { findLanded } from "../pick/landed.js";
import { claimantsAmong, type EvidenceContext } from "./backports.js";
import { identityOf } from "./candidates.js";
import { CORRESPONDS, type Sought, soughtIn } from "./change.js";
import { claimsOf } from "./claims.js";
import { type FollowUp, findFollowUps } from "./follow-ups.js";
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
  /** Whether that branch no longer has one of its files under the same name. */
  hasMoved?: boolean;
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
    const picked = await readPicked(context, traced);
    const originals = await traceOriginals(context, traced.source, picked, known);
    for (const commit of picked.filter(({ pulls }) => pulls.length === 0))
      origins.push(...(await readPushedOrigin(context, traced.source.number, commit)));
    if (chain.length + originals.length > MAX_ORIGINS) return undefined;
    chain.push(...originals);
  }
  return origins;
}

/** The commits that a pull request's `-x` lines name. People shorten the ids. */
async function readPicked(
  { repo }: EvidenceContext,
  { source, sought }: Traced,
): Promise<AttributedCommit[]> {
  const text = [...sought.commits, ...source.own].map(({ message }) => message).join("\n");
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
  return { pull, branch, followUps, isLasting, ...(await readFate(context, sought, log, named)) };
}

/** Of a commit that was pushed to the default branch with no pull request, and that `pull` has picked. */
async function readPushedOrigin(
  context: EvidenceContext,
  pull: number,
  commit: HistoryCommit,
): Promise<Origin[]> {
  const { repo, store } = context;
  const branch = repo.defaultBranch;
  if (!branch || !(await isAncestor(repo, commit.id, refOf(branch)))) return [];
  const sought = soughtIn(store, [commit]);
  const log = await readLog(
    context,
    sought,
    branch,
    Date.parse(commit.committer.date) - MERGE_MARGIN_MS,
  );
  const named =
    log && findRevert(repo, logSince(log.entries, [commit.id]), identityOf([commit]))?.id;
  return [
    {
      pull,
      branch,
      followUps: [],
      isLasting: true,
      ...(await readFate(context, sought, log, named)),
    },
  ];
}

/** `named` says that it reverts the change. A revert need not say so, and can be undone, so the tip is asked too. */
async function readFate(
  context: EvidenceContext,
  sought: Sought,
  log: BranchLog | undefined,
  named: Sha | undefined,
): Promise<Pick<Origin, "tip" | "revertedBy" | "isKept" | "hasMoved">> {
  const now = log && (await orNothing(readTip(context, sought, log.tip)));
  const seen = { tip: log?.tip.id, hasMoved: now?.hasMoved === true };
  if (named && !now?.isWhole) return { ...seen, revertedBy: named, isKept: false };
  if (!log || !now || (now.undone === 0 && log.isCutShort))
    return { ...seen, revertedBy: undefined, isKept: undefined };
  const later = logSince(
    log.entries,
    sought.commits.map(({ id }) => id),
  );
  const revert =
    now.undone >= CORRESPONDS ? await findRevertByContent(context.repo, sought, later) : undefined;
  return { ...seen, revertedBy: revert?.id, isKept: now.undone === 0 };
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

/** `undone` is the share of the edits whose places are as if they had never been made. */
async function readTip(
  { repo, store }: EvidenceContext,
  sought: Sought,
  tip: BranchLog["tip"],
): Promise<{ isWhole: boolean; undone: number; hasMoved: boolean } | undefined> {
  const whole = { isWhole: true, undone: 0, hasMoved: false };
  const last = sought.commits.at(-1);
  if (!last || last.tree === tip.tree) return last && whole;
  const files = essential(await filesOf(store, sought.commits));
  if (!repo.cache.tree(repo.id, tip.tree))
    await prefetch(repo, { paths: files.map(({ path }) => path), targets: [], sources: [tip.id] });
  const now = await Promise.all(files.map(({ path }) => entryAt(store, tip.tree, path)));
  if (files.every(({ after }, index) => isSame(after, now[index]))) return whole;
  const edits = (await sought.edits()).filter(({ isEssential }) => isEssential);
  const findings = await coverage(store, edits, tip.tree);
  const undone = edits.filter((edit) => isKept(edit, findings.get(edit)) === false);
  return {
    isWhole: edits.every((edit) => isThere(findings.get(edit))),
    undone: undone.length / Math.max(edits.length, 1),
    hasMoved: files.some(({ after }, index) => after && !now[index]),
  };
}
