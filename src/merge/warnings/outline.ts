import { isCode, tidy } from "../coverage/tokens.js";
import type { Lines } from "../hunks.js";
import { indentOf } from "../proposals/text.js";
import { blockName, MATCHED_LENGTH } from "./definitions.js";
import { type Format, isProse } from "./format.js";
import type { Line } from "./lines.js";

/** A line's depth among the blocks, and the name of the one that it opens. */
type Level = [depth: number, name?: string | undefined];
type LevelReader = (text: string, indent: number, next: string) => Level | undefined;

export const SEPARATOR = " > ";
/** Blocks past these count as part of the one around them. */
const MAX_DEPTH = 40;
const MAX_SECTION_LENGTH = 400;

const UNDERLINE = /^([=~^*+#"'-])\1{2,}$/;
const VERSION = /^(?:\w[\w.-]* ){0,2}[[(]?(?:v?\d+\.\d+|unreleased\b)(?!.*[a-z][.,]$)/i;
/** These close no block, wherever they stand: a signature's end, a directive, a label. */
const CONTINUATION = /^(?:[)#]|\w+:$|where\b)/;

/** The lines that are not blank. Headings give the sections of prose and INI, and indentation all others. */
export function outline(lines: Lines, format: Format): Line[] {
  const texts = lines.map(tidy);
  const hasHeadings = isProse(format) || format === "ini";
  const levelOf = hasHeadings ? byHeadings(format) : byIndentation(format);
  const open: { depth: number; index: number; section: string }[] = [];
  return texts.flatMap((text, index) => {
    if (text === "") return [];
    const indent = indentOf(lines[index] ?? "").length;
    const level = levelOf(text.slice(0, MATCHED_LENGTH), indent, texts[index + 1] ?? "");
    const [depth = hasHeadings ? Infinity : indent, opens] = level ?? [];
    const around = open.findLastIndex((block) => block.depth < depth);
    const { section = "", index: parent = -1 } = open[around] ?? {};
    if (level && around < MAX_DEPTH && section.length < MAX_SECTION_LENGTH) {
      const inner = [section, opens].filter(Boolean).join(SEPARATOR);
      open.splice(around + 1, Infinity, { depth, index, section: inner });
    }
    return { index, text, section, parent, opens };
  });
}

function byIndentation(format: Format): LevelReader {
  return (text, indent) => {
    if (!isCode(text) || (format === "code" && CONTINUATION.test(text))) return undefined;
    // A brace may stand at the depth of its function, and a YAML list at that of its key.
    return [/^(?:\{|- )/.test(text) ? indent + 0.5 : indent, blockName(text, format)];
  };
}

function byHeadings(format: Format): LevelReader {
  if (format === "ini") {
    return (text) => {
      const name = /^\[.+?\]+(?= [#;]|$)/.exec(text)?.[0];
      return name ? [0, name] : undefined;
    };
  }
  // An underline's rank is the order in which the file first uses it.
  const underlines: string[] = [];
  let isFenced = false;
  return (text, indent, next) => {
    if (format === "markdown" && /^(?:```|~~~)[^`]*$/.test(text)) isFenced = !isFenced;
    if (isFenced || indent > 0 || !/[\w\x80-\xff]/.test(text)) return undefined;
    const [, marks, title] = /^(#+|=+) (.+)/.exec(text) ?? [];
    if (marks) return [marks.length, title];
    const mark = UNDERLINE.exec(next.slice(0, MATCHED_LENGTH))?.[1];
    if (mark && !underlines.includes(mark)) underlines.push(mark);
    if (mark) return [underlines.indexOf(mark) + 1, text];
    return format === "changelog" && VERSION.test(text) ? [MAX_DEPTH, text] : undefined;
  };
}
