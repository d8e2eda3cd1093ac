import { LimitExceeded, MERGE_LIMITS, unlessBudgetSpent } from "./limits.js";
import { asFile, type Entry, isDirectory, isRegularFile, isSame, type Sha } from "./objects.js";
import { candidates, namesakes, type RenameSearch, renameSearches } from "./renames.js";
import type { Store } from "./store.js";
import {
  type Difference,
  type Sides,
  type Survey,
  surveyChange,
  surveyEverything,
} from "./survey.js";

/** Reads the objects of one merge into the store, in widening steps. */
export class Supply {
  readonly #store: Store;
  readonly #renameStore: Store;
  readonly #trees: Sides<Sha>;
  #survey: Survey = { differences: [], attributes: new Map() };
  #isWholeSurvey = false;
  #hasReadCandidates = false;
  searches: RenameSearch[] = [];
  renamesCutShort = false;

  constructor(store: Store, trees: Sides<Sha>) {
    this.#store = store;
    this.#renameStore = store.limitedTo(MERGE_LIMITS.renameRequests);
    this.#trees = trees;
  }

  get attributes(): ReadonlyMap<string, Entry> {
    return this.#survey.attributes;
  }

  /** Files that rename detection may pass over. None until every candidate has had its turn. */
  get unread(): Set<Sha> {
    if (!this.#hasReadCandidates) return new Set();
    const files = this.searches.flatMap(({ unmatched, added }) => [...unmatched, ...added]);
    return new Set(files.map(({ entry }) => entry.id).filter((id) => !this.#store.has(id)));
  }

  /** Reads what git will probably ask for. */
  async readLikely(): Promise<void> {
    this.#use(await surveyChange(this.#store, this.#trees));
    checkChangedFiles(this.#survey.differences);
    if (this.searches.some(({ side }) => side === "target")) await this.#surveyEverything();

    const renamed = this.searches.flatMap(namesakes).map(({ entry }) => entry);
    const toMerge = this.#survey.differences.flatMap(versionsToMerge);
    await Promise.all([
      ...[...toMerge, ...this.attributes.values()].map((entry) => this.#store.load(entry)),
      this.#loadWithinBudget(renamed),
    ]);
  }

  /** Git stopped at this object: reads it, and whatever it is likely to want next. */
  async readMissing(missing: Entry): Promise<void> {
    if (isDirectory(missing) && !this.#isWholeSurvey) {
      await this.#surveyEverything();
    } else if (isDirectory(missing)) {
      await this.#store.tree(missing.id);
    } else if (this.searches.length > 0 && !this.#hasReadCandidates) {
      const entries = this.searches.flatMap(candidates).map(({ entry }) => entry);
      this.renamesCutShort = !(await this.#store.inTurn(() => this.#loadWithinBudget(entries)));
      this.#hasReadCandidates = true;
    } else {
      await this.#store.load(missing);
    }
  }

  #use(survey: Survey): void {
    this.#survey = survey;
    this.searches = renameSearches(survey.differences);
  }

  async #surveyEverything(): Promise<void> {
    const survey = await this.#store.inTurn(() =>
      unlessBudgetSpent(surveyEverything(this.#renameStore, this.#trees)),
    );
    if (!survey) {
      throw new LimitExceeded(
        `The search for renamed files was cut short: the branches differ in more directories than its budget of ${MERGE_LIMITS.renameRequests} requests can list.`,
      );
    }
    this.#use(survey);
    this.#isWholeSurvey = true;
  }

  /** Whether all of them could be read. */
  async #loadWithinBudget(entries: Entry[]): Promise<boolean> {
    const readable = entries.filter(({ size = 0 }) => size <= MERGE_LIMITS.fileBytes);
    await Promise.all(readable.map((entry) => unlessBudgetSpent(this.#renameStore.load(entry))));
    return entries.every(({ id }) => this.#store.has(id));
  }
}

/** Reads for several merges at once, where one after another would each take their round trips. */
export async function readAhead(store: Store, merges: Sides<Sha>[]): Promise<void> {
  const reads = merges.map(async (trees) => {
    const { differences } = await surveyChange(store, trees);
    checkChangedFiles(differences);
    const onAllSides = differences.filter(({ base, target, change }) => base && target && change);
    await Promise.all(onAllSides.flatMap(versionsToMerge).map((entry) => store.load(entry)));
  });
  await Promise.all(reads);
}

/** The blobs that a content merge at this path reads, here or wherever a rename leads. */
function versionsToMerge({ base, target, change }: Difference): Entry[] {
  const ids = new Set([base, target, change].map((entry) => asFile(entry)?.id));
  if (ids.size < 3) return [];
  // A file too large to merge may still be settled unread, and otherwise git will ask for it.
  return [base, target, change].flatMap((entry) =>
    entry && isRegularFile(entry) && (entry.size ?? 0) <= MERGE_LIMITS.fileBytes ? [entry] : [],
  );
}

function checkChangedFiles(differences: Difference[]): void {
  const changed = differences.filter(({ base, change }) => !isSame(asFile(base), asFile(change)));
  if (changed.length <= MERGE_LIMITS.changedFiles) return;
  throw new LimitExceeded(
    `The change touches ${changed.length} files; the limit is ${MERGE_LIMITS.changedFiles}.`,
  );
}
