import { type Hunk, isHunk, type Lines, type Segment, type TextConflict } from "../hunks.js";
import { applyEdits, type Edit, editsBetween } from "./edits.js";
import { isBlank } from "./text.js";

/** Unchanged lines that must have moved with an edit: all within `reach` of it, and `least` in all. */
const CONTEXT = { reach: 3, least: 3 };
/** It bounds the searches through the file. */
const MAX_PATCHES = 10;

export interface Moved {
  segments: Segment[];
  /** New among the segments: the places to which the lines have moved, with the change made there. */
  places: Hunk[];
}

/**
 * Finds where the target has put the lines that the change edits in a hunk. Undefined unless each
 * edit has just one such place, where nothing else conflicts.
 */
export function findMovedLines(text: TextConflict, hunk: Hunk): Moved | undefined {
  const places = patchesOf(hunk);
  if (!places || places.length > MAX_PATCHES) return undefined;
  let { segments } = text;
  for (const place of places) {
    const { base: lines } = place;
    const isOnce = (version: Lines): boolean => startsOf(lines, version).length === 1;
    if (!isOnce(text.base) || !isOnce(text.target)) return undefined;
    const [found, ...others] = segments.flatMap((segment, index) =>
      isHunk(segment) ? [] : startsOf(lines, segment).map((start) => ({ segment, index, start })),
    );
    if (!found || others.length > 0) return undefined;
    const { segment, index, start } = found;
    const parts = [segment.slice(0, start), place, segment.slice(start + lines.length)];
    segments = segments.toSpliced(index, 1, ...parts);
  }
  return { segments: segments.filter((one) => isHunk(one) || one.length > 0), places };
}

/** The change's edits with their context, as `diff` groups them. Undefined if one has too little. */
function patchesOf({ base, change }: Hunk): Hunk[] | undefined {
  const groups: { start: number; end: number; edits: Edit[] }[] = [];
  for (const edit of editsBetween(base, change)) {
    const start = Math.max(edit.start - CONTEXT.reach, 0);
    const open = start < (groups.at(-1)?.end ?? 0) ? groups.pop() : undefined;
    const edits = [...(open?.edits ?? []), edit];
    groups.push({ start: open?.start ?? start, end: edit.end + CONTEXT.reach, edits });
  }
  const patches = groups.flatMap(({ start, end, edits }) => {
    const lines = base.slice(start, end);
    const shifted = edits.map((one) => ({
      ...one,
      start: one.start - start,
      end: one.end - start,
    }));
    const context = applyEdits(
      lines,
      shifted.map((one) => ({ ...one, added: [] })),
    );
    if (context.filter((line) => !isBlank(line)).length < CONTEXT.least) return [];
    return { base: lines, target: lines, change: applyEdits(lines, shifted) };
  });
  return patches.length > 0 && patches.length === groups.length ? patches : undefined;
}

function startsOf(lines: Lines, within: Lines): number[] {
  const starts: number[] = [];
  const [first = ""] = lines;
  for (
    let at = within.indexOf(first);
    at >= 0 && starts.length < 2;
    at = within.indexOf(first, at + 1)
  ) {
    if (lines.every((line, offset) => within[at + offset] === line)) starts.push(at);
  }
  return starts;
}
