import { tmpdir } from "node:os";
import { hashObject, MODE, serializeTree } from "../../src/merge/objects.js";
import { type Store, withStore } from "../../src/merge/store.js";

/** A store with no source, which holds only what the test writes. */
export function withEmptyStore<T>(work: (store: Store) => Promise<T>) {
  const source = { limitedTo: () => source };
  return withStore(tmpdir(), source, work);
}

export const blobId = (text: string) => hashObject("blob", Buffer.from(text));

/** Writes one directory of text files. The blobs of the texts in `unread` are left out. */
export async function writeTree(store: Store, files: Record<string, string>, unread = []) {
  const entries = new Map();
  for (const [name, text] of Object.entries(files)) {
    if (!unread.includes(text)) await store.write("blob", Buffer.from(text));
    entries.set(name, { mode: MODE.file, id: blobId(text) });
  }
  return store.write("tree", serializeTree(entries));
}
