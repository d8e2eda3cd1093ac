export const DIRECTORY = 0o040000;
export const SUBMODULE = 0o160000;
export const REGULAR_FILE = 0o100644;
export const EMPTY_TREE = "4b825dc642cb6eb9a060e54bf8d69288fbee4904";

export interface Item {
  mode: number;
  oid: string;
  /** A blob's size, once known. */
  size?: number | undefined;
}

export interface TreeEntry extends Item {
  /** Raw: see `toRaw`. */
  name: string;
}

/** Git's names are bytes. A raw name holds one byte a character, so that any name survives. */
export function toRaw(name: string | Buffer): string {
  return (typeof name === "string" ? Buffer.from(name) : name).toString("latin1");
}

/** Lossy where the name is not UTF-8. */
export function fromRaw(raw: string): string {
  return /[\x80-\xff]/.test(raw) ? Buffer.from(raw, "latin1").toString() : raw;
}

export function typeOfMode(mode: number): "tree" | "commit" | "blob" {
  if (mode === DIRECTORY) return "tree";
  return mode === SUBMODULE ? "commit" : "blob";
}

export function parseTree(data: Buffer): TreeEntry[] {
  const entries: TreeEntry[] = [];
  for (let start = 0; start < data.length; ) {
    const space = data.indexOf(0x20, start);
    const end = data.indexOf(0, space);
    entries.push({
      mode: Number.parseInt(data.toString("latin1", start, space), 8),
      name: data.toString("latin1", space + 1, end),
      oid: data.toString("hex", end + 1, end + 21),
      size: undefined,
    });
    start = end + 21;
  }
  return entries;
}

export function sortEntries(entries: TreeEntry[]): TreeEntry[] {
  const key = (entry: TreeEntry): string =>
    entry.mode === DIRECTORY ? `${entry.name}/` : entry.name;
  return entries.toSorted((a, b) => (key(a) < key(b) ? -1 : 1));
}

export function serializeTree(sorted: TreeEntry[]): Buffer {
  const data = Buffer.alloc(sorted.reduce((sum, { name }) => sum + name.length + 28, 0));
  let end = 0;
  for (const { mode, name, oid } of sorted) {
    end += data.write(`${mode.toString(8)} ${name}\0`, end, "latin1");
    end += data.write(oid, end, "hex");
  }
  return data.subarray(0, end);
}
