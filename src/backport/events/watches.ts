import { posix } from "node:path";
import { spellingKey } from "../../config/branch-spelling.js";
import { essential } from "../../merge/ancillary.js";
import type { Sha } from "../../merge/objects.js";
import { causeOf, type Outcome } from "../../state/outcome.js";
import type { RepositoryRecords, Watch } from "../../state/records.js";
import { progressOf, type Row } from "../../state/status.js";
import type { Pass } from "../common/pass.js";

// Which pull requests need a pass when something happens to a branch.

export const MAX_WOKEN = 50;
/** Any commit to the same files may undo a change, and the latest changes most likely. */
const MAX_RECHECKED = 20;
/** A preview or a review check can wait for the next push, so few are renewed at a time. */
export const MAX_RECHECKS_OF_OPEN = 10;
const MAX_DONE_WATCHES = 1000;
/** GitHub lists no more with the pull request. */
const LISTED_FILES = 100;

export const EVERYTHING: Watch = { files: [], isDone: false };

/** A pass, or a host that restores what one would have recorded. */
export interface Watcher {
  records: RepositoryRecords;
  pull: { number: number; paths: string[] };
}

export function watch(pass: Watcher, branch: string, interest: Watch | undefined): Promise<void> {
  return pass.records.watches(branch).write([[String(pass.pull.number), interest]]);
}

/** Watches what can change a row. `paths` are the branch's own names for a change that it has. */
export async function watchRow(
  pass: Watcher,
  target: string,
  row: Row | undefined,
  { paths, tip }: { paths: string[] | undefined; tip: Sha | undefined },
): Promise<void> {
  await watch(pass, target, row && interestOf(row.outcome, pass.pull.paths, paths));
  const heard = pass.records.heardTips(target);
  if (row && (await heard.read()).size === 0) await heard.write([["tip", tip]]);
  // A backport that is not the bot's can lose the words by which it would wake its source.
  const shown = row?.outcome.kind === "backport" && row.outcome.byHand ? [row.outcome] : [];
  for (const backport of [...shown, ...(row?.others ?? [])]) {
    const isMerged = "state" in backport && backport.state === "merged";
    await watch(pass, pullKey(backport.pull), isMerged ? undefined : EVERYTHING);
  }
}

/** Undefined once nothing that happens to the branch can change the outcome. */
export function interestOf(
  outcome: Outcome,
  changed: string[],
  onBranch: string[] = [],
): Watch | undefined {
  const progress = progressOf({ outcome });
  // The change can still arrive another way.
  const isDropped =
    ["cancelled", "all-skipped", "backport", "reverted"].includes(outcome.kind) && !progress;
  if (!progress && !isDropped) return undefined;
  const isOpen = outcome.kind === "backport" && outcome.state === "open";
  const matter = isOpen
    ? changed
    : essential(changed.map((path) => ({ path }))).map(({ path }) => path);
  const troubled = [
    ...(outcome.kind === "conflict" ? outcome.paths : []),
    ...(outcome.kind === "partial" ? outcome.missing.map(({ path }) => path) : []),
  ];
  const hasArrived =
    progress === "done" && !(outcome.kind === "already-present" && !outcome.commit);
  const files =
    hasArrived && onBranch.length > 0
      ? [...new Set([...matter, ...onBranch])]
      : namesOf([...matter, ...troubled]);
  const pulls = [
    ...(outcome.kind === "awaits-reverted" ? outcome.pulls : []),
    ...(causeOf(outcome)?.prerequisites ?? []).flatMap(({ pull, openBackport }) => [
      pull,
      openBackport ?? pull,
    ]),
  ];
  return {
    files: listedPaths({ paths: changed }) ? files : [],
    pulls,
    isDone: isDropped || hasArrived,
    isAccepted: (outcome.kind === "already-present" && !!outcome.acceptedBy) || undefined,
  };
}

/** Open backports have their own limit, so that strangers' pull requests cannot displace waiting requests. */
export function watchAsBackport(
  { records }: Pick<Pass, "records">,
  { number, base, paths }: { number: number; base: string; paths: string[] },
  isOpen = true,
): Promise<void> {
  return records.watches(base).write([[String(number), isOpen ? whileOpen(paths) : undefined]]);
}

/** Keeps the watches of a preview on these targets, and ends one that an event shows to be left over. */
export async function watchForPreview(pass: Pass, targets: string[]): Promise<void> {
  const { pull, events, records } = pass;
  for (const target of targets) await watch(pass, target, whileOpen(pull.paths));
  for (const event of events) {
    const branch = event.kind === "wake" ? event.base : event.kind === "push" && event.branch;
    if (!branch || [pull.base, ...targets].includes(branch)) continue;
    const own = (await records.watches(branch).read()).get(String(pull.number));
    if (own?.isOpen) await watch(pass, branch, undefined);
  }
}

/** What has happened on a branch. */
export interface News {
  branch: string;
  /** Undefined where they are not all known. */
  paths: string[] | undefined;
  /** The pull request that it happened to, and those that it is a backport of. */
  pulls: number[];
  move?: { before: Sha | undefined; after: Sha | undefined; isRevert: boolean } | undefined;
}

export function listedPaths({ paths }: { paths: string[] }): News["paths"] {
  return paths.length > 0 && paths.length < LISTED_FILES ? paths : undefined;
}

/** Newest first. It takes no request to GitHub. */
export async function watchersOf(records: RepositoryRecords, news: News): Promise<number[]> {
  const { branch, paths, move } = news;
  const [topic, heard] = [records.watches(branch), records.heardTips(branch)];
  const watches = [...(await topic.read())].sort(([a], [b]) => Number(b) - Number(a));
  if (watches.length === 0) return [];
  const changed = paths && new Set([...paths, ...namesOf(paths)]);
  const touched = watches.filter(
    ([, { files, pulls = [], isAccepted }]) =>
      !changed ||
      (isAccepted && move?.isRevert) ||
      files.length === 0 ||
      files.some((file) => changed.has(file)) ||
      pulls.some((pull) => news.pulls.includes(pull)),
  );
  // A push that the bot did not hear of may have changed any file.
  const last = (await heard.read()).get("tip");
  const hasMissed = move && last !== undefined && last !== move.before && last !== move.after;
  const waiting = (hasMissed ? watches : touched)
    .filter(([, one]) => !one.isDone && !one.isOpen)
    .slice(0, MAX_WOKEN);
  const open = touched.filter(([, one]) => move && one.isOpen).slice(0, MAX_RECHECKS_OF_OPEN);
  const done = touched
    .filter(([, one]) => move && one.isDone)
    .slice(0, move?.isRevert ? MAX_WOKEN : MAX_RECHECKED);
  if (move) await heard.write([["tip", move.after]]);
  const oldest = watches.filter(([, { isDone }]) => isDone).slice(MAX_DONE_WATCHES);
  await topic.write(oldest.map(([number]) => [number, undefined]));
  return [...waiting, ...done, ...open].map(([number]) => Number(number));
}

/** All who watch this key, with no limit. */
export async function everyWatcherOf(records: RepositoryRecords, key: string): Promise<number[]> {
  return [...(await records.watches(key).read()).keys()].map(Number);
}

// No branch has a colon in its name, so these keys can stand among those of branches.

export function pullKey(number: number): string {
  return `pull:${number}`;
}

/** For a branch that does not exist yet, under any of its spellings. */
export function newBranchKey(name: string): string {
  return `new:${spellingKey(name)}`;
}

function whileOpen(paths: string[]): Watch {
  return { files: namesOf(listedPaths({ paths }) ?? []), isDone: false, isOpen: true };
}

/** A branch may keep a file in another directory. */
export function namesOf(paths: string[]): string[] {
  return [...new Set(paths.map((path) => posix.basename(path)))];
}
