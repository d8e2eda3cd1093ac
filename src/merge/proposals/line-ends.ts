import type { Hunk, Lines, TextConflict } from "../hunks.js";

export type LineEnd = "\n" | "\r\n";

/** The line end that a file uses, unless it has none or mixes them. */
export function lineEndOf(lines: Lines): LineEnd | undefined {
  const ended = lines.filter((line) => line.endsWith("\n"));
  const crlf = ended.filter((line) => line.endsWith("\r\n")).length;
  if (ended.length === 0 || (crlf > 0 && crlf < ended.length)) return undefined;
  return crlf > 0 ? "\r\n" : "\n";
}

/** The line end of the merged file, where each version has but one. */
export function mergedLineEnd(text: TextConflict): LineEnd | undefined {
  const [base, target, change] = [text.base, text.target, text.change].map(lineEndOf);
  if (!base || !target || !change) return undefined;
  return target === base ? change : target;
}

export function withLineEnd(lines: Lines, end: LineEnd): Lines {
  return lines.map((line) => line.replace(/\r?\n$/, end));
}

/** Ends the last line too, so that lines can follow it. */
export function ended(lines: Lines, end: LineEnd): Lines {
  return lines.map((line) => (line.endsWith("\n") ? line : line + end));
}

/** Takes the end off the last line again, where the merge of the three versions has none. */
export function withMergedLastLine(lines: Lines, hunk: Hunk, end: LineEnd): Lines {
  const isOpen = (side: Lines): boolean => side.at(-1)?.endsWith("\n") === false;
  const decides = isOpen(hunk.change) === isOpen(hunk.base) ? hunk.target : hunk.change;
  const last = lines.at(-1);
  if (!isOpen(decides) || !last?.endsWith(end) || last === end) return lines;
  return lines.with(-1, last.slice(0, -end.length));
}
