import { randomUUID } from "node:crypto";
import { type Hunk, isHunk, type Lines, type Segment, type TextConflict } from "../hunks.js";
import { diffSpans } from "../proposals/locate.js";
import type { Store } from "../store.js";

/** A merge that gives the resolver's result once each hunk is replaced by its lines in `chosen`. */
export interface Resegmented {
  segments: Segment[];
  chosen: Map<Hunk, Lines>;
}

/**
 * Finds what the result has in place of each conflict. A resolver may also edit lines that git
 * merged cleanly, and each such place becomes a hunk too, so that the proposal shows all it changes.
 */
export async function resegment(
  store: Store,
  text: TextConflict,
  result: Lines,
): Promise<Resegmented> {
  const placeholder = `${randomUUID()}\n`;
  const outline = text.segments.flatMap((segment) => (isHunk(segment) ? [placeholder] : segment));
  const align = (version: Lines): Promise<Aligned> => alignWith(store, outline, version);
  const [base, target, change, resolved] = await Promise.all([
    align(text.base),
    align(text.target),
    align(text.change),
    align(result),
  ]);

  const segments: Segment[] = [];
  const chosen = new Map<Hunk, Lines>();
  let clean: Lines = [];
  // The lines that all four versions share cut the file into pieces that correspond.
  for (let last = -1, next = 0; next <= outline.length; next++) {
    if (![base, target, change, resolved].every(({ places }) => places.has(next))) continue;
    const cut = ({ version, places }: Aligned): Lines =>
      version.slice((places.get(last) ?? -1) + 1, places.get(next));
    const [merged, lines] = [outline.slice(last + 1, next), cut(resolved)];
    if (merged.join("") === lines.join("")) {
      for (const line of merged) clean.push(line);
    } else {
      const hunk = { base: cut(base), target: cut(target), change: cut(change) };
      chosen.set(hunk, lines);
      segments.push(clean, hunk);
      clean = [];
    }
    clean.push(...outline.slice(next, next + 1));
    last = next;
  }
  return { segments: [...segments, clean].filter((one) => isHunk(one) || one.length > 0), chosen };
}

interface Aligned {
  version: Lines;
  /** The index in the version of each outline line that it keeps, and of the outline's end. */
  places: Map<number, number>;
}

async function alignWith(store: Store, outline: Lines, version: Lines): Promise<Aligned> {
  const places = new Map<number, number>();
  let [at, shift] = [0, 0];
  for (const { from, to } of await diffSpans(store, outline, version)) {
    for (; at < from.start; at++) places.set(at, at + shift);
    [at, shift] = [from.end, to.end - from.end];
  }
  for (; at <= outline.length; at++) places.set(at, at + shift);
  return { version, places };
}
