import {
  type Alias,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  type LineCounter,
  type Scalar,
  type YAMLMap,
} from "yaml";
import { ENCODING_ADVICE, hasUndecodedBytes } from "./decode.js";
import type { Fault } from "./problem.js";

const MAX_ALIASES = 100;
const MAX_DEPTH = 20;
export const TOO_DEEP = "The file is nested too deeply.";
export const QUOTE_IT = "Put the value in single quotes.";
export const TYPOGRAPHIC_QUOTES = /^[‘“„].*[’”“]$/s;

export type Path = readonly PropertyKey[];
/** May rewrite a key before it goes into its object. */
export type RenameKey = (key: string, parent: Path) => string;

/** Turns nodes into data. An alias shares its anchor's value, so nothing is ever expanded. */
export class Reader {
  readonly faults: Fault[] = [];
  readonly #lines = new Map<string, number | undefined>();
  readonly #anchors = new Map<string, unknown>();
  readonly #counter: LineCounter;
  readonly #renameKey?: RenameKey;
  #aliases = 0;

  constructor(counter: LineCounter, renameKey?: RenameKey) {
    this.#counter = counter;
    this.#renameKey = renameKey;
  }

  #read(node: unknown, path: Path): unknown {
    if (path.length > MAX_DEPTH) return this.fail(node, TOO_DEEP);
    if (isAlias(node)) return this.#alias(node);
    let value: unknown = null;
    if (isScalar(node)) value = this.#scalar(node);
    else if (isMap(node)) value = this.#map(node, path);
    else if (isSeq(node)) {
      value = node.items.map((item, index) => this.entry(item, item, [...path, index]));
    }
    if (isNode(node) && node.anchor) this.#anchors.set(node.anchor, value);
    return value;
  }

  fail(node: unknown, message: string): null {
    this.faults.push({ line: this.#line(node), message });
    return null;
  }

  lineOf(path: Path): number | undefined {
    const line = this.#lines.get(pathId(path));
    return line ?? (path.length > 0 ? this.lineOf(path.slice(0, -1)) : undefined);
  }

  entry(start: unknown, node: unknown, path: Path): unknown {
    if (path.length <= 2) this.#lines.set(pathId(path), this.#line(start));
    return this.#read(node, path);
  }

  #map(node: YAMLMap, path: Path): Record<string, unknown> {
    const entries = new Map<string, unknown>();
    for (const pair of node.items) {
      const typed = this.#read(pair.key, [...path, ""]);
      if (typeof typed !== "string") {
        this.fail(pair.key, "A key must be text. Put what starts with [ or { in single quotes.");
        continue;
      }
      const key = this.#renameKey?.(typed, path) ?? typed;
      if (entries.has(key)) this.fail(pair.key, "This key appears twice. Keep one.");
      entries.set(key, this.entry(pair.key, pair.value, [...path, key]));
    }
    return Object.fromEntries(entries);
  }

  #scalar(node: Scalar): string | null {
    const value = String(node.value ?? "");
    if (hasUndecodedBytes(value)) this.fail(node, ENCODING_ADVICE);
    if (node.type !== "PLAIN") return value;
    if (node.comment?.startsWith("${")) {
      this.fail(node, `A # starts a comment, so the rest of this line is lost. ${QUOTE_IT}`);
    } else if (TYPOGRAPHIC_QUOTES.test(value)) {
      this.fail(node, "These are typographic quotes. Use straight ones.");
    }
    return /^(?:~|null|Null|NULL|)$/.test(value) ? null : value;
  }

  #alias(node: Alias): unknown {
    if (!this.#anchors.has(node.source)) {
      // To YAML, an unquoted *.md is an alias. Nobody names an anchor so.
      if (/^[*./-]/.test(node.source)) return `*${node.source}`;
      return this.fail(node, `A * starts an alias, and this one has no anchor. ${QUOTE_IT}`);
    }
    if (++this.#aliases === MAX_ALIASES + 1) {
      this.fail(node, `The file has more than ${MAX_ALIASES} aliases.`);
    }
    return this.#anchors.get(node.source);
  }

  #line(node: unknown): number | undefined {
    return isNode(node) && node.range ? this.#counter.linePos(node.range[0]).line : undefined;
  }
}

function pathId(path: Path): string {
  return path.map(String).join("\0");
}
