import type { Nodes } from "mdast";
import { fromMarkdown } from "mdast-util-from-markdown";
import { withinTime } from "./time-limit.js";

const MARKDOWN_TIME_LIMIT_MS = 250;
const COMMAND =
  /(?<=^|\n)(?<indent>(?:[^\S\n]|\u200B)*)\/(?:backport|cherry-?pick)[!:.,]?(?=\s|$)(?<rest>[^\n]*)/gi;

/** A line that neither opens nor closes anything, and is no command. */
const PLAIN_LINE = /^( *)(?![\s\u200B/#*+=_-]|\d+[.)](?:\s|$))[^`~<>]+$/;

// These can't hide a command, and they are the ones that take quadratic time.
const UNNEEDED = [
  "attention",
  "autolink",
  "characterReference",
  "definition",
  "labelEnd",
  "labelStartImage",
  "labelStartLink",
];

/** Text that ends before `end`, from `start` on, is quoted, code or a comment. */
type Span = { start: number; end: number };

/**
 * What follows the command's name, for each line that starts with one in the writer's own voice.
 * Undefined when the Markdown is too tangled to tell in time.
 */
export function commandLines(body: string): string[] | undefined {
  const text = withoutFiller(body.replace(/^\uFEFF/, "").split(/\r\n?|\n/));
  const lines = [...text.matchAll(COMMAND)].map(({ index, groups }) => ({
    offset: index + (groups?.indent?.length ?? 0),
    rest: groups?.rest ?? "",
  }));
  const last = lines.at(-1);
  if (!last) return [];
  if (last.offset === 0) return [last.rest];

  // Nothing after the last command's paragraph can change what that command is part of.
  const end = text.indexOf("\n\n", last.offset);
  const relevant = end === -1 ? text : text.slice(0, end);
  return withinTime(MARKDOWN_TIME_LIMIT_MS, () => {
    const spans = hiddenSpans(relevant);
    return lines
      .filter(({ offset }) => !spans.some((span) => span.start <= offset && offset < span.end))
      .map(({ rest }) => rest);
  })?.value;
}

// A pasted log is slow to parse, and its first line has the same effect on what follows as all.
function withoutFiller(lines: string[]): string {
  let runIndent = Number.POSITIVE_INFINITY;
  const kept = lines.filter((line) => {
    const indent = PLAIN_LINE.exec(line)?.[1]?.length;
    if (indent !== undefined && indent >= runIndent) return false;
    runIndent = indent ?? Number.POSITIVE_INFINITY;
    return true;
  });
  return kept.join("\n");
}

function hiddenSpans(text: string): Span[] {
  const spans: Span[] = [];
  const pending: Nodes[] = [fromMarkdown(text, { extensions: [{ disable: { null: UNNEEDED } }] })];
  for (let node = pending.pop(); node; node = pending.pop()) {
    const span = { start: node.position?.start.offset ?? 0, end: node.position?.end.offset ?? 0 };
    if (["blockquote", "code", "inlineCode"].includes(node.type)) spans.push(span);
    else if (node.type === "html") spans.push(...hiddenByHtml(text, span));
    else if ("children" in node) pending.push(...node.children);
  }
  return spans;
}

// Other HTML, such as a pasted <img>, takes in the next line but leaves it in plain sight.
function hiddenByHtml(text: string, { start, end }: Span): Span[] {
  const openings = text.slice(start, end).matchAll(/<!--|<(pre|code|blockquote)(?=[\s>])/gi);
  return [...openings].map(({ index, 1: tag }) => {
    const closing = new RegExp(tag ? `</${tag}|$` : "-->|$", "gi");
    closing.lastIndex = start + index;
    return { start: start + index, end: closing.exec(text)?.index ?? text.length };
  });
}
