import type { Conflict } from "../cherry-pick.js";
import type { ConflictedFile } from "../conflicts.js";
import { type Entry, isRegularFile, type Sha } from "../objects.js";
import type { Store } from "../store.js";
import { diffTrees, type FileChange } from "../trees.js";
import type { Method } from "./draft.js";
import { applyElsewhere, findHolders } from "./moved-file.js";
import { Relatives } from "./relatives.js";

/** A proposal to go without a file. */
export interface Removal {
  method: Method;
  /** The file that takes the change in its place. */
  moved?: { path: string; entry: Entry };
}

/** Of one commit. Each search reads files that the merge itself may not have needed. */
const MAX_SEARCHES = 5;

/** The files that one side changed and the other lacks, where the proposal is to go without. */
export async function proposeRemovals(
  store: Store,
  conflict: Conflict,
): Promise<Map<ConflictedFile, Removal>> {
  const { conflicts, commit, onto } = conflict;
  const files = conflicts.filter(
    ({ kind, base }) => kind === "modify/delete" && isRegularFile(base),
  );
  // Git's search for renames has read the trees of either comparison.
  const differences = async (isNeeded: boolean, tree: Sha): Promise<FileChange[]> =>
    isNeeded ? diffTrees(store, commit.parentTree, tree) : [];
  const [absent, deleted] = [
    files.filter((file) => !file.target),
    files.filter((file) => !file.change),
  ];
  const inTarget = new Relatives(await differences(absent.length > 0, onto));
  const inChange = new Relatives(await differences(deleted.length > 0, commit.tree));

  const removals = new Map<ConflictedFile, Removal>();
  const taken = new Set(conflicts.map(({ path }) => path));
  let searches = 0;
  for (const file of absent) {
    const relatives = inTarget.of(file.path);
    if (relatives.length > 0 && ++searches > MAX_SEARCHES) continue;
    const holders = relatives.length > 0 ? await findHolders(store, file, relatives) : [];
    if (holders?.length === 0) removals.set(file, { method: "absent-file" });
    const moved = await moveToOnlyFit(store, file, conflict.tree, holders ?? [], taken);
    if (!moved) continue;
    taken.add(moved.path);
    removals.set(file, { method: "moved-file", moved });
  }
  for (const file of deleted) {
    if (inChange.namesakesOf(file.path).length > 0) continue;
    removals.set(file, { method: "deleted-file" });
  }
  return removals;
}

/** Of two files that take the change, there is no telling which was meant. */
async function moveToOnlyFit(
  store: Store,
  file: ConflictedFile,
  tree: Sha,
  holders: FileChange[],
  taken: ReadonlySet<string>,
): Promise<Removal["moved"]> {
  // Markers, or another file's change, would be overwritten.
  if (holders.some(({ path }) => taken.has(path))) return undefined;
  const fits: Removal["moved"][] = [];
  for (const { path } of holders) {
    const entry = await applyElsewhere(store, file, tree, path);
    if (entry) fits.push({ path, entry });
  }
  return fits.length === 1 ? fits[0] : undefined;
}

/** Git has put the file where the target keeps its neighbours, and only wants that confirmed. */
export function isNewInMovedDirectory({ kind, base, target, change }: ConflictedFile): boolean {
  return kind === "directory rename" && !base && !target && change !== undefined;
}
