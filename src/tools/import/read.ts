import { type ParseError, parse as parseJsonc, printParseErrorCode } from "jsonc-parser";
import { decodeText, ENCODING_ADVICE, hasUndecodedBytes } from "../../config/decode.js";
import type { Fault } from "../../config/problem.js";
import { readYaml } from "../../config/yaml.js";
import { TOO_DEEP } from "../../config/yaml-reader.js";
import { anyMap } from "./conversion.js";

const MAX_IMPORT_BYTES = 256 * 1024;

export type Content = { data: unknown; isJson: boolean };

/** Reads YAML, or JSON with comments, whichever the file is. */
export function readContent(bytes: Buffer): Content | Fault[] {
  if (bytes.length > MAX_IMPORT_BYTES) {
    const message = `The file is over the limit of ${MAX_IMPORT_BYTES / 1024} KiB. Is it the right one?`;
    return [{ message }];
  }
  const text = decodeText(bytes).replaceAll("\u00A0", " ");
  if (/^\s*(?:\{|\/[/*])/.test(text)) return readJson(text);
  const { data, faults } = readYaml(text);
  // An odd byte in a step's name is no concern of ours, and Conversion refuses one in a value.
  const serious = data ? faults.filter(({ message }) => message !== ENCODING_ADVICE) : faults;
  return serious.length > 0 ? serious : { data, isJson: false };
}

function readJson(text: string): Content | Fault[] {
  const errors: ParseError[] = [];
  let data: unknown;
  try {
    data = parseJsonc(text, errors, { allowTrailingComma: true });
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    return [{ message: TOO_DEEP }];
  }
  const [error] = errors;
  if (error) {
    const cause = printParseErrorCode(error.error).replace(/\B[A-Z]/g, " $&");
    const message = hasUndecodedBytes(text.slice(error.offset, error.offset + error.length))
      ? ENCODING_ADVICE
      : `This is not valid JSON: ${cause.toLowerCase()}.`;
    return [{ line: text.slice(0, error.offset).split("\n").length, message }];
  }
  if (anyMap.safeParse(data).success) return { data, isJson: true };
  return [{ message: "A .backportrc.json holds one JSON object." }];
}
