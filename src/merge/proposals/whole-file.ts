import { posix } from "node:path";
import type { Conflict } from "../cherry-pick.js";
import type { ConflictedFile } from "../conflicts.js";
import { baseName } from "../names.js";
import { isRegularFile, type Sha } from "../objects.js";
import type { Store } from "../store.js";
import { diffTrees, type FileChange } from "../trees.js";
import type { Method } from "./draft.js";

/** The files that one side changed and the other lacks, where the proposal is to go without. */
export async function proposeRemovals(
  store: Store,
  { conflicts, commit, onto }: Conflict,
): Promise<Map<ConflictedFile, Method>> {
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
  const inTarget = new Whereabouts(await differences(absent.length > 0, onto));
  const inChange = new Whereabouts(await differences(deleted.length > 0, commit.tree));

  const removals = new Map<ConflictedFile, Method>();
  for (const file of absent) if (!inTarget.mayHold(file.path)) removals.set(file, "absent-file");
  for (const file of deleted)
    if (!inChange.hasNamesake(file.path)) removals.set(file, "deleted-file");
  return removals;
}

/** Where a side may keep the content of a file that it lacks, too changed to pass for a rename. */
class Whereabouts {
  readonly #addedNames: Set<string>;
  readonly #changedStems: Set<string>;

  constructor(changes: FileChange[]) {
    const present = changes.filter(({ after }) => after);
    const added = present.filter(({ before }) => !before);
    this.#addedNames = new Set(added.map(({ path }) => baseName(path)));
    this.#changedStems = new Set(present.map(({ path }) => stemOf(path)));
  }

  /** A file of the same name in another directory. */
  hasNamesake(path: string): boolean {
    return this.#addedNames.has(baseName(path));
  }

  /** A namesake, or a file that it was split from: `net.c` for `net_tls.c` or `net/tls.c`. */
  mayHold(path: string): boolean {
    const cuts = [...path.matchAll(/[/_.-]/g)].map(({ index }) => path.slice(0, index));
    return this.hasNamesake(path) || cuts.some((stem) => this.#changedStems.has(stem));
  }
}

function stemOf(path: string): string {
  return path.slice(0, path.length - posix.extname(path).length);
}
