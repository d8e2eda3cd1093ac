import type { Conflict } from "./merge.js";
import type { Entry } from "./objects.js";
import type { Store } from "./store.js";
import { areAlike } from "./text-file.js";
import { diffTrees, entryAt, type FileChange } from "./trees.js";

/** A file that a merge changes on the target, with the other paths that it goes by. */
export interface NamedChange extends FileChange {
  /** What the change calls it, where the target has renamed it. */
  aliases: string[];
  /** The other half of a rename that the merge makes. */
  partners: FileChange[];
}

export const MAX_RENAME_PAIRS = 400;

/** Git does not report the renames that it followed, so they are found again by likeness. */
export async function findOtherNames(
  store: Store,
  { commit, onto, tree, conflicts }: Conflict,
): Promise<NamedChange[]> {
  const [made, asked] = await Promise.all([
    diffTrees(store, onto, tree),
    diffTrees(store, commit.parentTree, commit.tree),
  ]);
  // A conflicting file may be just as the target has it.
  for (const { path } of conflicts.filter((file) => !made.some((one) => one.path === file.path))) {
    const entry = await entryAt(store, onto, path);
    made.push({ path, before: entry, after: entry });
  }
  const unplaced = asked.filter(
    ({ path, before }) => before && !made.some((one) => one.path === path),
  );
  const gone = made.filter(({ before, after }) => before && !after);
  let pairs = 0;
  const isAlike = async (one: Entry | undefined, other: Entry | undefined): Promise<boolean> =>
    one !== undefined &&
    other !== undefined &&
    (one.id === other.id || (pairs++ < MAX_RENAME_PAIRS && (await areAlike(store, one, other))));

  const named = made.map((file): NamedChange => ({ ...file, aliases: [], partners: [] }));
  for (const file of named) {
    const isAsked = asked.some(({ path }) => path === file.path);
    for (const other of isAsked ? [] : unplaced) {
      if (await isAlike(file.before, other.before)) file.aliases.push(other.path);
    }
    const isNew = !file.before || conflicts.some(({ path, base }) => path === file.path && !base);
    for (const other of isNew && file.after ? gone : []) {
      if (!(await isAlike(other.before, file.after))) continue;
      file.partners.push(other);
      named.find(({ path }) => path === other.path)?.partners.push(file);
    }
  }
  return named;
}
