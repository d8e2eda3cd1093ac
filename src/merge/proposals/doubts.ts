import type { Hunk, Lines } from "../hunks.js";
import { type Edit, editsBetween } from "./edits.js";
import { isRewording, lineEdits } from "./line-edits.js";
import type { HunkProposal } from "./proposal.js";
import { indentOf, isBlank } from "./text.js";

/** Lines can merge and still not be what a maintainer would write. These are the signs of it. */
export function isDoubtful(hunk: Hunk, { methods, chosen }: HunkProposal): boolean {
  const { base, target, change } = hunk;
  const [ours, theirs] = [editsBetween(base, target), editsBetween(base, change)];
  const targetLines = lineEdits(base, target);
  return (
    // New lines mostly belong with their neighbours, and those are what the other side changed.
    theirs.some(({ start, end }) => start === end) ||
    targetLines.some(grows) ||
    // What the change deletes may be what the target's version of the next line still needs.
    (methods[0] === "touching" && theirs.some(deletes) && !ours.every(deletes)) ||
    // A diff cannot tell one blank line from another, so it pairs them by chance.
    [...ours, ...theirs].some((edit) => isOfBlankLines(base, edit)) ||
    // Beside a line that the target has at another depth, that of further lines is unknown.
    (theirs.some(grows) && targetLines.some((edit) => reindents(base, edit))) ||
    repeatsLine(hunk, chosen)
  );
}

function grows({ start, end, added }: Edit): boolean {
  return added.length > end - start;
}

function deletes({ added }: Edit): boolean {
  return added.length === 0;
}

function isOfBlankLines(base: Lines, { start, end, added }: Edit): boolean {
  return [...base.slice(start, end), ...added].every(isBlank);
}

function reindents(base: Lines, edit: Edit): boolean {
  return isRewording(edit) && indentOf(base[edit.start] ?? "") !== indentOf(edit.added[0] ?? "");
}

/** Both sides have the same new line in different places, so the merge has it twice. */
function repeatsLine({ base, target, change }: Hunk, chosen: Lines): boolean {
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
