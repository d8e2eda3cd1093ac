import type { Nodes, RootContent } from "mdast";
import { fromMarkdown } from "mdast-util-from-markdown";
import { visible, ZERO_WIDTH_SPACE } from "../../report/markdown.js";
import { codeLines, indented, paint, shortened, type Terminal, wrap } from "./terminal-text.js";

const MAX_FOLDED_LINES = 50;

/** One of the bot's comments as lines for a terminal: tables become lists, and folds are open. */
export function renderMarkdown(terminal: Terminal, markdown: string): string[] {
  const sections: string[][] = [[]];
  for (const node of fromMarkdown(markdown).children) {
    if (node.type === "html" && node.value.startsWith("<details")) sections.push([]);
    const lines = block(terminal, node, markdown);
    if (lines.length > 0) sections.at(-1)?.push("", ...lines);
  }
  const [open = [], ...folds] = sections;
  return [...open, ...folds.flatMap((fold) => shortened(terminal, fold, MAX_FOLDED_LINES))].slice(
    1,
  );
}

function block(terminal: Terminal, node: RootContent, markdown: string): string[] {
  const source = markdown.slice(node.position?.start.offset, node.position?.end.offset);
  if (node.type === "paragraph" && source.startsWith("|")) return table(terminal, source);
  switch (node.type) {
    case "code":
      return indented("    ", codeLines(terminal, node.value, node.lang === "diff"));
    case "list":
      return node.children.flatMap((item) => hanging(terminal, "- ", inline(terminal, item)));
    case "html": {
      const text = withoutTags(node.value);
      return text ? hanging(terminal, "▾ ", paint(terminal, "bold", text)) : [];
    }
    default:
      return wrap(inline(terminal, node), terminal.width);
  }
}

/** A row of two cells reads well on one line. In a wider one, each cell needs its heading. */
function table(terminal: Terminal, source: string): string[] {
  const [headings = [], , ...rows] = source.split("\n").map((row) =>
    row
      .split(/(?<!\\)\|/)
      .slice(1, -1)
      .map((cell) => inline(terminal, fromMarkdown(cell.replaceAll("\\|", "|")))),
  );
  return rows.flatMap((cells) => {
    if (cells.length <= 2) return hanging(terminal, "- ", cells.join(": "));
    return cells.flatMap((cell, column) =>
      column === 0
        ? hanging(terminal, "- ", cell)
        : hanging(terminal, "  - ", `${headings[column]}: ${cell}`),
    );
  });
}

function hanging(terminal: Terminal, bullet: string, text: string): string[] {
  const [first = "", ...rest] = wrap(text, terminal.width - bullet.length);
  return [bullet + first, ...indented(" ".repeat(bullet.length), rest)];
}

function inline(terminal: Terminal, node: Nodes): string {
  if (node.type === "inlineCode") return `\`${paint(terminal, "cyan", readable(node.value))}\``;
  if (node.type === "text") return readable(node.value);
  if (!("children" in node)) return isLineBreak(node) ? " " : "";
  const text = node.children.map((child) => inline(terminal, child)).join("");
  return node.type === "strong" ? paint(terminal, "bold", text) : text;
}

function isLineBreak(node: Nodes): boolean {
  return node.type === "break" || (node.type === "html" && node.value === "<br>");
}

function withoutTags(html: string): string {
  const text = html.replace(/<!--.*?-->|<[^>]*>/gs, "").trim();
  return readable(text.replace(/&#(\d+);/g, (_, code) => String.fromCodePoint(Number(code))));
}

function readable(text: string): string {
  return visible(text.replaceAll(ZERO_WIDTH_SPACE, "").replaceAll("\n", " "));
}
