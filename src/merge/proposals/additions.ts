import type { Lines } from "../hunks.js";
import { indentOf, isBlank, splitMargins } from "./text.js";

/** The lines on either side of a place in a file. */
export interface Neighbours {
  before: string | undefined;
  after: string | undefined;
}

/** Joins what both sides added at one place, where their order is evident or of no matter. */
export function joinAdditions(target: Lines, change: Lines, around: Neighbours): Lines | undefined {
  return joinBlocks(target, change) ?? joinSorted(target, change, around);
}

/** Blocks that blank lines set apart, such as functions or paragraphs. */
function joinBlocks(target: Lines, change: Lines): Lines | undefined {
  const [ours, theirs] = [target, change].map((lines) => lines.find((line) => !isBlank(line)));
  // Blocks that start alike may be two versions of one.
  if (!ours || !theirs || ours === theirs) return undefined;
  const areBlankAt = (end: number): boolean =>
    [target, change].every((lines) => isBlank(lines.at(end) ?? ""));
  return areBlankAt(0) || areBlankAt(-1) ? [...target, ...change] : undefined;
}

/** Entries of a list that is in alphabetical order, such as imports or names. */
function joinSorted(target: Lines, change: Lines, around: Neighbours): Lines | undefined {
  const { before, after } = around;
  const sides = [target, change];
  const isInList =
    (before !== undefined && sides.every((lines) => isSortedList([before, ...lines]))) ||
    (after !== undefined && sides.every((lines) => isSortedList([...lines, after])));
  if (!isInList) return undefined;

  const ours = new Set(target);
  const added = change.filter((line) => !ours.has(line));
  const subjects = new Set(target.map(subjectOf));
  if (added.some((line) => subjects.has(subjectOf(line)))) return undefined;
  return [...target, ...added].sort((a, b) => (sortKey(a) < sortKey(b) ? -1 : 1));
}

function isSortedList(lines: Lines): boolean {
  return lines.every((line, index) => {
    const previous = lines[index - 1] ?? line;
    return (
      !isBlank(line) && indentOf(previous) === indentOf(line) && sortKey(previous) <= sortKey(line)
    );
  });
}

function sortKey(line: string): string {
  return splitMargins(line)[1].toLowerCase();
}

/** An entry without its value, so that `port: 80` and `port: 443` are seen to disagree. */
function subjectOf(line: string): string {
  const [subject = ""] = sortKey(line).split(/[=:<>~@]|[ \t]v?\d/, 1);
  return subject.trimEnd();
}
