import { countsOf } from "../coverage/bags.js";
import { isCode, tidy } from "../coverage/tokens.js";
import type { Lines } from "../hunks.js";
import { indentOf } from "../proposals/text.js";
import { blockName, CASE, MATCHED_LENGTH, parametersOf } from "./definitions.js";
import { type Format, isProse } from "./format.js";
import type { Line } from "./lines.js";
import type { Versions } from "./warning.js";

/** A line's depth among the blocks, and the name of the one that it opens. */
type Level = [depth: number, name?: string | undefined];
type LevelReader = (text: string, indent: number, index: number) => Level | undefined;

export const SEPARATOR = " > ";
/** Blocks past these count as part of the one around them. */
const MAX_DEPTH = 40;
const MAX_SECTION_LENGTH = 400;
const MAX_WRAPPED_LINES = 12;

const UNDERLINE = /^([=~^*+#"'-])\1{2,}$/;
const VERSION = /^(?:\w[\w.-]* ){0,2}[[(]?(?:v?\d+\.\d+|unreleased\b)(?!.*[a-z][.,]$)/i;
/** These close no block, wherever they stand: a signature's end, a directive, a label. */
const CONTINUATION = /^(?:\)|#(?!.*\{$)|(?!default:)\w+:$|where\b)/;

/** Outlines each version. A name that either branch overloads has its parameters in all of them. */
export function outlines(file: Versions<Lines>, format: Format): Versions<Line[]> {
  const readAll = (overloaded: Set<string>): Versions<Line[]> => {
    const read = (lines: Lines): Line[] => outline(lines, format, overloaded);
    const changes = file.changes.map(({ before, after }) => ({
      before: read(before),
      after: read(after),
    }));
    return { target: read(file.target), result: read(file.result), changes };
  };
  const plain = readAll(new Set());
  const sides = [plain.target, ...plain.changes.flatMap(({ before, after }) => [before, after])];
  const overloaded = new Set(format === "code" ? sides.flatMap(overloadsIn) : []);
  return overloaded.size > 0 ? readAll(overloaded) : plain;
}

function overloadsIn(lines: Line[]): string[] {
  const functions = lines.filter(({ opens, text }) => opens && parametersOf(opens, text));
  const counts = countsOf(functions.map(({ parent, opens }) => `${parent} ${opens}`));
  return functions.flatMap(({ parent, opens = "" }) =>
    counts.get(`${parent} ${opens}`) === 1 ? [] : opens,
  );
}

/** The lines that are not blank. Headings give the sections of prose and INI, and indentation all others. */
function outline(lines: Lines, format: Format, overloaded: Set<string>): Line[] {
  const texts = lines.map(tidy);
  const hasHeadings = isProse(format) || format === "ini";
  const levelOf = hasHeadings
    ? byHeadings(texts, format)
    : byIndentation(texts, format, overloaded);
  const open: { depth: number; index: number; section: string }[] = [];
  return texts.flatMap((text, index) => {
    if (text === "") return [];
    const indent = indentOf(lines[index] ?? "").length;
    const level = levelOf(text.slice(0, MATCHED_LENGTH), indent, index);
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

function byIndentation(texts: string[], format: Format, overloaded: Set<string>): LevelReader {
  return (text, indent, index) => {
    if (!isCode(text) || (format === "code" && CONTINUATION.test(text))) return undefined;
    const header = headerOf(text, texts, index);
    const name = blockName(text, header, format);
    // A brace may stand at the depth of its function, a case at that of its switch, and a YAML list
    // at that of its key.
    const isInner = /^(?:\{|- )/.test(text) || (format === "code" && CASE.test(text));
    return [
      isInner ? indent + 0.5 : indent,
      name && overloaded.has(name) ? name + parametersOf(name, header) : name,
    ];
  };
}

/** A line with its wrapped parameters, and with a brace that stands below it. */
function headerOf(text: string, texts: string[], index: number): string {
  let header = text;
  for (const next of texts.slice(index + 1, index + 1 + MAX_WRAPPED_LINES)) {
    const isWrapped = header.lastIndexOf("(") > header.lastIndexOf(")") && !header.endsWith("{");
    if (!isWrapped && (next !== "{" || /[,;:{}[]$/.test(header))) break;
    header = `${header} ${next.slice(0, MATCHED_LENGTH)}`.slice(0, MATCHED_LENGTH);
  }
  return header;
}

function byHeadings(texts: string[], format: Format): LevelReader {
  if (format === "ini") {
    return (text) => {
      const name = /^\[.+?\]+(?= [#;]|$)/.exec(text)?.[0];
      return name ? [0, name] : undefined;
    };
  }
  // An underline's rank is the order in which the file first uses it.
  const underlines: string[] = [];
  let isFenced = false;
  return (text, indent, index) => {
    if (format === "markdown" && /^(?:```|~~~)[^`]*$/.test(text)) isFenced = !isFenced;
    if (isFenced || indent > 0 || !/[\w\x80-\xff]/.test(text)) return undefined;
    const [, marks, title] = /^(#+|=+) (.+)/.exec(text) ?? [];
    if (marks) return [marks.length, title];
    const mark = UNDERLINE.exec(texts[index + 1]?.slice(0, MATCHED_LENGTH) ?? "")?.[1];
    if (mark && !underlines.includes(mark)) underlines.push(mark);
    if (mark) return [underlines.indexOf(mark) + 1, text];
    return format === "changelog" && VERSION.test(text) ? [MAX_DEPTH, text] : undefined;
  };
}
