import type { Step } from "./commit.js";
import { hasConflictMarkers, markerOf } from "./conflicts.js";
import { toLines } from "./hunks.js";
import { MERGE_LIMITS } from "./limits.js";
import { isRegularFile, type Sha } from "./objects.js";
import type { Store } from "./store.js";
import { entryAt, filesOf } from "./trees.js";

/** The lines at which our conflict markers start, for each of the files that has any. */
export async function findMarkers(
  store: Store,
  tree: Sha,
  paths: string[],
): Promise<Map<string, number[]>> {
  const found = paths.map(async (path): Promise<[string, number[]][]> => {
    const entry = await entryAt(store, tree, path);
    const isReadable = entry && isRegularFile(entry) && (entry.size ?? 0) <= MERGE_LIMITS.fileBytes;
    const bytes = isReadable && (await store.blob(entry));
    if (!bytes || !hasConflictMarkers(bytes)) return [];
    const starts = toLines(bytes).flatMap((line, at) => (markerOf(line) === "start" ? at + 1 : []));
    return [[path, starts]];
  });
  return new Map((await Promise.all(found)).flat());
}

/** The files in which a step leaves markers. A person may have moved them along with a file. */
export async function filesWithMarkers(store: Store, step: Step): Promise<string[]> {
  const paths = (await filesOf(store, [step])).map(({ path }) => path);
  return [...(await findMarkers(store, step.tree, paths)).keys()];
}
