import { stripVTControlCharacters, styleText } from "node:util";
import { counted, visible } from "../../report/markdown.js";

export interface Terminal {
  width: number;
  hasColour: boolean;
}

type Style = Parameters<typeof styleText>[0];

const DIFF_STYLES: [RegExp, Style][] = [
  [/^(diff |--- |\+\+\+ )/, "bold"],
  [/^@@/, "cyan"],
  [/^\+/, "green"],
  [/^-/, "red"],
];

/** Each word by itself, so that no style runs on past the end of a wrapped line. */
export function paint(terminal: Terminal, style: Style, text: string): string {
  if (!terminal.hasColour) return text;
  return text.replace(/[^ \n]+/g, (word) => styleText(style, word, { validateStream: false }));
}

/** Breaks lines at spaces, but not inside backticks, so that a command can be copied. */
export function wrap(text: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of text.match(/(?:`[^`]*`|[^ ])+/g) ?? []) {
    const longer = `${lines.at(-1)} ${word}`;
    const fits = lines.length > 0 && stripVTControlCharacters(longer).length <= width;
    if (fits) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}

/** A repository's text must not move the cursor or change the terminal's state. */
export function codeLines(terminal: Terminal, text: string, isDiff: boolean): string[] {
  return text.split(/\r?\n/).map((raw) => {
    const line = raw.split("\t").map(visible).join("\t");
    const style = isDiff && DIFF_STYLES.find(([pattern]) => pattern.test(line))?.[1];
    return style ? paint(terminal, style, line) : line;
  });
}

export function indented(prefix: string, lines: string[]): string[] {
  return lines.map((line) => (prefix + line).trimEnd());
}

export function shortened(terminal: Terminal, lines: string[], most: number): string[] {
  if (lines.length <= most + 1) return lines;
  const note = `[${counted(lines.length - most, "more line")}; --json has them all]`;
  return [...lines.slice(0, most), paint(terminal, "dim", note)];
}
