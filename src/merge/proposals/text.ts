import type { Lines } from "../hunks.js";

// Each character is one byte, so `\s` and `trim` are of no use: they take 0xA0 for a space.
const VISIBLE = /[^ \t\r\n]/;

/** From this likeness on, two texts count as versions of the same. */
export const ALIKE = 0.5;

export function isBlank(text: string): boolean {
  return !VISIBLE.test(text);
}

export function indentOf(line: string): string {
  return /^[ \t]*/.exec(line)?.[0] ?? "";
}

/** A line's indentation, its text, and the spaces and line end that follow. */
export function splitMargins(line: string): [indent: string, text: string, rest: string] {
  const start = indentOf(line).length;
  let end = line.length;
  while (end > start && isBlank(line.charAt(end - 1))) end--;
  return [line.slice(0, start), line.slice(start, end), line.slice(end)];
}

/** How many characters each visible word adds to a text. */
export type Vocabulary = Map<string, number>;

export function vocabularyOf(text: string): Vocabulary {
  const vocabulary: Vocabulary = new Map();
  for (const word of text.match(/\w+|[^\w \t\r\n]/g) ?? []) {
    vocabulary.set(word, (vocabulary.get(word) ?? 0) + word.length);
  }
  return vocabulary;
}

/** The share of two texts' characters that is in words they have in common, from 0 to 1. */
export function likeness(a: Vocabulary, b: Vocabulary): number {
  let shared = 0;
  let total = 0;
  for (const [word, weight] of a) {
    shared += 2 * Math.min(weight, b.get(word) ?? 0);
    total += weight;
  }
  for (const weight of b.values()) total += weight;
  return total === 0 ? 1 : shared / total;
}

export function areAlike(a: Lines, b: Lines): boolean {
  return likeness(vocabularyOf(a.join("")), vocabularyOf(b.join(""))) >= ALIKE;
}
