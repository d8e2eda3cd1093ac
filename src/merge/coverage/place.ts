import type { Lines } from "../hunks.js";
import { common, countsOf, without } from "./bags.js";
import { tidyFile } from "./tokens.js";

// Finds the part of another version of a file that stands for one edit.

/** A version of a file. */
export interface Text {
  raw: Lines;
  /** The same lines, with their spacing evened out. */
  lines: Lines;
  /** Where each line stands that the file has only once. */
  unique: Map<string, number>;
}

/** From a line up to another, counted from 0. */
type Range = [start: number, end: number];

/** The lines that an edit replaces, and those that it puts there. */
export interface Span {
  before: Range;
  after: Range;
}

export interface TextChange {
  before: Text;
  after: Text;
  spans: Span[];
}

/** The lines around an edit, between the same two landmarks in all three versions. */
export interface Place extends Span {
  other: Range;
}

/** A line that the change leaves alone, and that each version has exactly once. */
type Landmark = Record<keyof Place, number>;

/** One of them may be a false friend, as when a function has moved. */
const LANDMARKS_TRIED = 4;
/** Of lines that are compared each with each. */
export const MAX_PAIRS = 100_000;

export function indexText(path: string, raw: Lines): Text {
  const lines = tidyFile(path, raw);
  const counts = countsOf(lines);
  const entries = lines.map((line, index) => [line, index] as const);
  return { raw, lines, unique: new Map(entries.filter(([line]) => counts.get(line) === 1)) };
}

export function findLandmarks({ before, after, spans }: TextChange, other: Text): Landmark[] {
  const edited = new Set(spans.flatMap((span) => before.lines.slice(...span.before)));
  return [...before.unique].flatMap(([line, index]) => {
    const [inAfter, inOther] = [after.unique.get(line), other.unique.get(line)];
    const isUsable = inAfter !== undefined && inOther !== undefined && !edited.has(line);
    return isUsable && /\w/.test(line) ? { before: index, after: inAfter, other: inOther } : [];
  });
}

/** The narrowest place that landmarks, or else the ends of the file, give. */
export function findPlace(
  { before, after }: TextChange,
  span: Span,
  other: Text,
  landmarks: Landmark[],
): Place {
  const start = { before: -1, after: -1, other: -1 };
  const end = { before: before.raw.length, after: after.raw.length, other: other.raw.length };
  const next = landmarks.findIndex((landmark) => landmark.before >= span.before[1]);
  const split = next < 0 ? landmarks.length : next;
  const above = [start, ...landmarks.slice(Math.max(split - LANDMARKS_TRIED, 0), split)];
  const below = [...landmarks.slice(split, split + LANDMARKS_TRIED), end];
  const width = ([top, bottom]: [Landmark, Landmark]): number =>
    bottom.before - top.before + bottom.other - top.other;
  const [[top, bottom] = [start, end]] = above
    .flatMap((one) => below.map((another): [Landmark, Landmark] => [one, another]))
    .filter(([one, another]) => one.other < another.other)
    .sort((a, b) => width(a) - width(b));
  const between = (side: keyof Place): Range => [top[side] + 1, bottom[side]];
  return { before: between("before"), after: between("after"), other: between("other") };
}

/** Whether the other version has one side of the edit to the letter, between the same lines. */
export function hasVerbatim(
  change: TextChange,
  side: keyof Span,
  { span, place, other }: { span: Span; place: Place; other: Text },
): boolean {
  const { lines } = change[side];
  let [start, end] = span[side];
  // A blank line or a brace is found anywhere, so it frames nothing.
  while (start > place[side][0] && !/\w/.test(lines[start - 1] ?? "")) start--;
  while (end < place[side][1] && !/\w/.test(lines[end] ?? "")) end++;
  const wanted = framed(change[side], [start, end]);
  const count = (text: Text, range: Range): number => framed(text, range).split(wanted).length;
  return count(other, place.other) >= count(change[side], place[side]);
}

/** With the line on each side. The ends of the file count as lines. */
function framed({ raw }: Text, [start, end]: Range): string {
  const lines = [raw[start - 1] ?? "\0\n", ...raw.slice(start, end), raw[end] ?? "\0"];
  return `\n${lines.join("")}`;
}

/**
 * Takes the edit's surroundings out of the place. `own` is what the other version has beyond them,
 * and `unmatched` is what it lacks of them.
 */
export function withoutSurroundings(
  change: TextChange,
  { span, place, other }: { span: Span; place: Place; other: Text },
): { own: Lines; unmatched: Lines; unchanged: Lines } {
  const around = (side: keyof Span): Lines => [
    ...change[side].lines.slice(place[side][0], span[side][0]),
    ...change[side].lines.slice(span[side][1], place[side][1]),
  ];
  // Other edits may share the place, and the version may have either side of each.
  const [old, current] = [around("before"), around("after")];
  const either = [...old, ...without(current, old)];
  const there = other.lines.slice(...place.other);
  return {
    own: without(there, either),
    unmatched: without(either, there),
    unchanged: without(common(old, current), there),
  };
}

/**
 * How the place has one side's lines in a row, whatever stands around them. They are `reindented`
 * where the indentation puts them in another block, as it can in Python or YAML.
 */
export function findRun(
  change: TextChange,
  side: keyof Span,
  { span, place, other }: { span: Span; place: Place; other: Text },
): "exact" | "shifted" | "reindented" | undefined {
  const filled = ({ lines }: Text, [start, end]: Range): number[] =>
    lines.slice(start, end).flatMap((line, index) => (line ? start + index : []));
  const text = change[side];
  const [wanted, there] = [filled(text, span[side]), filled(other, place.other)];
  if (wanted.length === 0 || wanted.length * there.length > MAX_PAIRS) return undefined;
  const at = there.findIndex((_, start) =>
    wanted.every((line, index) => text.lines[line] === other.lines[there[start + index] ?? -1]),
  );
  if (at < 0) return undefined;
  const [one, another] = [
    depthsOf(text, wanted),
    depthsOf(other, there.slice(at, at + wanted.length)),
  ];
  if (one.slice(1, -1).join() === another.slice(1, -1).join()) return "exact";
  const shape = (depths: number[]): string =>
    depths.map((depth, index) => Math.sign(depth - (depths[index - 1] ?? depth))).join();
  return shape(one) === shape(another) ? "shifted" : "reindented";
}

/** The indentation of some lines, and of the nearest on each side that is not blank. */
function depthsOf({ raw, lines }: Text, indexes: number[]): number[] {
  let [above, below] = [(indexes[0] ?? 0) - 1, (indexes.at(-1) ?? 0) + 1];
  while (lines[above] === "") above--;
  while (lines[below] === "") below++;
  return [above, ...indexes, below].map((index) => raw[index]?.search(/\S/) ?? 0);
}

/** The lines that open the blocks around a line, innermost first, as indentation shows them. */
export function openersOf({ raw, lines }: Text, index: number): string {
  const depthAt = (at: number): number => raw[at]?.search(/\S/) ?? 0;
  const openers: string[] = [];
  for (let [at, depth] = [index - 1, depthAt(index)]; at >= 0 && depth > 0; at--) {
    const line = lines[at] ?? "";
    if (depthAt(at) >= depth || !/^[\w"'@$.-]/.test(line)) continue;
    openers.push(line);
    depth = depthAt(at);
  }
  return openers.join("\n");
}
