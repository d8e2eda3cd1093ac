import { createHash } from "node:crypto";
import { existsSync, mkdirSync, renameSync, writeFileSync } from "node:fs";
import { deflateSync } from "node:zlib";
import { LRUCache } from "lru-cache";
import { CatFile, type GitObject, type ObjectType } from "./cat-file.js";
import { type Commit, type CommitFields, parseCommit, serializeCommit } from "./commit.js";
import {
  DIRECTORY,
  type Item,
  parseTree,
  serializeTree,
  sortEntries,
  type TreeEntry,
  typeOfMode,
} from "./tree.js";

interface Loaded extends GitObject {
  entries?: TreeEntry[];
  commit?: Commit;
}

/** Partial copies of large repositories leave out blobs from this size up. */
const ABSENT_BLOB_SIZE = 4 * 1024 * 1024;

/** One bound for all repositories of the process. A parsed object weighs more than its bytes. */
const cache = new LRUCache<string, Loaded>({
  maxSize: 96 * 1024 * 1024,
  maxEntrySize: 24 * 1024 * 1024,
  sizeCalculation: ({ type, size }) => 400 + size * (type === "blob" ? 1 : 5),
});
let storeCount = 0;
const openStores = new Set<string>();

export class ObjectStore {
  readonly gitDir: string;
  /** Blobs that a listing has named, but that the borrowed repository lacks. */
  readonly absentBlobs = new Set<string>();
  readonly #catFile: CatFile;
  readonly #cachePrefix = `${storeCount++}:`;

  constructor(gitDir: string) {
    this.gitDir = gitDir;
    this.#catFile = new CatFile(gitDir);
    openStores.add(this.#cachePrefix);
  }

  /** Type, size and full id. `name` may be abbreviated. */
  async info(name: string): Promise<Omit<GitObject, "data"> | undefined> {
    return cache.get(this.#cachePrefix + name) ?? this.#catFile.ask("info", name);
  }

  async blob(oid: string): Promise<Buffer | undefined> {
    const object = await this.#load(oid);
    return object?.type === "blob" ? object.data : undefined;
  }

  async commit(oid: string): Promise<Commit> {
    const object = await this.#require(oid, "commit");
    object.commit ??= parseCommit(object.oid, object.data);
    return object.commit;
  }

  async tree(oid: string): Promise<TreeEntry[]> {
    const object = await this.#require(oid, "tree");
    object.entries ??= parseTree(object.data);
    return object.entries;
  }

  /** A tree's entries, with the size of every blob. */
  async listing(oid: string): Promise<TreeEntry[]> {
    const entries = await this.tree(oid);
    const unsized = entries.filter((e) => e.size === undefined && typeOfMode(e.mode) === "blob");
    await Promise.all(unsized.map((entry) => this.measure(entry)));
    return entries;
  }

  async measure(blob: Item): Promise<void> {
    const info = await this.info(blob.oid);
    if (!info) this.absentBlobs.add(blob.oid);
    blob.size = info?.size ?? ABSENT_BLOB_SIZE;
  }

  /** What is at a raw path; the empty path is the tree itself. */
  async find(tree: string, path: string): Promise<Item | undefined> {
    let item: Item | undefined = { mode: DIRECTORY, oid: tree };
    for (const name of path ? path.split("/") : []) {
      if (item?.mode !== DIRECTORY) return undefined;
      const entries: TreeEntry[] = await this.tree(item.oid);
      item = entries.find((entry) => entry.name === name);
    }
    return item;
  }

  writeBlob(data: Buffer): string {
    return this.#write("blob", data).oid;
  }

  writeTree(entries: TreeEntry[]): string {
    const sorted = sortEntries(entries);
    const object = this.#write("tree", serializeTree(sorted));
    object.entries = sorted;
    return object.oid;
  }

  writeCommit(commit: CommitFields): string {
    return this.#write("commit", serializeCommit(commit)).oid;
  }

  close(): void {
    this.#catFile.stop();
    // Memory in buffers makes every later start of a process slower.
    if (openStores.delete(this.#cachePrefix) && openStores.size === 0) cache.clear();
  }

  async #require(oid: string, type: ObjectType): Promise<Loaded> {
    const object = await this.#load(oid);
    if (object?.type !== type) throw new Error(`The repository has no ${type} ${oid}`);
    return object;
  }

  async #load(oid: string): Promise<Loaded | undefined> {
    const cached = cache.get(this.#cachePrefix + oid);
    if (cached) return cached;
    const object = await this.#catFile.ask("contents", oid);
    if (object) cache.set(this.#cachePrefix + object.oid, object);
    return object;
  }

  #write(type: ObjectType, data: Buffer): Loaded {
    const stored = Buffer.concat([Buffer.from(`${type} ${data.length}\0`), data]);
    const oid = createHash("sha1").update(stored).digest("hex");
    const cached = cache.get(this.#cachePrefix + oid);
    if (cached) return cached;

    const folder = `${this.gitDir}/objects/${oid.slice(0, 2)}`;
    if (!existsSync(folder)) mkdirSync(folder, { recursive: true });
    // By way of a rename, so that a running git never sees half an object.
    writeFileSync(`${folder}/tmp_obj_sandbox`, deflateSync(stored, { level: 1 }));
    renameSync(`${folder}/tmp_obj_sandbox`, `${folder}/${oid.slice(2)}`);
    const object = { oid, type, size: data.length, data: stored.subarray(stored.indexOf(0) + 1) };
    cache.set(this.#cachePrefix + oid, object);
    return object;
  }
}
