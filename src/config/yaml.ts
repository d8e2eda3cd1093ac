import {
  type Alias,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  parseAllDocuments,
  type Scalar,
  type YAMLError,
  type YAMLMap,
} from "yaml";
import { ENCODING_ADVICE, hasUndecodedBytes } from "./decode.js";
import type { Fault } from "./problem.js";

const MAX_ALIASES = 100;
const MAX_DEPTH = 20;
const QUOTE_IT = "Put the value in single quotes.";

// The library's own messages quote the file, which may be in a private repository.
const SYNTAX_ADVICE: Partial<Record<YAMLError["code"], string>> = {
  TAB_AS_INDENT: "YAML is indented with spaces. Replace the tabs.",
  BAD_INDENT: "Check the indentation, and that each [ and { is closed.",
  BAD_DQ_ESCAPE: "A backslash is special in double quotes. Use single quotes.",
  MISSING_CHAR: "A closing quote or bracket, a comma, or a colon and a space is missing.",
  MULTILINE_IMPLICIT_KEY: "Write each setting as key: value, with a space after the colon.",
  TAG_RESOLVE_FAILED: `A ! starts a tag. ${QUOTE_IT}`,
};
const GENERAL_ADVICE =
  "Check the indentation. A value that starts with one of [ { * ! % ` or has a colon needs single quotes.";

type Path = readonly PropertyKey[];

export type YamlFile = {
  /** Maps, lists, null and strings: `1.10` and `no` stay the text that was typed. */
  data: unknown;
  faults: Fault[];
  lineOf: (path: Path) => number | undefined;
};

/** `renameKey` may rewrite the key at a path before it goes into its object. */
export function readYaml(
  text: string,
  renameKey?: (key: string, parent: Path) => string,
): YamlFile {
  // Text copied from a web page comes with non-breaking spaces.
  const source = text.replaceAll("\u00A0", " ");
  const counter = new LineCounter();
  const documents = parseAllDocuments(source, {
    schema: "failsafe",
    lineCounter: counter,
    prettyErrors: false,
    // The library's check is quadratic.
    uniqueKeys: false,
  });
  const reader = new Reader(counter, renameKey);
  const lineOf = (path: Path): number | undefined => reader.lineOf(path);

  // After the first syntax error, the rest are mostly its echoes.
  const error = documents
    .flatMap((document) => [...document.errors, ...document.warnings])
    .find(({ code, pos }) => !(code === "BAD_SCALAR_START" && source[pos[0]] === "@"));
  if (error) {
    const line = counter.linePos(Math.min(error.pos[0], source.trimEnd().length)).line;
    const advice = hasUndecodedBytes(source.split("\n")[line - 1] ?? "")
      ? ENCODING_ADVICE
      : `This is not valid YAML. ${SYNTAX_ADVICE[error.code] ?? GENERAL_ADVICE}`;
    return { data: null, faults: [{ line, message: advice }], lineOf };
  }

  const [first, second] = documents
    .map((document) => document.contents)
    .filter((contents) => contents && !(isScalar(contents) && !contents.value));
  if (second) reader.fail(second, "A second document starts here. Remove the --- above it.");
  return { data: reader.entry(first, first, []), faults: reader.faults, lineOf };
}

/** Turns nodes into data. An alias shares its anchor's value, so nothing is ever expanded. */
class Reader {
  readonly faults: Fault[] = [];
  readonly #lines = new Map<string, number | undefined>();
  readonly #anchors = new Map<string, unknown>();
  readonly #counter: LineCounter;
  readonly #renameKey?: (key: string, parent: Path) => string;
  #aliases = 0;

  constructor(counter: LineCounter, renameKey?: (key: string, parent: Path) => string) {
    this.#counter = counter;
    this.#renameKey = renameKey;
  }

  #read(node: unknown, path: Path): unknown {
    if (path.length > MAX_DEPTH) return this.fail(node, "This is nested too deeply.");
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
    } else if (/^[‘“„].*[’”“]$/s.test(value)) {
      this.fail(node, "These are typographic quotes. Use straight ones.");
    }
    return /^(?:~|null|)$/i.test(value) ? null : value;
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
