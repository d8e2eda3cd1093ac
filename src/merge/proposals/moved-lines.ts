import { type Hunk, isHunk, type Lines, type Segment, type TextConflict } from "../hunks.js";
import { applyEdits, type Edit, editsBetween, onlyStartOf } from "./edits.js";
import { indentOf, isBlank } from "./text.js";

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
    if ([text.base, text.target].some((version) => onlyStartOf(lines, version) < 0))
      return undefined;
    const [found, ...others] = segments.flatMap((segment, index) => {
      const start = isHunk(segment) ? -1 : onlyStartOf(lines, segment);
      return isHunk(segment) || start < 0 ? [] : { segment, index, start };
    });
    if (!found || others.length > 0) return undefined;
    const { segment, index, start } = found;
    const parts = [segment.slice(0, start), place, segment.slice(start + lines.length)];
    segments = segments.toSpliced(index, 1, ...parts);
  }
  return { segments: segments.filter((one) => isHunk(one) || one.length > 0), places };
}

/** The change's edits with their context, as `diff` groups them. Undefined if one is in doubt. */
function patchesOf({ base, change }: Hunk): Hunk[] | undefined {
  const all = editsBetween(base, change);
  if (all.some((edit) => isAtEdge(edit, base))) return undefined;
  const groups: { start: number; end: number; edits: Edit[] }[] = [];
  for (const edit of all) {
    const start = Math.max(Math.min(edit.start - CONTEXT.reach, headingOf(edit, base)), 0);
    const group = { start, end: edit.end + CONTEXT.reach, edits: [edit] };
    for (let last = groups.at(-1); last && group.start < last.end; last = groups.at(-1)) {
      group.start = Math.min(group.start, last.start);
      group.edits.unshift(...last.edits);
      groups.pop();
    }
    groups.push(group);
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

/** New lines at a hunk's edge may belong with what stayed, and a file's last line may have no end. */
function isAtEdge({ start, end, added }: Edit, base: Lines): boolean {
  const grows = added.length > end - start;
  const isUnended = added.at(-1)?.endsWith("\n") === false;
  return isUnended || (grows && (start === 0 || end === base.length));
}

/** The outermost line that encloses an edit, by indentation. Functions often end alike, and start apart. */
function headingOf({ start, end, added }: Edit, base: Lines): number {
  const own = [...base.slice(start, end), ...added].find((line) => !isBlank(line));
  let heading = start;
  let depth = own === undefined ? Number.POSITIVE_INFINITY : indentOf(own).length;
  for (let at = start - 1; at >= 0 && depth > 0; at--) {
    const line = base[at] ?? "";
    if (!isBlank(line) && indentOf(line).length < depth)
      [heading, depth] = [at, indentOf(line).length];
  }
  return heading;
}
