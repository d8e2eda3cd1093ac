import { createHash } from "node:crypto";
import { LRUCache } from "lru-cache";
import { BudgetSpent } from "../merge/limits.js";
import type { Sha, Tree } from "../merge/objects.js";

const MIB = 1024 * 1024;
/** A parsed tree takes several times the room of its bytes. */
const TREE_OVERHEAD = 8;
/** Long enough to outlast waits for the hourly budget, and far short of GitHub's clean-up. */
const WRITE_MEMORY_MS = 6 * 60 * 60 * 1000;

/** Long enough for the other targets, and for the command that answers the comment. */
const READ_MEMORY_MS = 10 * 60 * 1000;

type Scope = [repository: string, kind: string];
type Keys<K> = { wanted: K[]; likely?: K[] };
type Read<K, V> = (keys: K[]) => Promise<(V | undefined)[]>;

/** What the process remembers between jobs. It is bounded, and never shared by repositories. */
export class ObjectCache {
  readonly #objects = new LRUCache<string, Tree | Buffer>({
    maxSize: 32 * MIB,
    maxEntrySize: 4 * MIB,
    sizeCalculation: (object) =>
      400 + (Buffer.isBuffer(object) ? object.length : object.bytes.length * TREE_OVERHEAD),
  });
  readonly #writes = new LRUCache<string, string>({ max: 5000, ttl: WRITE_MEMORY_MS });

  readonly #reads = new LRUCache<string, Promise<unknown>>({ max: 600, ttl: READ_MEMORY_MS });

  /** By the repository and the number of an open pull request. Its type is the reader's to know. */
  readonly forecasts = new LRUCache<string, object>({ max: 2000 });

  tree(repository: string, id: Sha): Tree | undefined {
    const object = this.#objects.get(`${repository} ${id}`);
    return Buffer.isBuffer(object) ? undefined : object;
  }

  blob(repository: string, id: Sha): Buffer | undefined {
    const object = this.#objects.get(`${repository} ${id}`);
    return Buffer.isBuffer(object) ? object : undefined;
  }

  /** Takes only objects that were checked against their id. */
  keep(repository: string, id: Sha, object: Tree | Buffer): void {
    const kept = Buffer.isBuffer(object)
      ? unpooled(object)
      : { ...object, bytes: unpooled(object.bytes) };
    this.#objects.set(`${repository} ${id}`, kept);
  }

  /**
   * Reads facts about commits, each once for all who ask. A request that has to be made anyway
   * takes the `likely` ones along. What fails or gets no answer is not remembered.
   */
  async share<K, V>(scope: Scope, keys: Keys<K>, read: Read<K, V>): Promise<(V | undefined)[]> {
    try {
      return await this.#share(scope, keys, read);
    } catch (error) {
      if (!(error instanceof BudgetSpent)) throw error;
      // The budget may have been that of another search, which asked first.
      return read(keys.wanted);
    }
  }

  #share<K, V>(
    scope: Scope,
    { wanted, likely = [] }: Keys<K>,
    read: Read<K, V>,
  ): Promise<(V | undefined)[]> {
    const nameOf = (key: K): string => JSON.stringify([...scope, key]);
    const answers = new Map(wanted.map((key) => [nameOf(key), this.#reads.get(nameOf(key))]));
    if ([...answers.values()].includes(undefined)) {
      const all = new Map([...wanted, ...likely].map((key) => [nameOf(key), key]));
      const missing = [...all].filter(([name]) => !answers.get(name) && !this.#reads.has(name));
      const reading = read(missing.map(([, key]) => key));
      for (const [index, [name]] of missing.entries()) {
        const answer = reading.then((values) => values[index]);
        const forget = (): boolean => this.#reads.delete(name);
        answer.then((value) => value === undefined && forget(), forget);
        this.#reads.set(name, answer);
        answers.set(name, answer);
      }
    }
    // The scope's kind fixes the type of what is kept under these names.
    return Promise.all(wanted.map((key) => answers.get(nameOf(key)) as Promise<V | undefined>));
  }

  /** Makes a write unless it was just made, so that a job that was put off goes on from there. */
  async once(repository: string, request: unknown, write: () => Promise<string>): Promise<string> {
    const key = createHash("sha256")
      .update(JSON.stringify([repository, request]))
      .digest("base64");
    const result = this.#writes.get(key) ?? (await write());
    this.#writes.set(key, result);
    return result;
  }
}

/** A small buffer is a slice of a shared slab, all of which it would keep alive. */
function unpooled(bytes: Buffer): Buffer {
  return bytes.length === bytes.buffer.byteLength
    ? bytes
    : Buffer.from(new Uint8Array(bytes).buffer);
}
