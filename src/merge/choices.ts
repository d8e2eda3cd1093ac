import { type Choice, choiceFor, type Side } from "../config/choices.js";
import { type ConflictedFile, hasConflictMarkers } from "./conflicts.js";
import { isHunk, readTextConflicts, toBytes, uniteTexts } from "./hunks.js";
import type { Conflict } from "./merge.js";
import { type Entry, isRegularFile, MODE } from "./objects.js";
import { findOtherNames } from "./other-names.js";
import type { Store } from "./store.js";
import { editTree, entryAt } from "./trees.js";

/** The side that a file got, by path. */
export type Chosen = Map<string, Side>;

type Edit = [path: string, entry: Entry | undefined];

/** Carries out a maintainer's choices on one merge, and notes each in `chosen`. */
export async function withChoices(
  store: Store,
  conflict: Conflict,
  { choices, skip }: { choices: readonly Choice[]; skip: (path: string) => boolean },
  chosen: Chosen,
): Promise<Conflict> {
  // After a search that was cut short the rest of the tree is in doubt, so a conflict must remain.
  if (conflict.renamesCutShort) return conflict;
  const mayApply = ({ side }: Choice): boolean =>
    side === "without" || conflict.conflicts.length > 0;
  if (!choices.some(mayApply)) return conflict;
  const changes = await findOtherNames(store, conflict);
  const isConflicting = (path: string): boolean =>
    conflict.conflicts.some((file) => file.path === path);
  const sideOf = ({ path }: { path: string }): Side | undefined => {
    const { aliases = [], partners = [] } = changes.find((file) => file.path === path) ?? {};
    const choice = choiceFor(choices, [path, ...aliases, ...partners.map((file) => file.path)]);
    // With no path, it covers the files that the comment lists as conflicting.
    const isCovered = choice?.paths.length || (isConflicting(path) && !skip(path));
    return isCovered ? choice?.side : undefined;
  };

  const edits: Edit[] = [];
  for (const file of changes.filter((one) => sideOf(one) === "without")) {
    for (const { path, before } of [file, ...file.partners]) {
      edits.push([path, before]);
      if (!conflict.conflicts.some((one) => one.location === path && one.path !== path))
        chosen.set(path, "without");
    }
  }
  const conflicts: ConflictedFile[] = [];
  const texts = await chooseLines(store, conflict.conflicts, sideOf);
  for (const file of conflict.conflicts) {
    const side = sideOf(file);
    const made = side && (await editsFor(store, conflict, file, side, texts.get(file)));
    if (side && made) chosen.set(file.path, side);
    else conflicts.push(file);
    edits.push(...(made ?? []));
  }
  // A file and a symlink conflict under one path, and the side that has it must win.
  edits.sort((a, b) => Number(a[1] !== undefined) - Number(b[1] !== undefined));
  return { ...conflict, conflicts, tree: await editTree(store, conflict.tree, new Map(edits)) };
}

/** Each text file's content, with that side in the conflicting hunks and the rest of the change. */
async function chooseLines(
  store: Store,
  files: ConflictedFile[],
  sideOf: (file: ConflictedFile) => Side | undefined,
): Promise<Map<ConflictedFile, Buffer>> {
  const chosen = files.filter((file) => (sideOf(file) ?? "without") !== "without");
  const texts = await readTextConflicts(store, chosen);
  const united = [...texts.keys()].filter((file) => sideOf(file) === "both");
  const contents = await uniteTexts(store, united);
  for (const [file, { segments }] of texts) {
    if (contents.has(file)) continue;
    const side = sideOf(file) === "ours" ? "target" : "change";
    contents.set(file, toBytes(segments.flatMap((one) => (isHunk(one) ? one[side] : one))));
  }
  return contents;
}

/** Undefined where the choice cannot be met, as with both sides of a binary file. */
async function editsFor(
  store: Store,
  { onto, tree }: Conflict,
  { path, location, kind, base, target, change }: ConflictedFile,
  side: Side,
  text: Buffer | undefined,
): Promise<Edit[] | undefined> {
  const put = (entry: Entry | undefined): Edit[] => [
    [location, undefined],
    [path, entry],
  ];
  if (side === "without") return put(await entryAt(store, onto, path));
  const merged = await entryAt(store, tree, location);
  const isOneSided = kind === "modify/delete" || kind === "rename/delete";
  if (!target && !change && !base) return undefined;
  if (side === "both" && !text && !isOneSided && kind !== "directory rename") return undefined;
  const entry = side === "ours" ? target : side === "theirs" ? change : (target ?? change);
  // Git moved the file aside for a directory, which is then the side that was chosen.
  if (!entry && kind === "file/directory") return [[location, undefined]];

  let result = entry;
  if (text) result = { mode: merged?.mode ?? MODE.file, id: await store.write("blob", text) };
  // Only the file's place is in doubt, and git's suggestion holds both sides' work.
  else if (kind === "directory rename") result = side === "ours" && !target ? undefined : merged;
  else if (entry && merged && isRegularFile(merged) && isRegularFile(entry)) {
    if (kind === "binary") result = { ...entry, mode: merged.mode };
    if (kind === "content" || kind === "add/add") result = { ...merged, mode: entry.mode };
  }
  // Git merges a renamed file before it compares the two paths, so a side can hold markers itself.
  const isMerged = result && isRegularFile(result) && !store.listedInSource(result.id);
  return result && isMerged && hasConflictMarkers(await store.blob(result))
    ? undefined
    : put(result);
}
