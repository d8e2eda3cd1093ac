import { diffArrays } from "diff";

/** The base's items from `start` up to `end` give way to `added`. Items are lines or words. */
export interface Edit {
  start: number;
  end: number;
  added: string[];
}

/** A diff takes at most about (length × distance) steps, so this bounds its time. */
const MAX_STEPS = 2_000_000;
const MAX_DISTANCE = 400;

/** The edits that turn one list into the other, or undefined where they differ too much. */
export function editsBetween(base: string[], side: string[]): Edit[] | undefined {
  const { head, tail } = sharedEnds(base, side);
  const from = base.slice(head, base.length - tail);
  const to = side.slice(head, side.length - tail);
  if (from.length + to.length === 0) return [];
  if (from.length === 0 || to.length === 0) {
    return [{ start: head, end: head + from.length, added: to }];
  }
  const maxEditLength = Math.min(MAX_DISTANCE, Math.floor(MAX_STEPS / (from.length + to.length)));
  const parts = diffArrays(from, to, { maxEditLength });
  if (!parts) return undefined;

  const edits: Edit[] = [];
  let at = head;
  for (const { added, removed, value } of parts) {
    const end = added ? at : at + value.length;
    if (added || removed) {
      const open = edits.at(-1)?.end === at ? edits.pop() : undefined;
      const start = open?.start ?? at;
      edits.push({ start, end, added: [...(open?.added ?? []), ...(added ? value : [])] });
    }
    at = end;
  }
  return edits;
}

/** Applies edits that do not overlap. Of two at one place, the first listed comes first. */
export function applyEdits(base: string[], edits: Edit[]): string[] {
  const pieces: string[][] = [];
  let at = 0;
  for (const { start, end, added } of edits.toSorted(
    (a, b) => a.start - b.start || a.end - b.end,
  )) {
    pieces.push(base.slice(at, start), added);
    at = end;
  }
  return [...pieces, base.slice(at)].flat();
}

/** How many items two lists share at their start, and then at their end. */
export function sharedEnds(a: string[], b: string[]): { head: number; tail: number } {
  const shortest = Math.min(a.length, b.length);
  let head = 0;
  let tail = 0;
  while (head < shortest && a[head] === b[head]) head++;
  while (head + tail < shortest && a.at(-1 - tail) === b.at(-1 - tail)) tail++;
  return { head, tail };
}
