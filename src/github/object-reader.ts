import DataLoader from "dataloader";
import pLimit, { type LimitFunction } from "p-limit";
import { BudgetSpent, LimitExceeded } from "../merge/limits.js";
import type { Entry, ObjectSource, Sha, Tree } from "../merge/objects.js";
import { Rejection, TransientError } from "./errors.js";
import { BATCH, type BatchResult, ObjectBatches, type Wanted } from "./object-batches.js";
import { fetchBlob, fetchTree, fetchTreesBelow, type GitObject } from "./object-queries.js";
import type { Repository } from "./repository.js";

const BATCH_WINDOW_MS = 1;
/** GraphQL cuts a blob's text here. */
const MAX_TEXT_BYTES = 512_000;
const REQUESTS_AT_ONCE = 4;

/** On its way through JSON a blob takes several times its size, so large ones go one at a time. */
const LARGE_BYTES = 4 * 1024 * 1024;
const largeReads = pLimit(1);
/** A recursive listing has up to 7 MB. */
const listings = pLimit(6);

/** Wrapped, or DataLoader would wait for every batch before it hands on any. */
type Reading = { result: Promise<BatchResult> };

/** Reads a repository's objects: from the cache, else batched in GraphQL, else through REST. */
export class ObjectReader implements ObjectSource {
  readonly #repo: Repository;
  readonly #limit: LimitFunction;
  readonly #isFrugal: boolean;
  readonly #underWay = new Map<Sha, Promise<GitObject>>();
  readonly #batches = new DataLoader<Wanted, Reading>(async (wanted) => this.#readAll(wanted), {
    cache: false,
    batchScheduleFn: (dispatch) => setTimeout(dispatch, BATCH_WINDOW_MS),
  });

  /** With `isFrugal`, a file or a wave of reads that one request cannot hold ends the search. */
  constructor(repo: Repository, { limit = pLimit(REQUESTS_AT_ONCE), isFrugal = false } = {}) {
    this.#repo = repo;
    this.#limit = limit;
    this.#isFrugal = isFrugal;
  }

  limitedTo(requests: number): ObjectReader {
    const api = this.#repo.api.limitedTo(requests);
    return new ObjectReader(
      { ...this.#repo, api },
      { limit: this.#limit, isFrugal: this.#isFrugal },
    );
  }

  async readTree(id: Sha, root?: Sha): Promise<Tree> {
    const { cache, id: repository } = this.#repo;
    if (root && !cache.tree(repository, id)) await this.#listOnce(root);
    const tree = cache.tree(repository, id) ?? (await this.#read({ id, size: 0 }, fetchTree));
    if (Buffer.isBuffer(tree)) throw new Error(`${id} is not a tree`);
    return tree;
  }

  async readBlob({ id, size = 0 }: Entry): Promise<Buffer> {
    const blob =
      this.#repo.cache.blob(this.#repo.id, id) ?? (await this.#read({ id, size }, fetchBlob));
    if (!Buffer.isBuffer(blob)) throw new Error(`${id} is not a blob`);
    return blob;
  }

  /** One listing saves a request for each level of directories. The batches can do without it. */
  async #listOnce(root: Sha): Promise<void> {
    const repo = this.#repo;
    await repo.cache.share([repo.id, "Listings"], { wanted: [root] }, async () => {
      // Waiting for a turn would let one slow repository hold up the others.
      if (listings.activeCount + listings.pendingCount >= listings.concurrency) return [];
      try {
        await listings(() => fetchTreesBelow(repo, root));
      } catch (error) {
        if (!(error instanceof TransientError || error instanceof Rejection)) throw error;
      }
      return [true];
    });
  }

  #read(wanted: Wanted, fetchOne: typeof fetchTree | typeof fetchBlob): Promise<GitObject> {
    const read = async (): Promise<GitObject> => {
      if (this.#isFrugal && wanted.size > MAX_TEXT_BYTES) throw new BudgetSpent();
      const batched = wanted.size <= MAX_TEXT_BYTES ? await this.#batches.load(wanted) : undefined;
      const result = await batched?.result;
      if (typeof result === "object") return result;

      const fetch = (): Promise<GitObject | undefined> =>
        this.#limit(async () => fetchOne(this.#repo, wanted.id));
      const object = await (wanted.size > LARGE_BYTES ? largeReads(fetch) : fetch());
      if (object) return object;
      // Only GraphQL gives the bytes of a name that is not UTF-8, so it may yet give this tree.
      if (result === "unanswered") {
        throw new TransientError(`GitHub's GraphQL API did not give the object ${wanted.id}`);
      }
      throw new LimitExceeded(`GitHub's API does not give the object ${wanted.id} whole.`);
    };
    const reading =
      this.#underWay.get(wanted.id) ?? read().finally(() => this.#underWay.delete(wanted.id));
    this.#underWay.set(wanted.id, reading);
    return reading;
  }

  #readAll(wanted: readonly Wanted[]): Reading[] {
    if (this.#isFrugal && wanted.length > BATCH.objects) throw new BudgetSpent();
    return new ObjectBatches(this.#repo, this.#limit).read(wanted).map((result) => ({ result }));
  }
}
