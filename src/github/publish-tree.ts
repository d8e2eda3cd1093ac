import { isUtf8 } from "node:buffer";
import { LimitExceeded } from "../merge/limits.js";
import { isUtf8Path } from "../merge/names.js";
import { EMPTY_TREE, type Entry, isBlob, isDirectory, type Sha } from "../merge/objects.js";
import type { Store } from "../merge/store.js";
import { isRejection, TransientError } from "./errors.js";
import { address, type Repository } from "./repository.js";
import { hasSha } from "./shapes.js";
import { planTree, type TreeEdit } from "./tree-plan.js";

/** GitHub times out at about 200 entries, or 2.5 MB. */
const REQUEST = { entries: 150, bytes: 1_500_000, smallest: 10 };

interface Item {
  path: string;
  mode: string;
  type: "blob" | "tree" | "commit";
  sha?: Sha | null;
  content?: string;
}

export interface Destination {
  repo: Repository;
  store: Store;
  /** Whether the repository is known to hold an object, so that its id is enough. */
  holds(id: Sha): boolean;
}

/** Makes the local tree `to` on GitHub from `from`, which is there, and checks its id. */
export async function publishTree(destination: Destination, from: Sha, to: Sha): Promise<void> {
  if (to === from || to === EMPTY_TREE || destination.holds(to)) return;
  const { base, steps } = await planTree(destination, from, to);
  const unwritable = steps.flat().find(({ path }) => !isUtf8Path(path));
  if (unwritable) {
    throw new LimitExceeded(
      `GitHub's API cannot write a name that is not UTF-8: ${unwritable.path}`,
    );
  }

  let made = base;
  for (const edits of steps) {
    for await (const items of intoRequests(destination, edits)) {
      made = await createTree(destination.repo, made, items);
    }
  }
  if (made !== to) throw new Error(`GitHub made the tree ${made} where git made ${to}`);
}

/** Creates a git object. Making one twice does no harm, but costs a write. */
export function createObject(
  repo: Repository,
  kind: "blobs" | "trees" | "commits",
  body: Record<string, unknown>,
  identity: unknown = body,
): Promise<Sha> {
  return repo.cache.once(repo.id, identity, async () => {
    const route = `POST /repos/{owner}/{repo}/git/${kind}`;
    return (await repo.api.write(route, { ...address(repo), ...body }, hasSha)).sha;
  });
}

async function* intoRequests(destination: Destination, edits: TreeEdit[]): AsyncGenerator<Item[]> {
  let items: Item[] = [];
  let bytes = 0;
  for (const edit of edits) {
    const item = await toItem(destination, edit);
    const size = wireSize(item);
    if (items.length === REQUEST.entries || (items.length > 0 && bytes + size > REQUEST.bytes)) {
      yield items;
      [items, bytes] = [[], 0];
    }
    items.push(item);
    bytes += size;
  }
  if (items.length > 0) yield items;
}

async function toItem({ repo, store, holds }: Destination, edit: TreeEdit): Promise<Item> {
  const { path, entry } = edit;
  const item = { path, mode: entry.mode, type: typeOf(entry) };
  if (edit.isDeletion) return { ...item, sha: null };
  if (!isBlob(entry) || holds(entry.id)) return { ...item, sha: entry.id };

  const bytes = await store.blob(entry);
  if (bytes.length <= REQUEST.bytes && isUtf8(bytes) && !bytes.includes(0)) {
    const inline = { ...item, content: bytes.toString() };
    if (wireSize(inline) <= REQUEST.bytes) return inline;
  }
  const upload = { content: bytes.toString("base64"), encoding: "base64" };
  return { ...item, sha: await createObject(repo, "blobs", upload, entry.id) };
}

async function createTree(repo: Repository, base: Sha, items: Item[]): Promise<Sha> {
  try {
    const onBase = base === EMPTY_TREE ? {} : { base_tree: base };
    return await createObject(repo, "trees", { ...onBase, tree: items });
  } catch (error) {
    const mayBeTooLarge = error instanceof TransientError || isRejection(error, /too large/);
    if (!mayBeTooLarge || items.length <= REQUEST.smallest) throw error;
    const half = Math.ceil(items.length / 2);
    return createTree(repo, await createTree(repo, base, items.slice(0, half)), items.slice(half));
  }
}

function typeOf(entry: Entry): Item["type"] {
  if (isDirectory(entry)) return "tree";
  return isBlob(entry) ? "blob" : "commit";
}

function wireSize(item: Item): number {
  return Buffer.byteLength(JSON.stringify(item));
}
