import { diffArrays } from "diff";
import type { Sides } from "../survey.js";

/** The base's items from `start` up to `end` give way to `added`. */
export interface Edit {
  start: number;
  end: number;
  added: string[];
}

/** A stretch of the base that one side edits, or both, with each side's version of it. */
export interface Region extends Sides<string[]> {
  start: number;
  end: number;
}

/** A diff takes about (length × distance) steps at worst. Counting them keeps results repeatable. */
const MAX_STEPS = 500_000;
const MAX_DISTANCE = 200;
const MAX_TRIES = 20;

/** The edits that turn one list into the other. Where they differ too much, that is a single one. */
export function editsBetween(base: string[], side: string[]): Edit[] {
  const { head, tail } = sharedEnds(base, side);
  const from = base.slice(head, base.length - tail);
  const to = side.slice(head, side.length - tail);
  if (from.length + to.length === 0) return [];
  const maxEditLength = Math.min(MAX_DISTANCE, Math.floor(MAX_STEPS / (from.length + to.length)));
  const parts = diffArrays(from, to, { maxEditLength });
  if (!parts) return [{ start: head, end: head + from.length, added: to }];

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

/** Applies edits that are in order and do not overlap. */
export function applyEdits(base: string[], edits: Edit[]): string[] {
  const pieces: string[][] = [];
  let at = 0;
  for (const { start, end, added } of edits) {
    pieces.push(base.slice(at, start), added);
    at = end;
  }
  return [...pieces, base.slice(at)].flat();
}

/** Groups both sides' edits into regions, in order. Edits that overlap, or insert at one place, share one. */
export function regionsOf(base: string[], targetEdits: Edit[], changeEdits: Edit[]): Region[] {
  const edits = [...targetEdits, ...changeEdits].sort((a, b) => a.start - b.start || a.end - b.end);
  const groups: { start: number; end: number; edits: Edit[] }[] = [];
  for (const edit of edits) {
    const last = groups.at(-1);
    if (last && (edit.start < last.end || edit.end === last.start)) {
      last.edits.push(edit);
      last.end = Math.max(last.end, edit.end);
    } else {
      groups.push({ start: edit.start, end: edit.end, edits: [edit] });
    }
  }
  const ofTarget = new Set(targetEdits);
  return groups.map(({ start, end, edits }) => {
    const items = base.slice(start, end);
    const version = (isTarget: boolean): string[] =>
      applyEdits(
        items,
        edits
          .filter((edit) => ofTarget.has(edit) === isTarget)
          .map((edit) => ({ ...edit, start: edit.start - start, end: edit.end - start })),
      );
    return { start, end, base: items, target: version(true), change: version(false) };
  });
}

/** The merge of three versions where at most one side has something new to say. */
export function undisputed({ base, target, change }: Sides<string[]>): string[] | undefined {
  if (isEqual(base, target)) return change;
  return isEqual(base, change) || isEqual(target, change) ? target : undefined;
}

export function isEqual(a: string[], b: string[]): boolean {
  return a.length === b.length && a.every((item, index) => item === b[index]);
}

/** Where `part` starts, if it is found just once. Otherwise -1, as also where telling would be slow. */
export function onlyStartOf(part: string[], whole: string[]): number {
  const anchor = part.reduce(
    (longest, item) => (item.length > longest.length ? item : longest),
    "",
  );
  const offset = part.indexOf(anchor);
  const starts: number[] = [];
  let tries = 0;
  for (let at = whole.indexOf(anchor); at >= 0; at = whole.indexOf(anchor, at + 1)) {
    if (++tries > MAX_TRIES) return -1;
    if (part.every((item, index) => whole[at - offset + index] === item)) starts.push(at - offset);
  }
  const [only = -1, other] = starts;
  return other === undefined ? only : -1;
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
