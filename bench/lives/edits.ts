// The files of a life. Each edit adds a word of its own, so a file shows plainly which edits it has.

export const FILES = ["a.c", "b.c"] as const;
/** The lines that edits change, from 1. They are far enough apart for git to keep conflicts apart. */
export const LINES = [3, 9, 15, 21] as const;
const LINE_COUNT = 24;

export interface Edit {
  file: string;
  /** In the starting text. */
  line: number;
  word: string;
  /** The word is a line of its own below that line, and not added to its end. */
  isInsertion: boolean;
  /** A revert takes the word away. */
  isRevert: boolean;
}

export type EditState = "there" | "absent" | "marked";

const CONFLICT = /^<{7}.*\n([\s\S]*?)^(?:\|{7}|={7})[\s\S]*?^>{7}.*\n/gm;

export function startingText(file: string): string {
  return Array.from({ length: LINE_COUNT }, (_, at) => `${startingLine(file, at + 1)}\n`).join("");
}

export function opposite(edit: Edit): Edit {
  return { ...edit, isRevert: !edit.isRevert };
}

/** Such an edit leaves no line to know it by. */
export function onlyDeletes({ isRevert, isInsertion }: Edit): boolean {
  return isRevert && isInsertion;
}

/** The line at the edit's place, with the words that have been added to it. */
export function lineOf(text: string, { file, line }: Edit): string | undefined {
  return text.split("\n").find((one) => one.startsWith(startingLine(file, line)));
}

export function stateIn(text: string, edit: Edit): EditState {
  const { file, line, word, isInsertion, isRevert } = edit;
  const isAround = (conflict: string): boolean =>
    conflict.includes(word) || (!isInsertion && conflict.includes(startingLine(file, line)));
  const isAtItsPlace = /^<{7}/m.test(text.slice(...placeOf(text, edit)));
  if (isAtItsPlace || text.match(CONFLICT)?.some(isAround)) return "marked";
  return text.includes(word) === isRevert ? "absent" : "there";
}

/** Makes the edit as a person would, whatever git says. A conflict at its place keeps its first side. */
export function withEdit(text: string, edit: Edit): string {
  const { file, line, word, isInsertion, isRevert } = edit;
  const [start, end] = placeOf(text, edit);
  const place = text.slice(start, end).replace(CONFLICT, "$1");
  const lines = place
    .replaceAll(` ${word}`, "")
    .split("\n")
    // Whatever was added to an inserted line stays when that line's own word goes.
    .map((one) => (one.startsWith(word) ? one.slice(word.length).trimStart() : one))
    .filter(Boolean);
  const at = lines.findIndex((one) => one.startsWith(startingLine(file, line)));
  if (!isRevert && isInsertion) lines.splice(at + 1, 0, word);
  else if (!isRevert) lines[at] = `${lines[at]} ${word}`;
  return `${text.slice(0, start)}${lines.join("\n")}\n${text.slice(end)}`;
}

/** The numbers that name the edit, given the file before and after it. A removed line has two neighbours. */
export function lineNumbersOf(edit: Edit, before: string, after: string): number[] {
  const numberIn = (text: string, part: string): number =>
    text.slice(0, text.indexOf(part)).split("\n").length;
  if (!edit.isRevert) return [numberIn(after, edit.word)];
  const anchor = startingLine(edit.file, edit.line);
  if (!edit.isInsertion) return [numberIn(after, anchor)];
  const below = numberIn(after, anchor) + numberIn(before, edit.word) - numberIn(before, anchor);
  return [below - 1, below];
}

/** The offsets between the two neighbouring lines, which nothing ever changes. */
function placeOf(text: string, { file, line }: Edit): [number, number] {
  const above = `${startingLine(file, line - 1)}\n`;
  return [text.indexOf(above) + above.length, text.indexOf(startingLine(file, line + 1))];
}

function startingLine(file: string, line: number): string {
  return `line ${line} of ${file}`;
}
