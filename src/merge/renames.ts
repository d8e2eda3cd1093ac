import { extname } from "node:path/posix";
import { ancestorsOf, baseName, parentOf } from "./names.js";
import { asFile, type Entry, isDirectory, isRegularFile, isSame } from "./objects.js";
import type { Difference } from "./survey.js";

// Predicts what git's rename detection will read. It decides nothing: git finds the renames.

export interface File {
  path: string;
  entry: Entry;
}

/** A file that one side no longer has at its path, and whose fate matters to the merge. */
export interface VanishedFile extends File {
  difference: Difference;
}

export interface RenameSearch {
  side: Side;
  vanished: VanishedFile[];
  added: File[];
  /** The vanished files that git must compare by content, since no added file is a copy. */
  unmatched: VanishedFile[];
}

type Side = "target" | "change";

export function renameSearches(differences: Difference[]): RenameSearch[] {
  return [
    searchOn("target", "change", differences),
    searchOn("change", "target", differences),
  ].filter(({ vanished }) => vanished.length > 0);
}

function searchOn(side: Side, other: Side, differences: Difference[]): RenameSearch {
  const added: File[] = [];
  const deleted: VanishedFile[] = [];
  for (const difference of differences) {
    const [before, after] = [asFile(difference.base), asFile(difference[side])];
    if (after && !before) added.push({ path: difference.path, entry: after });
    if (before && !after) deleted.push({ path: difference.path, entry: before, difference });
  }

  const moved = perhapsMovedDirectories(side, other, differences);
  const vanished = deleted.filter(
    ({ path, entry, difference }) =>
      !isSame(entry, difference[other]) || ancestorsOf(path).some((above) => moved.has(above)),
  );
  const idOf = ({ entry }: File): string => entry.id;
  const [lost, gained] = [countBy(regular(deleted), idOf), countBy(regular(added), idOf)];
  const unmatched = regular(vanished).filter((file) => lost(file) > gained(file));
  return { side, vanished, added: regular(added), unmatched };
}

/** Where one side adds to a directory that the other removed, git asks where all its files went. */
function perhapsMovedDirectories(side: Side, other: Side, differences: Difference[]): Set<string> {
  const removed = differences.filter((at) => isDirectory(at.base) && !isDirectory(at[side]));
  const additions = differences.filter(
    (at) => at[other] && (!at.base || isDirectory(at.base) !== isDirectory(at[other])),
  );
  const grown = new Set(additions.map(({ path }) => parentOf(path)));
  return new Set(removed.map(({ path }) => path).filter((path) => grown.has(path)));
}

/** Git first compares files that alone share a name, and most renames end there. */
export function namesakes({ unmatched, added }: RenameSearch): File[] {
  const nameOf = ({ path }: File): string => baseName(path);
  const [lost, gained] = [countBy(unmatched, nameOf), countBy(added, nameOf)];
  return [...unmatched, ...added].filter((file) => lost(file) > 0 && gained(file) === 1);
}

/**
 * Every file that git may compare by content, likeliest first. It never pairs two files when one
 * is over twice the other's size, so a listing rules the rest out unread.
 */
export function candidates({ unmatched, added }: RenameSearch): File[] {
  const endings = new Set(unmatched.map(({ path }) => extname(path)));
  const rank = ({ path }: File): number => (endings.has(extname(path)) ? 0 : 1);
  const likeliestFirst = closeInSize(added, unmatched).sort((a, b) => rank(a) - rank(b));
  return [...closeInSize(unmatched, added), ...likeliestFirst];
}

function closeInSize(files: File[], others: File[]): File[] {
  const sizes = [...new Set(others.map(({ entry }) => entry.size))];
  const areClose = (a: number | undefined, b: number | undefined): boolean =>
    a === undefined || b === undefined || Math.max(a, b) <= 2 * Math.min(a, b);
  return files.filter(({ entry }) => sizes.some((size) => areClose(size, entry.size)));
}

/** Git compares the content of regular files only. */
function regular<T extends File>(files: T[]): T[] {
  return files.filter(({ entry }) => isRegularFile(entry));
}

function countBy(files: File[], keyOf: (file: File) => string): (file: File) => number {
  const counts = new Map<string, number>();
  for (const file of files) counts.set(keyOf(file), (counts.get(keyOf(file)) ?? 0) + 1);
  return (file) => counts.get(keyOf(file)) ?? 0;
}
