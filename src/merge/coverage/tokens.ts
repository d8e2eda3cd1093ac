import type { Lines } from "../hunks.js";

/** A character past ASCII is several bytes here, and belongs to its word. */
const WORD = /[\w\x80-\xff]+/g;
/** A version is one word, or 1.6.2 would pass for a return to 1.5.2. */
const WORD_OR_OPERATOR = /[\w\x80-\xff]+(?:\.\d+)*|[-+*/%<>=!&|^~?]+/g;
const SYNTAX = new RegExp(`${WORD_OR_OPERATOR.source}|[()[\\]]`, "g");
const ANY_TOKEN = /[\w\x80-\xff]+|\S/g;
const LOGIC = /^(?:[<>]=?|[=!]==?|&&|\|\||!|[-+]|and|or|not|true|false)$/i;
/** `#include` and `*pointer` are code, so those two need a space after them. */
const COMMENT =
  /^(?:\/\/(?!go:)|\/\*.*(?<!\*\/.+)$|\*\/$|(?:#+|\*)(?: (?!(?:if|else|endif|define|include))|$))/;

const CLOSING_COMMENT = / (?:#|\/\/) .*/;
/** In these, `//` is an operator or part of a path. */
const HASH_LANGUAGE = /\.(?:py[ix]?|bzl|star|p[lm]|rb|lua|r|jl|(?:ba|z)?sh|ya?ml|toml|nix|jq)$/i;

/** Ways to take lines apart, from the most telling. The last notices a change of order. */
export const TOKENIZERS: ((lines: Lines) => string[])[] = [
  (lines) =>
    lines.flatMap((line) => line.replace(CLOSING_COMMENT, "").match(WORD_OR_OPERATOR) ?? []),
  (lines) => lines.join(" ").match(ANY_TOKEN) ?? [],
  (lines) => wordsOf(lines).map((word, index, words) => `${words[index - 1]} ${word}`),
];

export function wordsOf(lines: Lines): string[] {
  return lines.join(" ").match(WORD) ?? [];
}

/** Names differ between branches. A comparison or a negation that differs is another fix. */
export function isLogic(token: string): boolean {
  return LOGIC.test(token);
}

export function isNumber(token: string): boolean {
  return /^\d+$/.test(token);
}

export function isCode(line: string): boolean {
  return line !== "" && !COMMENT.test(line);
}

/** So that indentation, alignment and line ends do not tell two lines apart. */
export function tidy(line: string): string {
  return line.replace(/[ \t\r\n]+/g, " ").replace(/^ | $/g, "");
}

/** Tidies a file's lines, and spaces operators so that none looks like the start of a comment. */
export function tidyFile(path: string, lines: Lines): Lines {
  const hasOnlyHashComments = HASH_LANGUAGE.test(path);
  let isInComment = false;
  return lines.map(tidy).map((whole) => {
    const line = isInComment ? whole : whole.replace(/^\* /, "*");
    if (hasOnlyHashComments) return line.replaceAll("//", "/ /");
    const [opens, closes] = [line.lastIndexOf("/*"), line.lastIndexOf("*/")];
    if (opens !== closes) isInComment = opens > closes;
    return line;
  });
}

/** Words, operators and brackets. Formatters add and drop the other marks as they please. */
export function syntaxOf(lines: Lines): string[] {
  return lines.flatMap((line) => line.replace(CLOSING_COMMENT, "").match(SYNTAX) ?? []);
}
