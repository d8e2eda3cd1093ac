import { shareIn } from "../coverage/bags.js";
import type { Lines } from "../hunks.js";
import { baseName } from "../names.js";
import { asFile, type Entry, type Sha } from "../objects.js";
import type { Store } from "../store.js";
import { readLines } from "../text-file.js";
import { entryAt, type FileChange } from "../trees.js";
import type { Versions } from "./warning.js";

/** The totals count every version that is read, so they bound the time that one pick takes. */
const LIMITS = {
  fileBytes: 2 * 1024 * 1024,
  fileLines: 50_000,
  totalBytes: 32 * 1024 * 1024,
  totalLines: 500_000,
  reads: 5000,
};
/** Git pairs files that share half of their bytes, which can be fewer than half of their lines. */
const MIN_SHARED_LINES = 0.2;

type Read = (entry: Entry | undefined) => Promise<Lines | undefined>;

/**
 * The files whose lines git had to merge, one at a time. `picked` is what the pick changes on the
 * target, and `source` what the commits change. A file that cannot be examined has no versions.
 */
export async function* mergedFiles(
  store: Store,
  target: Sha,
  picked: FileChange[],
  source: FileChange[],
): AsyncGenerator<{ path: string; versions: Versions<Lines> | undefined }> {
  const read = limitedReader(store);
  const pickedPaths = new Set(picked.map(({ path }) => path));
  const byPath = new Map<string, FileChange[]>();
  for (const file of source) byPath.set(file.path, [...(byPath.get(file.path) ?? []), file]);

  // A driver can drop all of a file's edits. A file that the target lacks may have another name there.
  const [unchanged, renamed]: [FileChange[], FileChange[]] = [[], []];
  for (const [path, [file]] of byPath) {
    if (!file?.after || pickedPaths.has(path)) continue;
    const entry = asFile(await entryAt(store, target, path));
    if (!entry) renamed.push(file);
    else if (file.before?.id !== file.after.id && file.before?.id !== entry.id)
      unchanged.push({ path, before: entry, after: entry });
  }
  const [pickRemoves, sourceRemoves] = [
    picked.filter(({ after }) => !after),
    source.filter(({ after }) => !after),
  ];
  // A file that is whole as one branch has it was not merged, whatever its name or mode.
  const whole = new Set([
    ...source.map(({ after }) => after?.id),
    ...pickRemoves.map(({ before }) => before?.id),
  ]);

  const versionsOf = async (file: FileChange): Promise<Versions<Lines> | undefined> => {
    const oldLines = async (one: FileChange, removed: FileChange[]) =>
      read(one.before ?? (await mostAlike(read, one, removed, "before"))?.before);
    const target = await oldLines(file, pickRemoves);
    // A new path with no old version is a rename that could not be followed.
    if (!target || (!file.before && target.length === 0)) return undefined;
    const result = await read(file.after);
    const path = byPath.has(file.path)
      ? file.path
      : (await mostAlike(read, file, renamed, "after"))?.path;
    const changes: Versions<Lines>["changes"] = [];
    for (const change of byPath.get(path ?? "") ?? []) {
      const [before, after] = [await oldLines(change, sourceRemoves), await read(change.after)];
      if (!before || !after) return undefined;
      changes.push({ before, after });
    }
    return result && changes.length > 0 ? { target, result, changes } : undefined;
  };
  const edited = picked.filter(({ before, after }) => before?.id !== after?.id);
  for (const file of [...edited, ...unchanged]) {
    if (file.after && !whole.has(file.after.id))
      yield { path: file.path, versions: await versionsOf(file) };
  }
}

/** Git does not say which files it paired as renames, but it has read both of each pair. */
async function mostAlike(
  read: Read,
  { path, after }: FileChange,
  files: FileChange[],
  side: "before" | "after",
): Promise<FileChange | undefined> {
  const lines = files.length > 0 && (await read(after));
  if (!lines) return undefined;
  let best: { file?: FileChange; share: number } = { share: MIN_SHARED_LINES };
  // Git too looks first for the one file of the same name.
  const namesakes = files.filter((file) => baseName(file.path) === baseName(path));
  for (const file of namesakes.length === 1 ? namesakes : files) {
    const other = await read(file[side]);
    if (!other || other.length < MIN_SHARED_LINES * lines.length) continue;
    const share = Math.min(shareIn(lines, other), shareIn(other, lines));
    if (share > best.share) best = { file, share };
  }
  return best.file;
}

/** Gives undefined for a file that is not text, is past a limit, or would cost a request. */
function limitedReader(store: Store): Read {
  let { totalBytes, totalLines, reads } = LIMITS;
  return async (entry) => {
    if (!entry) return [];
    if (Math.min(totalBytes, totalLines, reads--) <= 0 || !store.isOnDisk(entry.id))
      return undefined;
    const lines = await readLines(store, entry, LIMITS.fileBytes);
    totalLines -= lines?.length ?? 0;
    totalBytes -= lines?.reduce((sum, line) => sum + line.length, 0) ?? 0;
    return lines && lines.length <= LIMITS.fileLines ? lines : undefined;
  };
}
