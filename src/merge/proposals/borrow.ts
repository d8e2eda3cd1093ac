import type { CleanPick } from "../cherry-pick.js";
import { hasConflictMarkers } from "../conflicts.js";
import { type Hunk, toBytes, toLines } from "../hunks.js";
import { type Entry, isRegularFile, isSame, type Sha } from "../objects.js";
import type { Store } from "../store.js";
import { diffTrees, editTree, entryAt } from "../trees.js";
import { type Attempt, type AttemptedFile, hunksOf, isOpen } from "./attempt.js";
import type { Method, Sibling } from "./draft.js";
import { locateHunks } from "./locate.js";
import type { HunkProposal } from "./proposal.js";
import type { SiblingAttempt } from "./siblings.js";

/** The source's attempt, with a sibling's resolution in place of some of its files, or of all. */
export interface Borrowed extends Attempt {
  sibling: Sibling;
  siblingAlsoDiffers: string[];
}

/** A sibling that needs more help than this was resolved for a branch too unlike the target. */
const MAX_SIBLING_HUNKS = 2;

/**
 * Takes what the siblings have to offer, if it is more than the source's own attempt has.
 * The first of these that works is used:
 * 1. A sibling that applies cleanly.
 * 2. The source's own attempt, if it settles every conflict.
 * 3. A sibling whose own few conflicts can be settled.
 * 4. For a single commit, a sibling's version of each unsettled file.
 */
export async function borrow(
  store: Store,
  own: Attempt,
  attempts: SiblingAttempt[],
  target: Sha,
): Promise<Borrowed | undefined> {
  const isUnfinished = own.files.some(needsPerson);
  const whole =
    attempts.find(({ conflicts }) => conflicts.length === 0) ??
    attempts.find((attempt) => isUnfinished && needsLittleHelp(attempt, own));
  // The sibling's whole pick would override what a maintainer has chosen.
  if (whole && !own.pick.chosen) return borrowPick(store, own, whole, target);

  for (const attempt of attempts) {
    const borrowed = await borrowFiles(store, own, attempt, target);
    if (borrowed) return borrowed;
  }
  return undefined;
}

/** A rewrite drops what the target has, so a person's resolution is better. */
function needsPerson(attempted: AttemptedFile): boolean {
  return isOpen(attempted) || attempted.methods.includes("rewritten-lines");
}

function needsLittleHelp({ files }: Attempt, own: Attempt): boolean {
  const listed = new Set(own.files.map(({ file }) => file.path));
  return (
    files.every((attempted) => !needsPerson(attempted) && listed.has(attempted.file.path)) &&
    files.flatMap(hunksOf).length <= MAX_SIBLING_HUNKS
  );
}

/** The sibling's commits stand for the source's, with all that its author did to make them fit. */
async function borrowPick(
  store: Store,
  own: Attempt,
  attempt: SiblingAttempt,
  target: Sha,
): Promise<Borrowed | undefined> {
  const leftOut = new Set(attempt.pick.leftOut);
  for (const path of own.pick.leftOut) {
    if (!(await changedEntry(store, target, attempt.pick.tree, path))) leftOut.add(path);
  }
  return describe(store, own, own.files, attempt, { ...attempt.pick, leftOut: [...leftOut] });
}

/** Only the files that need a person, and that the sibling changes without a conflict. */
async function borrowFiles(
  store: Store,
  own: Attempt,
  attempt: SiblingAttempt,
  target: Sha,
): Promise<Borrowed | undefined> {
  // A sibling's version of a file cannot be shared out among several commits.
  const [only, ...others] = own.pick.picked;
  if (!only || others.length > 0) return undefined;

  const conflicting = new Set(attempt.files.map(({ file }) => file.path));
  const edits = new Map<string, Entry | undefined>();
  for (const { file, text } of own.files.filter(needsPerson)) {
    if (!text || conflicting.has(file.path)) continue;
    const changed = await changedEntry(store, target, attempt.pick.tree, file.path);
    if (changed?.entry) edits.set(file.path, changed.entry);
  }
  if (edits.size === 0) return undefined;
  const tree = await editTree(store, only.tree, edits);
  const taken = own.files.filter(({ file }) => edits.has(file.path));
  return describe(store, own, taken, attempt, { ...own.pick, tree, picked: [{ ...only, tree }] });
}

async function changedEntry(
  store: Store,
  from: Sha,
  to: Sha,
  path: string,
): Promise<{ entry: Entry | undefined } | undefined> {
  const entry = await entryAt(store, to, path);
  return isSame(entry, await entryAt(store, from, path)) ? undefined : { entry };
}

/** Shows what the new pick has in place of each taken conflict, and where else it differs. */
async function describe(
  store: Store,
  own: Attempt,
  taken: AttemptedFile[],
  { sibling, files: helped }: SiblingAttempt,
  pick: CleanPick,
): Promise<Borrowed | undefined> {
  const differing = new Set(
    (await diffTrees(store, own.pick.tree, pick.tree)).map(({ path }) => path),
  );
  const described = new Map<AttemptedFile, AttemptedFile>();
  for (const attempted of taken) {
    const { file, text } = attempted;
    const entry = await entryAt(store, pick.tree, file.path);
    const lines = text && entry && isRegularFile(entry) ? toLines(await store.blob(entry)) : [];
    // The sibling may be a draft that was merged with its markers still in.
    if (hasConflictMarkers(toBytes(lines))) return undefined;

    const located = text && (await locateHunks(store, text.segments, lines));
    const proposals = new Map<Hunk, HunkProposal>();
    for (const [hunk, { start, end }] of located?.spans ?? []) {
      proposals.set(hunk, { methods: ["sibling"], chosen: lines.slice(start, end) });
    }
    if (!located?.differsElsewhere) differing.delete(file.path);
    else differing.add(file.path);
    const help = helped.flatMap((other) => (other.file.path === file.path ? other.methods : []));
    const methods = new Set<Method>(["sibling", ...help, ...fateOf(attempted, entry)]);
    described.set(attempted, { ...attempted, proposals, methods: [...methods], moved: undefined });
  }
  const files = own.files.map((attempted) => described.get(attempted) ?? attempted);
  return { ...own, pick, files, sibling, siblingAlsoDiffers: [...differing].sort() };
}

/** Says so when the sibling drops one side of a file altogether. */
function fateOf({ file }: AttemptedFile, entry: Entry | undefined): Method[] {
  if (entry) return isSame(entry, file.target) ? ["kept-file"] : [];
  if (file.target) return ["deleted-file"];
  return file.change ? ["absent-file"] : [];
}
