import DataLoader from "dataloader";
import pLimit, { type LimitFunction } from "p-limit";
import { LimitExceeded } from "../merge/limits.js";
import type { Entry, ObjectSource, Sha, Tree } from "../merge/objects.js";
import { TransientError } from "./errors.js";
import { fetchBlob, fetchTree, type GitObject, queryObjects } from "./object-queries.js";
import type { Repository } from "./repository.js";

const BATCH = { objects: 250, bytes: 4 * 1024 * 1024, windowMs: 1, smallest: 20 };
/** GraphQL cuts a blob's text here. */
const MAX_TEXT_BYTES = 512_000;
const REQUESTS_AT_ONCE = 4;

/** On its way through JSON a blob takes several times its size, so large ones go one at a time. */
const LARGE_BYTES = 4 * 1024 * 1024;
const largeReads = pLimit(1);

interface Wanted {
  id: Sha;
  size: number;
}

type Reading = { object: Promise<GitObject | undefined> };

/** Reads a repository's objects: from the cache, else batched in GraphQL, else through REST. */
export class ObjectReader implements ObjectSource {
  readonly #repo: Repository;
  readonly #limit: LimitFunction;
  readonly #underWay = new Map<Sha, Promise<GitObject>>();
  readonly #batches = new DataLoader<Wanted, Reading>(async (wanted) => this.#readAll(wanted), {
    cache: false,
    batchScheduleFn: (dispatch) => setTimeout(dispatch, BATCH.windowMs),
  });

  constructor(repo: Repository, limit = pLimit(REQUESTS_AT_ONCE)) {
    this.#repo = repo;
    this.#limit = limit;
  }

  limitedTo(requests: number): ObjectReader {
    const api = this.#repo.api.limitedTo(requests);
    return new ObjectReader({ ...this.#repo, api }, this.#limit);
  }

  async readTree(id: Sha): Promise<Tree> {
    const tree =
      this.#repo.cache.tree(this.#repo.id, id) ?? (await this.#read({ id, size: 0 }, fetchTree));
    if (Buffer.isBuffer(tree)) throw new Error(`${id} is not a tree`);
    return tree;
  }

  async readBlob({ id, size = 0 }: Entry): Promise<Buffer> {
    const blob =
      this.#repo.cache.blob(this.#repo.id, id) ?? (await this.#read({ id, size }, fetchBlob));
    if (!Buffer.isBuffer(blob)) throw new Error(`${id} is not a blob`);
    return blob;
  }

  #read(wanted: Wanted, fetchOne: typeof fetchTree | typeof fetchBlob): Promise<GitObject> {
    const read = async (): Promise<GitObject> => {
      const batched = wanted.size <= MAX_TEXT_BYTES ? await this.#batches.load(wanted) : undefined;
      const fetch = (): Promise<GitObject | undefined> =>
        this.#limit(async () => fetchOne(this.#repo, wanted.id));
      const object =
        (await batched?.object) ??
        (await (wanted.size > LARGE_BYTES ? largeReads(fetch) : fetch()));
      if (object) return object;
      throw new LimitExceeded(`GitHub's API does not give the object ${wanted.id} whole.`);
    };
    const reading =
      this.#underWay.get(wanted.id) ?? read().finally(() => this.#underWay.delete(wanted.id));
    this.#underWay.set(wanted.id, reading);
    return reading;
  }

  /** Each object is handed on as its own request ends, so that a wide read never piles up. */
  #readAll(wanted: readonly Wanted[]): Reading[] {
    return intoBatches(wanted).flatMap((ids) => {
      const objects = this.#readBatch(ids);
      return ids.map((_, index) => ({ object: objects.then((all) => all[index]) }));
    });
  }

  async #readBatch(ids: Sha[]): Promise<(GitObject | undefined)[]> {
    try {
      return await this.#limit(() => queryObjects(this.#repo, "oid", ids));
    } catch (error) {
      // A query that takes GitHub over ten seconds fails every time, but its halves may not.
      if (!(error instanceof TransientError) || ids.length <= BATCH.smallest) throw error;
      const half = Math.ceil(ids.length / 2);
      const first = await this.#readBatch(ids.slice(0, half));
      return [...first, ...(await this.#readBatch(ids.slice(half)))];
    }
  }
}

function intoBatches(wanted: readonly Wanted[]): Sha[][] {
  const batches: Sha[][] = [];
  let bytes = 0;
  for (const { id, size } of wanted) {
    const last = batches.at(-1);
    bytes += size;
    if (last && last.length < BATCH.objects && bytes <= BATCH.bytes) {
      last.push(id);
    } else {
      batches.push([id]);
      bytes = size;
    }
  }
  return batches;
}
