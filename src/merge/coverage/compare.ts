import type { Lines } from "../hunks.js";
import { common, shareIn, without } from "./bags.js";
import {
  findRun,
  hasVerbatim,
  MAX_PAIRS,
  openersOf,
  type Place,
  type Span,
  type Text,
  type TextChange,
  withoutSurroundings,
} from "./place.js";
import type { EditState } from "./state.js";
import { isCode, wordsOf } from "./tokens.js";
import { compareWords } from "./wording.js";

export interface Comparison {
  state: EditState;
  /** Whether the place is just as the source had it, so that git would make the edit. */
  applies: boolean;
  /** Whether the lines that the edit replaces are as the source had them, whatever their neighbours. */
  isIntact: boolean;
  /** The lines in its place that are not the edit's own. */
  surplus: Lines;
  /** What stands in the edit's place. It tells whether two trees differ there. */
  content: string;
}

type Located = { span: Span; place: Place; other: Text };

const MARKER = /^(?:<{7,}|>{7,})(?: |$)/;
/** A block of this many lines is itself wherever it stands. A shorter one may be there by chance. */
export const MOVABLE_LINES = 3;
const MAX_COPIES = 20;
/** With this many lines gone on each side, the edit's surroundings do not exist. */
const NEIGHBOURS = 2;

/** Compares one edit with another version of its file. */
export function compareLines(change: TextChange, located: Located): Comparison {
  const { span } = located;
  const sides = (side: keyof Span): Lines => change[side].lines.slice(...span[side]);
  const changesCode = [...sides("before"), ...sides("after")].some(isCode);
  const counts = (line: string): boolean => (changesCode ? isCode(line) : line !== "");
  const [removed, added] = [sides("before").filter(counts), sides("after").filter(counts)];

  const rest = withoutSurroundings(change, located);
  const { own, gone } = withoutEditedNeighbours(rest.own.filter(counts), {
    edit: [...removed, ...added],
    unmatched: rest.unmatched.filter(counts),
    unchanged: rest.unchanged.filter(counts),
  });
  const hasOld = hasVerbatim(change, "before", located);
  const applies = hasOld && without(own, removed).length === 0;
  const [oldRun, newRun] = [findRun(change, "before", located), findRun(change, "after", located)];
  const isIntact = applies || (oldRun === "exact" && without(own, removed).length === 0);
  const [content, surplus] = [own.join("\n"), without(own, added)];
  const found = (state: EditState): Comparison => ({ state, applies, isIntact, content, surplus });

  if (isBetweenMarkers(change, located)) return found("marked");
  if (!hasOld && hasVerbatim(change, "after", located)) return found("present");
  const brought = without(added, removed);
  if (oldRun === "exact" && newRun !== "exact" && (isIntact || brought.length === 0))
    return found("absent");
  const state = applies ? "absent" : compareWords({ removed, added, own }, change, located.other);
  const hasNewLines = shareIn(brought, own) === 1;
  if (state === "adapted" && newRun) return found(newRun === "reindented" ? "reworded" : "present");
  if (state && state !== "absent" && (!hasOld || hasNewLines)) return found(state);

  const mayHaveMoved = !hasOld || (removed.length === 0 && isInItsBlock(change, located, brought));
  if (mayHaveMoved && hasElsewhere(change, located.other, brought, without(removed, added)))
    return found(!hasOld || brought.length >= MOVABLE_LINES ? "adapted" : "unclear");
  if (hasOld || state === "absent") return found("absent");
  if (lacksNeighbours(change, span, gone)) return found("inapplicable");
  // An edited neighbour explains one line. Any further line may be this edit, reworked.
  const isNeighboursWork = removed.length === 0 && rest.unchanged.some(counts);
  if (own.length > gone.length && !(isNeighboursWork && isForeignTo(added, own, rest.unchanged)))
    return found("unclear");
  if (removed.length === 0) return found(gone.length <= 2 * NEIGHBOURS ? "absent" : "unclear");
  if (own.length > 0) return found("unclear");
  if (added.length === 0) return found("present");
  return found(added.length > 2 * removed.length ? "unclear" : "inapplicable");
}

/** A neighbouring line that the branch words differently says nothing of the edit. */
function withoutEditedNeighbours(
  lines: Lines,
  { edit, unmatched, unchanged }: Record<"edit" | "unmatched" | "unchanged", Lines>,
): { own: Lines; gone: Lines } {
  if (lines.length * (edit.length + unmatched.length) > MAX_PAIRS)
    return { own: lines, gone: unchanged };
  const wordsIn = (some: Lines): string[][] => some.map((line) => wordsOf([line]));
  const [inEdit, neighbours] = [wordsIn(edit), wordsIn(unmatched)];
  const matched: Lines = [];
  const own = lines.filter((line) => {
    const words = wordsOf([line]);
    const likeness = (others: string[]): number =>
      (2 * common(words, others).length) / Math.max(words.length + others.length, 1);
    const scores = neighbours.map(likeness);
    const best = Math.max(0, ...scores);
    if (best < 0.5 || inEdit.some((others) => likeness(others) >= best)) return true;
    const index = scores.indexOf(best);
    neighbours[index] = [];
    matched.push(unmatched[index] ?? "");
    return false;
  });
  return { own, gone: without(unchanged, matched) };
}

function lacksNeighbours({ before }: TextChange, span: Span, gone: Lines): boolean {
  const telling = (line: string): boolean => isCode(line) && /\w/.test(line);
  const above = before.lines.slice(0, span.before[0]).filter(telling).slice(-NEIGHBOURS);
  const below = before.lines.slice(span.before[1]).filter(telling).slice(0, NEIGHBOURS);
  return above.length > 0 && below.length > 0 && shareIn([...above, ...below], gone) === 1;
}

/** Whether a few lines have none of the words that an insertion brought beside these neighbours. */
function isForeignTo(added: Lines, own: Lines, neighbours: Lines): boolean {
  const known = new Set(wordsOf(neighbours));
  const words = wordsOf(added).filter((word) => !known.has(word));
  const isFew = own.length <= neighbours.length + NEIGHBOURS;
  return isFew && words.length > 0 && common(words, wordsOf(own)).length === 0;
}

/** The same lines in another function are another edit. */
function isInItsBlock({ after }: TextChange, { span, other }: Located, brought: Lines): boolean {
  const first = brought.find((line) => /\w/.test(line)) ?? "";
  const openers = openersOf(after, after.lines.indexOf(first, span.after[0]));
  const copies = other.lines.flatMap((line, index) => (line === first ? index : []));
  return copies.slice(0, MAX_COPIES).some((index) => openersOf(other, index) === openers);
}

/** Whether the whole file has the new lines as often as the change leaves them, and the old ones no more. */
function hasElsewhere({ after }: TextChange, other: Text, brought: Lines, dropped: Lines): boolean {
  const telling = (lines: Lines): Lines => lines.filter((line) => /\w/.test(line));
  const [lacking, surplus] = [without(after.lines, other.lines), without(other.lines, after.lines)];
  return (
    telling(brought).length > 0 &&
    common(telling(brought), lacking).length + common(telling(dropped), surplus).length === 0
  );
}

/** Some files hold such lines on purpose, so only those that the change's own version lacks count. */
function isBetweenMarkers({ after }: TextChange, { place, other }: Located): boolean {
  const markers = other.lines.flatMap((line, index) => (MARKER.test(line) ? index : []));
  if (markers.length <= after.lines.filter((line) => MARKER.test(line)).length) return false;
  const [start, end] = place.other;
  const lastBefore = markers.findLast((index) => index < start) ?? -1;
  const isOpen = other.lines[lastBefore]?.startsWith("<") ?? false;
  return isOpen || markers.some((index) => start <= index && index < end);
}
