import { countsOf } from "../coverage/bags.js";
import type { Versions } from "./warning.js";

/** A line that is not blank, and its place in the file. */
export interface Line {
  index: number;
  /** With its spacing evened out. */
  text: string;
  /** The names of the functions, classes or sections around it, from the outermost. */
  section: string;
  /** The index of the line that opens its block, which may have no name. -1 at the top level. */
  parent: number;
  /** The name of the function, class or section that it opens. */
  opens: string | undefined;
}

type Key = (line: Line) => string;

export const byText: Key = ({ text }) => text;
export const byPlace: Key = ({ section, text }) => `${section}\n${text}`;

/** A brace or a rule by itself is found anywhere, so it is no sign. */
export function hasWords({ text }: Line): boolean {
  return /[\w\x80-\xff]/.test(text);
}

/** Each of `others` takes away one line with the same key. */
export function linesWithout(lines: Line[], others: Line[], keyOf: Key): Line[] {
  const left = countsOf(others.map(keyOf));
  return lines.filter((line) => {
    const key = keyOf(line);
    const count = left.get(key) ?? 0;
    left.set(key, count - 1);
    return count <= 0;
  });
}

/** The lines that the commits add and remove, taken together. */
export function sourceEdits(
  { changes }: Versions<Line[]>,
  keyOf: Key,
): Record<"added" | "removed", Line[]> {
  const before = changes.flatMap((change) => change.before);
  const after = changes.flatMap((change) => change.after);
  return { added: linesWithout(after, before, keyOf), removed: linesWithout(before, after, keyOf) };
}
