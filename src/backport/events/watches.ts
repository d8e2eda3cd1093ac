import { posix } from "node:path";
import { essential } from "../../merge/ancillary.js";
import { causeOf } from "../../state/outcome.js";
import type { Watch } from "../../state/records.js";
import { progressOf, type Row } from "../../state/status.js";
import type { Pass } from "../common/pass.js";

// Which pull requests need a pass when something merges into a branch.

export const MAX_WOKEN = 50;
/** Any pull request to the same files may undo a change, and the latest changes most likely. */
const MAX_RECHECKED = 5;
/** A preview or a review check can wait for the next push, so few are renewed at a time. */
export const MAX_RECHECKS_OF_OPEN = 10;
const MAX_DONE_WATCHES = 1000;
const MAX_WATCHED_FILES = 30;
/** GitHub lists no more with the pull request. */
const LISTED_FILES = 100;

/** Starts before a branch is read, so that no merge can fall between the reading and the watch. */
export function watch(pass: Pass, branch: string, interest: Watch | undefined): Promise<void> {
  return pass.records.watches(branch).write([[String(pass.pull.number), interest]]);
}

/** What a row needs to hear of. Undefined once no merge can change it. */
export function interestOf(
  { pull }: Pass,
  row: Pick<Row, "outcome"> | undefined,
): Watch | undefined {
  const { outcome } = row ?? {};
  // The change can still arrive another way.
  const isDropped =
    outcome?.kind === "cancelled" || (outcome?.kind === "backport" && outcome.state === "closed");
  if (!outcome || !(progressOf({ outcome }) || isDropped)) return undefined;
  // The pull requests that it waits for can come to hold other files than its own.
  const awaitsOthers =
    outcome.kind === "awaits-reverted" || Boolean(causeOf(outcome)?.prerequisites.length);
  const isDone =
    isDropped ||
    (outcome.kind === "backport" && outcome.state === "merged") ||
    (outcome.kind === "already-present" && outcome.commit !== undefined);
  const files = pull.paths.map((path) => ({ path }));
  const paths = (isDone ? essential(files) : files).map(({ path }) => path);
  return { files: awaitsOthers ? [] : watchedFiles(paths), isDone };
}

/** A backport that is not the bot's can lose the words by which it would wake its source. */
export async function watchBackports(pass: Pass, { outcome, others = [] }: Row): Promise<void> {
  const shown = outcome.kind === "backport" && outcome.byHand ? [outcome] : [];
  for (const backport of [...shown, ...others]) {
    const isMerged = "state" in backport && backport.state === "merged";
    await watch(pass, pullKey(backport.pull), isMerged ? undefined : { files: [], isDone: false });
  }
}

/** Anyone can open one, so these wait in a line of their own and crowd out no request. */
export function watchAsBackport(
  { records }: Pass,
  { number, base, paths }: { number: number; base: string; paths: string[] },
  isOpen = true,
): Promise<void> {
  const interest = isOpen ? { files: watchedFiles(paths), isDone: false, isOpen } : undefined;
  return records.watches(base).write([[String(number), interest]]);
}

/** Keeps the watches of a preview on these targets, and ends one that a merge shows to be left over. */
export async function watchForPreview(pass: Pass, targets: string[]): Promise<void> {
  const { pull, events, records } = pass;
  const interest = { files: watchedFiles(pull.paths), isDone: false, isOpen: true };
  for (const target of targets) await watch(pass, target, interest);
  for (const event of events) {
    if (event.kind !== "wake" || [pull.base, ...targets].includes(event.base)) continue;
    const own = (await records.watches(event.base).read()).get(String(pull.number));
    if (own?.isOpen) await watch(pass, event.base, undefined);
  }
}

export async function watchersOf(
  { pull, records }: Pass,
  branch: string,
  { hasMerged, isRevert }: { hasMerged: boolean; isRevert: boolean },
): Promise<number[]> {
  const topic = records.watches(branch);
  const watches = [...(await topic.read())].sort(([a], [b]) => Number(b) - Number(a));
  const changed = new Set(pull.paths.map((path) => posix.basename(path)));
  const isChanged = (file: string): boolean =>
    changed.has(file) || pull.paths.length >= LISTED_FILES;
  const touched = watches.filter(([, { files }]) => files.length === 0 || files.some(isChanged));

  const waiting = touched.filter(([, one]) => !one.isDone && !one.isOpen).slice(0, MAX_WOKEN);
  const open = touched.filter(([, one]) => hasMerged && one.isOpen).slice(0, MAX_RECHECKS_OF_OPEN);
  const undone = touched
    .filter(([, { isDone, files }]) => hasMerged && isDone && (isRevert || files.every(isChanged)))
    .slice(0, isRevert ? MAX_WOKEN : MAX_RECHECKED);
  const oldest = watches.filter(([, { isDone }]) => isDone).slice(MAX_DONE_WATCHES);
  await topic.write(oldest.map(([number]) => [number, undefined]));
  return [...waiting, ...undone, ...open].map(([number]) => Number(number));
}

/** No branch has a colon in its name. */
export function pullKey(number: number): string {
  return `pull:${number}`;
}

function watchedFiles(paths: string[]): string[] {
  return paths.length > MAX_WATCHED_FILES ? [] : paths.map((path) => posix.basename(path));
}
