import { type CleanPick, type Conflict, cherryPick, type PickOptions } from "../cherry-pick.js";
import type { Commit } from "../commit.js";
import type { ConflictedFile } from "../conflicts.js";
import {
  type Hunk,
  isHunk,
  readTextConflicts,
  type TextConflict,
  toBytes,
  toLines,
} from "../hunks.js";
import { type Entry, MODE, type Sha } from "../objects.js";
import type { Store } from "../store.js";
import { editTree, entryAt } from "../trees.js";
import type { Method } from "./draft.js";
import { lineEndOf } from "./line-ends.js";
import { hasUsualMarkers, withMarkers } from "./markers.js";
import type { HunkProposal } from "./proposal.js";
import { proposeText, sizeOf } from "./propose-text.js";
import { isNewInMovedDirectory, proposeRemovals, type Removal } from "./whole-file.js";

/** What an attempt did about one conflicting file of one commit. */
export interface AttemptedFile {
  commit: Commit;
  file: ConflictedFile;
  text: TextConflict | undefined;
  proposals: ReadonlyMap<Hunk, HunkProposal>;
  /** Empty when a person must finish the file. */
  methods: Method[];
  moved: Removal["moved"];
}

export interface Attempt {
  pick: CleanPick;
  conflicts: Conflict[];
  files: AttemptedFile[];
}

export interface AttemptOptions extends Omit<PickOptions, "settle"> {
  /** Without it, every conflict is left as git leaves it. */
  propose: boolean;
  /** Gets each file after the methods, and may settle it. */
  lastResort?: (attempted: AttemptedFile) => Promise<AttemptedFile>;
}

/** Of all the hunks of one commit. It bounds the time that proposals take. */
const MAX_BYTES = 512 * 1024;

/** Picks every commit, going on past each conflict with proposals or markers in its place. */
export async function attemptPick(
  store: Store,
  commits: readonly Commit[],
  target: Sha,
  { propose, lastResort, ...options }: AttemptOptions,
): Promise<Attempt> {
  const conflicts: Conflict[] = [];
  const files: AttemptedFile[] = [];
  const settle = async (conflict: Conflict): Promise<Sha> => {
    const attempted = await attemptFiles(store, conflict, propose && !conflict.renamesCutShort);
    for (const [at, file] of attempted.entries())
      attempted[at] = (await lastResort?.(file)) ?? file;
    conflicts.push(conflict);
    files.push(...attempted);
    return writeFiles(store, conflict.tree, attempted);
  };
  const pick = await cherryPick(store, commits, target, { ...options, settle });
  if (pick.kind !== "clean") throw new Error("A conflict was left without a tree to go on with.");

  // What one commit leaves open, no other commit's proposal settles.
  const open = new Set(files.filter(isOpen).map(({ file }) => file.path));
  for (const attempted of files) if (open.has(attempted.file.path)) attempted.methods = [];
  return { pick, conflicts, files };
}

export function isOpen({ methods }: { methods: Method[] }): boolean {
  return methods.length === 0;
}

export function hunksOf({ text }: Pick<AttemptedFile, "text">): Hunk[] {
  return text?.segments.filter(isHunk) ?? [];
}

async function attemptFiles(
  store: Store,
  conflict: Conflict,
  propose: boolean,
): Promise<AttemptedFile[]> {
  const texts = await readTextConflicts(store, conflict.conflicts);
  const removals = propose ? await proposeRemovals(store, conflict) : undefined;
  const files: AttemptedFile[] = [];
  let bytes = 0;
  for (const file of conflict.conflicts) {
    const parsed = texts.get(file);
    for (const hunk of hunksOf({ text: parsed })) bytes += sizeOf(hunk);
    // Two files that were added under one name have no base to tell their edits by.
    const { text, proposals }: Pick<AttemptedFile, "text" | "proposals"> =
      propose && parsed && file.base && bytes <= MAX_BYTES
        ? await proposeText(file.path, parsed)
        : { text: parsed, proposals: new Map() };
    const removal = removals?.get(file);
    const isWhole = proposals.size === hunksOf({ text }).length;
    const used = isWhole ? [...proposals.values()].flatMap(({ methods }) => methods) : [];
    if (propose && isNewInMovedDirectory(file)) used.push("moved-directory");
    const methods = removal ? [removal.method] : [...new Set(used)];
    files.push({ commit: conflict.commit, file, text, proposals, methods, moved: removal?.moved });
  }
  return files;
}

async function writeFiles(store: Store, tree: Sha, files: AttemptedFile[]): Promise<Sha> {
  const edits = new Map<string, Entry | undefined>();
  for (const { file, text, proposals, methods, moved } of files) {
    if (moved) edits.set(moved.path, moved.entry);
    if (!text) {
      if (methods.length > 0 && file.kind === "modify/delete") edits.set(file.location, undefined);
      continue;
    }
    const merged = await entryAt(store, tree, file.location);
    // Git's own markers enclose less than ours, so they stay where they can.
    const asGitLeftIt = merged && proposals.size === 0 ? toLines(await store.blob(merged)) : [];
    if (hasUsualMarkers(asGitLeftIt)) continue;
    const end = lineEndOf(text.target) ?? "\n";
    const lines = text.segments.flatMap((segment) =>
      isHunk(segment) ? (proposals.get(segment)?.chosen ?? withMarkers(segment, end)) : segment,
    );
    const id = await store.write("blob", toBytes(lines));
    edits.set(file.location, { mode: merged?.mode ?? MODE.file, id });
  }
  return editTree(store, tree, edits);
}
