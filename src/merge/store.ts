import { mkdir, mkdtemp, rm } from "node:fs/promises";
import { join, resolve } from "node:path";
import pLimit, { type LimitFunction } from "p-limit";
import { LimitExceeded, MERGE_LIMITS, mebibytes } from "./limits.js";
import { LooseObjects } from "./loose-objects.js";
import {
  EMPTY_TREE,
  type Entries,
  type Entry,
  hashObject,
  isDirectory,
  type ObjectSource,
  type ObjectType,
  parseTree,
  type Sha,
} from "./objects.js";
import type { StrategyOption } from "./strategy-options.js";

interface Scratch {
  folder: string;
  objects: LooseObjects;
  trees: Map<Sha, Entries>;
  /** Everything that the source is known to hold, because one of its trees lists it. */
  listed: Map<Sha, Entry>;
  /** For each directory of the source's, the first root tree that was seen to hold it. */
  roots: Map<Sha, Sha>;
  admitted: Set<Sha>;
  bytesRead: number;
  searches: LimitFunction;
  merges: LimitFunction;
}

/** Runs `work` with an empty store that fills from `source`, and removes the store after. */
export async function withStore<T>(
  scratchRoot: string,
  source: ObjectSource,
  work: (store: Store) => Promise<T>,
): Promise<T> {
  await mkdir(scratchRoot, { recursive: true });
  const folder = await mkdtemp(resolve(scratchRoot, "backport-"));
  try {
    const objects = new LooseObjects(join(folder, "objects"));
    await mkdir(objects.directory);
    const trees = new Map<Sha, Entries>([[EMPTY_TREE, new Map()]]);
    const scratch = {
      folder,
      objects,
      trees,
      listed: new Map(),
      roots: new Map(),
      admitted: new Set<Sha>(),
      bytesRead: 0,
      searches: pLimit(1),
      merges: pLimit(MERGE_LIMITS.mergesPerStore),
    };
    return await work(new Store(scratch, source));
  } finally {
    await rm(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}

/** A scratch object store. Whatever is read through it is then on disk for git. */
export class Store {
  readonly #scratch: Scratch;
  readonly #source: ObjectSource;
  /** Git's `-X`, for every merge that is made through this view. */
  readonly strategyOptions: readonly StrategyOption[];

  constructor(scratch: Scratch, source: ObjectSource, options: readonly StrategyOption[] = []) {
    this.strategyOptions = options;
    this.#scratch = scratch;
    this.#source = source;
  }

  /** The same for every view of one store. */
  get identity(): object {
    return this.#scratch;
  }

  get folder(): string {
    return this.#scratch.folder;
  }

  get objectDirectory(): string {
    return this.#scratch.objects.directory;
  }

  /** The same store, throwing BudgetSpent once its reads have cost that many requests. */
  limitedTo(requests: number): Store {
    return this.readingFrom(this.#source.limitedTo(requests));
  }

  /** The same store, with another way to the same objects. */
  readingFrom(source: ObjectSource): Store {
    return new Store(this.#scratch, source, this.strategyOptions);
  }

  /** The same store, merging with git's `-X`. A draft merges several times, and all must agree. */
  mergingWith(options = this.strategyOptions): Store {
    return new Store(this.#scratch, this.#source, options);
  }

  /** Runs wide searches in turn, so that each finds on disk what the one before has read. */
  inTurn<T>(search: () => Promise<T>): Promise<T> {
    return this.#scratch.searches(search);
  }

  /** Runs git for a merge, within this store's share of the processes. */
  withinShare<T>(run: () => Promise<T>): Promise<T> {
    return this.#scratch.merges(run);
  }

  /** The source's own entry for an id, when it is known to hold the object. */
  listedInSource(id: Sha): Entry | undefined {
    return this.#scratch.listed.get(id);
  }

  has(id: Sha): boolean {
    return this.#scratch.objects.has(id);
  }

  /** Whether a blob can be read without a request. Unlike `has`, this counts what git wrote. */
  isOnDisk(id: Sha): boolean {
    return this.#scratch.objects.exists(id);
  }

  /** `isWideWalk` says that much of the same root will be read, so the source may read it whole. */
  async tree(id: Sha, isWideWalk = false): Promise<Entries> {
    const entries =
      this.#scratch.trees.get(id) ??
      this.#mergedTree(id) ??
      (await this.#fetchTree(id, isWideWalk));
    this.#scratch.trees.set(id, entries);
    return entries;
  }

  async blob(entry: Entry): Promise<Buffer> {
    return this.#scratch.objects.read(entry.id) ?? this.#fetchBlob(entry);
  }

  /** Puts a blob on disk without keeping it in memory. */
  async load(entry: Entry): Promise<void> {
    if (this.has(entry.id)) return;
    this.#scratch.objects.write(entry.id, "blob", await this.blob(entry));
  }

  async write(type: ObjectType, bytes: Buffer): Promise<Sha> {
    const id = hashObject(type, bytes);
    this.#scratch.objects.write(id, type, bytes);
    return id;
  }

  #mergedTree(id: Sha): Entries | undefined {
    // A tree that the source lists is read from there even if git made it too, for its sizes.
    const bytes = this.listedInSource(id) ? undefined : this.#scratch.objects.read(id);
    if (!bytes) return undefined;
    const entries = parseTree(bytes);
    for (const entry of entries.values()) entry.size = this.listedInSource(entry.id)?.size;
    return entries;
  }

  async #fetchTree(id: Sha, isWideWalk: boolean): Promise<Entries> {
    const { listed, roots } = this.#scratch;
    const root = roots.get(id) ?? id;
    const { entries, bytes } = await this.#source.readTree(id, isWideWalk ? root : undefined);
    for (const entry of entries.values()) {
      listed.set(entry.id, entry);
      if (isDirectory(entry) && !roots.has(entry.id)) roots.set(entry.id, root);
    }
    this.#scratch.objects.write(id, "tree", bytes);
    return entries;
  }

  async #fetchBlob(entry: Entry): Promise<Buffer> {
    const size = entry.size ?? this.listedInSource(entry.id)?.size;
    this.#admit(entry.id, size ?? 0);
    const bytes = await this.#source.readBlob({ ...entry, size });
    this.#scratch.objects.write(entry.id, "blob", bytes);
    return bytes;
  }

  #admit(id: Sha, size: number): void {
    if (size > MERGE_LIMITS.fileBytes) {
      throw new LimitExceeded(
        `A file to merge has ${mebibytes(size)}; the limit is ${mebibytes(MERGE_LIMITS.fileBytes)}.`,
      );
    }
    if (!this.#scratch.admitted.has(id)) this.#scratch.bytesRead += size;
    this.#scratch.admitted.add(id);
    if (this.#scratch.bytesRead > MERGE_LIMITS.readBytes) {
      throw new LimitExceeded(
        `The files to merge are past the limit of ${mebibytes(MERGE_LIMITS.readBytes)} in all.`,
      );
    }
  }
}
