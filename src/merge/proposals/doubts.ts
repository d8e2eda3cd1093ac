import { type Hunk, isHunk, type Lines, type TextConflict } from "../hunks.js";
import type { Edit } from "./edits.js";
import { isRewording } from "./line-edits.js";
import { indentOf, isBlank, namesIn } from "./text.js";

// Lines can merge and still be wrong. These are the signs of it that need no knowledge of the
// language; each withholds a proposal.

/** Names that the base's version of a file has and the target's lacks. */
export function missingNames({ base, target }: TextConflict): Set<string> {
  const known = namesIn(target);
  return new Set([...namesIn(base)].filter((name) => !known.has(name)));
}

/** The change's new lines use a name that the target lacks, so they need a prerequisite. */
export function usesAny(names: ReadonlySet<string>, lines: Lines, target: Lines): boolean {
  const known = new Set(target);
  return [...namesIn(lines.filter((line) => !known.has(line)))].some((name) => names.has(name));
}

export function cleanLines({ segments }: TextConflict): Lines {
  return segments.flatMap((segment) => (isHunk(segment) ? [] : segment));
}

/** Names that the target's rewording takes out of a hunk: new lines there need the same edit. */
export function rewordedNames({ base, target }: Hunk, targetEdits: Edit[]): Set<string> {
  const reworded = targetEdits
    .filter(isRewording)
    .flatMap(({ start, end }) => base.slice(start, end));
  const kept = namesIn(target);
  return new Set([...namesIn(reworded)].filter((name) => !kept.has(name)));
}

/** One side adds lines beside a line that the other moved to another depth, so theirs is unknown. */
export function addsBesideReindented(base: Lines, adding: Edit[], other: Edit[]): boolean {
  const edges = new Set(
    other
      .filter((edit) => isRewording(edit) && isReindented(base[edit.start], edit.added[0]))
      .flatMap(({ start, end }) => [start, end]),
  );
  return adding.some(
    ({ start, end, added }) => added.length > end - start && (edges.has(start) || edges.has(end)),
  );
}

function isReindented(old = "", line = ""): boolean {
  return !isBlank(old) && indentOf(old) !== indentOf(line) && old.trim() === line.trim();
}

/** Both sides added the same line in different places, so the merge has it twice. */
export function repeatsLine({ base, target, change }: Hunk, chosen: Lines): boolean {
  const [old, ours, theirs, merged] = [base, target, change, chosen].map(countLines);
  return [...(merged ?? [])].some(
    ([line, count]) =>
      /\w/.test(line) &&
      !old?.has(line) &&
      count > Math.max(ours?.get(line) ?? count, theirs?.get(line) ?? count),
  );
}

function countLines(lines: Lines): Map<string, number> {
  const counts = new Map<string, number>();
  for (const line of lines) counts.set(line, (counts.get(line) ?? 0) + 1);
  return counts;
}
