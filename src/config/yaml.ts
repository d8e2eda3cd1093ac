import { type Document, isScalar, LineCounter, parseAllDocuments, type YAMLError } from "yaml";
import { ENCODING_ADVICE, hasUndecodedBytes } from "./decode.js";
import type { Fault } from "./problem.js";
import { type Path, QUOTE_IT, Reader, type RenameKey, TOO_DEEP } from "./yaml-reader.js";

// The library's own messages quote the file, which may be in a private repository.
const SYNTAX_ADVICE: Partial<Record<YAMLError["code"], string>> = {
  TAB_AS_INDENT: "YAML is indented with spaces. Replace the tabs.",
  BAD_INDENT: "Check the indentation, and that each [ and { is closed.",
  BAD_DQ_ESCAPE: "A backslash is special in double quotes. Use single quotes.",
  MISSING_CHAR: "A closing quote or bracket, a comma, or a colon and a space is missing.",
  MULTILINE_IMPLICIT_KEY: "Write each setting as key: value, with a space after the colon.",
  RESOURCE_EXHAUSTION: TOO_DEEP,
  TAG_RESOLVE_FAILED: `A ! starts a tag. ${QUOTE_IT}`,
};
const FENCE = "The file starts with a Markdown fence. Remove the ``` lines.";
const GENERAL_ADVICE =
  "Check the indentation. A value that starts with one of [ { * ! % ` or has a colon needs single quotes.";

export type YamlFile = {
  /** Maps, lists, null and strings: `1.10` and `no` stay the text that was typed. */
  data: unknown;
  faults: Fault[];
  lineOf: (path: Path) => number | undefined;
};

export function readYaml(text: string, renameKey?: RenameKey): YamlFile {
  // Text copied from a web page comes with non-breaking spaces.
  const source = text.replaceAll("\u00A0", " ");
  const counter = new LineCounter();
  const reader = new Reader(counter, renameKey);
  const lineOf = (path: Path): number | undefined => reader.lineOf(path);
  if (/^\s*```/.test(source)) return { data: null, faults: [{ line: 1, message: FENCE }], lineOf };
  const documents = parseDocuments(source, counter);
  if (!documents) return { data: null, faults: [{ message: TOO_DEEP }], lineOf };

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

function parseDocuments(source: string, lineCounter: LineCounter): Document[] | undefined {
  try {
    // The library's check for unique keys is quadratic, so Reader has its own.
    const options = { schema: "failsafe", lineCounter, prettyErrors: false, uniqueKeys: false };
    return parseAllDocuments(source, options);
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
