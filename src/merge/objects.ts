import { createHash } from "node:crypto";
import { decodePath, encodePath } from "./names.js";

export type Sha = string;
export type ObjectType = "blob" | "tree" | "commit";

export const MODE = {
  file: "100644",
  executable: "100755",
  symlink: "120000",
  directory: "040000",
  submodule: "160000",
} as const;

export const EMPTY_TREE: Sha = "4b825dc642cb6eb9a060e54bf8d69288fbee4904";

export interface Entry {
  /** Six octal digits. */
  mode: string;
  id: Sha;
  /** In bytes, for a blob whose size a listing gave. */
  size?: number | undefined;
}

export type Entries = ReadonlyMap<string, Entry>;

export interface Tree {
  entries: Entries;
  /** The object as git stores it. */
  bytes: Buffer;
}

/** Where a merge gets objects from. Reads made at the same moment may share a request. */
export interface ObjectSource {
  /** `root` is given in a wide walk. It holds this tree, and many that will be asked for next. */
  readTree(id: Sha, root?: Sha): Promise<Tree>;
  readBlob(entry: Entry): Promise<Buffer>;
  /** The same objects, throwing BudgetSpent once that many more requests have been made. */
  limitedTo(requests: number): ObjectSource;
}

export function isDirectory(entry: Entry | undefined): boolean {
  return entry?.mode === MODE.directory;
}

/** Neither a directory, a symlink nor a submodule. */
export function isRegularFile(entry: Entry | undefined): boolean {
  return entry?.mode.startsWith("100") ?? false;
}

export function isBlob(entry: Entry | undefined): boolean {
  return isRegularFile(entry) || entry?.mode === MODE.symlink;
}

export function asDirectory(entry: Entry | undefined): Entry | undefined {
  return isDirectory(entry) ? entry : undefined;
}

/** A tree's leaf: a file, a symlink or a submodule. */
export function asFile(entry: Entry | undefined): Entry | undefined {
  return isDirectory(entry) ? undefined : entry;
}

export function isSame(a: Entry | undefined, b: Entry | undefined): boolean {
  return a?.id === b?.id && a?.mode === b?.mode;
}

export function objectHeader(type: ObjectType, bytes: Buffer): Buffer {
  return Buffer.from(`${type} ${bytes.length}\0`);
}

export function hashObject(type: ObjectType, bytes: Buffer): Sha {
  return createHash("sha1").update(objectHeader(type, bytes)).update(bytes).digest("hex");
}

export function serializeTree(entries: Entries, directoryMode = "40000"): Buffer {
  const rows = [...entries].map(([name, entry]) => {
    const rawName = encodePath(name).toString("latin1");
    const rawId = Buffer.from(entry.id, "hex").toString("latin1");
    // Git sorts a directory as if its name ended in a slash.
    const [mode, key] = isDirectory(entry) ? [directoryMode, `${rawName}/`] : [entry.mode, rawName];
    return { key, row: `${mode} ${rawName}\0${rawId}` };
  });
  rows.sort((a, b) => (a.key < b.key ? -1 : 1));
  return Buffer.from(rows.map(({ row }) => row).join(""), "latin1");
}

/** The tree that a listing describes, if the listing hashes to the id. */
export function verifyTree(id: Sha, entries: Entries): Tree | undefined {
  // Some old tools wrote the directory mode with its leading zero.
  for (const directoryMode of ["40000", MODE.directory]) {
    const bytes = serializeTree(entries, directoryMode);
    if (hashObject("tree", bytes) === id) return { entries, bytes };
  }
  return undefined;
}

export function parseTree(bytes: Buffer): Map<string, Entry> {
  const entries = new Map<string, Entry>();
  for (let start = 0; start < bytes.length; ) {
    const space = bytes.indexOf(" ", start);
    const nul = bytes.indexOf(0, space);
    entries.set(decodePath(bytes.subarray(space + 1, nul)), {
      mode: bytes.toString("latin1", start, space).padStart(6, "0"),
      id: bytes.toString("hex", nul + 1, nul + 21),
    });
    start = nul + 21;
  }
  return entries;
}
