import { cherryPick } from "../cherry-pick.js";
import type { Commit } from "../commit.js";
import { BudgetSpent, LimitExceeded } from "../limits.js";
import { isSame, type Sha } from "../objects.js";
import type { Store } from "../store.js";
import { entryAt } from "../trees.js";
import { type Attempt, type AttemptOptions, attemptPick } from "./attempt.js";
import type { Sibling } from "./draft.js";

const MAX_RANKED = 5;
const MAX_RANKED_FILES = 10;
const MAX_TRIED = 3;
/** Each step has a budget of its own, so that one distant sibling cannot starve the next. */
const REQUESTS = { ranking: 40, pick: 60, plainCheck: 20 };

export interface SiblingAttempt extends Attempt {
  sibling: Sibling;
}

export interface SiblingSearch {
  /** The source's landed commits, and how their pick went. */
  commits: readonly Commit[];
  own: Attempt;
  target: Sha;
  siblings: Sibling[];
  options: Omit<AttemptOptions, "propose">;
}

/** Picks the closest siblings that hold a resolution onto the target, until one applies cleanly. */
export async function attemptSiblings(
  store: Store,
  { commits, own, target, siblings, options }: SiblingSearch,
): Promise<SiblingAttempt[]> {
  const ranking = closestFirst(store.limitedTo(REQUESTS.ranking), siblings, own);
  const closest = (await unlessTooCostly(ranking)) ?? siblings;
  const attempts: SiblingAttempt[] = [];
  for (const sibling of closest.slice(0, MAX_TRIED)) {
    const attempt = await unlessTooCostly(
      attemptPick(store.limitedTo(REQUESTS.pick), sibling.commits, target, {
        ...options,
        propose: true,
      }),
    );
    if (!attempt || attempt.pick.tree === target) continue;
    if (attempt.conflicts.some(({ renamesCutShort }) => renamesCutShort)) continue;
    const plainCheck = wasPlainPick(store.limitedTo(REQUESTS.plainCheck), commits, sibling);
    if (await unlessTooCostly(plainCheck)) continue;
    attempts.push({ ...attempt, sibling });
    if (attempt.conflicts.length === 0) break;
  }
  return attempts;
}

/** A sibling is close when its branch had the target's versions of the conflicting files. */
async function closestFirst(store: Store, siblings: Sibling[], own: Attempt): Promise<Sibling[]> {
  const files = own.files.slice(0, MAX_RANKED_FILES).map(({ file }) => file);
  const sizeOf = (id?: Sha): number => (id ? (store.listedInSource(id)?.size ?? 0) : 0);
  const measured = siblings.slice(0, MAX_RANKED).flatMap((sibling) =>
    sibling.commits.slice(0, 1).map(async ({ parentTree }) => {
      // Listings give ids and sizes, so no file is read for this.
      const gaps = files.map(async ({ path, target }) => {
        const entry = await entryAt(store, parentTree, path);
        return isSame(entry, target) ? 0 : 1 + Math.abs(sizeOf(entry?.id) - sizeOf(target?.id));
      });
      return { sibling, distance: (await Promise.all(gaps)).reduce((a, b) => a + b, 0) };
    }),
  );
  const ranked = (await Promise.all(measured)).sort((a, b) => a.distance - b.distance);
  return ranked.map(({ sibling }) => sibling);
}

/** Nobody resolved anything in a sibling that is just what git gave on its branch. */
async function wasPlainPick(
  store: Store,
  commits: readonly Commit[],
  sibling: Sibling,
): Promise<boolean> {
  const [first, last] = [sibling.commits[0], sibling.commits.at(-1)];
  const pick = first && (await cherryPick(store, commits, first.parentTree));
  return pick?.kind === "clean" && pick.tree === last?.tree;
}

/** A sibling is a help that the draft can do without. */
async function unlessTooCostly<T>(work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    if (error instanceof BudgetSpent || error instanceof LimitExceeded) return undefined;
    throw error;
  }
}
