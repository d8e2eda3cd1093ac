import { type Lines, toLines } from "./hunks.js";
import { type Entry, isRegularFile } from "./objects.js";
import type { Store } from "./store.js";

/** GraphQL gives a file up to this size whole, so a larger one costs a request of its own. */
export const BATCHED_FILE_BYTES = 512_000;

/** None for a file that does not exist. Undefined for one that is not text, or is too large. */
export async function readLines(
  store: Store,
  entry: Entry | undefined,
  maxBytes = BATCHED_FILE_BYTES,
): Promise<Lines | undefined> {
  if (!entry) return [];
  if (!isRegularFile(entry) || (entry.size ?? 0) > maxBytes) return undefined;
  const bytes = await store.blob(entry);
  return bytes.includes(0) ? undefined : toLines(bytes);
}

/** Whether one file could be the other under a new name: they share half of their lines. */
export async function areAlike(store: Store, one: Entry, other: Entry): Promise<boolean> {
  const sizes = [one.size ?? other.size ?? 0, other.size ?? one.size ?? 0];
  if (Math.max(...sizes) > Math.min(2 * Math.min(...sizes), BATCHED_FILE_BYTES)) return false;
  const [a, b] = await Promise.all([readLines(store, one), readLines(store, other)]);
  if (!a || !b) return false;
  const [lines, others] = [new Set(a), new Set(b)];
  const shared = [...lines].filter((line) => others.has(line));
  return 2 * shared.length >= Math.max(lines.size, others.size);
}
