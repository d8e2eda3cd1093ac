import { type ParseError, parse as parseJsonc, printParseErrorCode } from "jsonc-parser";
import { decodeText, ENCODING_ADVICE, hasUndecodedBytes } from "../decode.js";
import { type Invalid, invalid, parseConfigFile } from "../file.js";
import type { Fault } from "../problem.js";
import { readYaml } from "../yaml.js";
import { TOO_DEEP } from "../yaml-reader.js";
import { fromBackportAction } from "./backport-action.js";
import { fromBackportrc } from "./backportrc.js";
import { anyMap, type Conversion, type Omission } from "./conversion.js";

const MAX_IMPORT_BYTES = 256 * 1024;

export type Imported = {
  kind: "imported";
  yaml: string;
  notCarried: Omission[];
  differences: string[];
};

/** Converts a backport-action workflow or a .backportrc.json, whichever the content is. */
export function importConfig(bytes: Buffer, name: string): Imported | Invalid {
  if (bytes.length > MAX_IMPORT_BYTES) {
    const message = `The file is over the limit of ${MAX_IMPORT_BYTES / 1024} KiB. Is it the right one?`;
    return invalid(name, [{ message }]);
  }
  const text = decodeText(bytes).replaceAll("\u00A0", " ");
  const conversion = /^\s*(?:\{|\/[/*])/.test(text) ? convertJson(text) : convertYaml(text);
  if (Array.isArray(conversion)) return invalid(name, conversion);

  const yaml = conversion.toYaml();
  // Each setting has passed by itself, but together they may be past the size limit.
  const checked = parseConfigFile(Buffer.from(yaml), { name: `${name}, once converted` });
  if (checked.kind === "invalid") return checked;
  const { notCarried, differences } = conversion;
  return { kind: "imported", yaml, notCarried, differences };
}

function convertYaml(text: string): Conversion | Fault[] {
  const { data, faults } = readYaml(text);
  // An odd byte in a step's name is no concern of ours, and Conversion refuses one in a value.
  const serious = data ? faults.filter(({ message }) => message !== ENCODING_ADVICE) : faults;
  if (serious.length > 0) return serious;
  const message =
    "This is neither a workflow that uses korthout/backport-action nor a .backportrc.json. For other tools, see docs/migration.md.";
  return fromBackportAction(data) ?? [{ message }];
}

function convertJson(text: string): Conversion | Fault[] {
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
  const options = anyMap.safeParse(data).data;
  if (!options) return [{ message: "A .backportrc.json holds one JSON object." }];
  return fromBackportAction(options) ?? fromBackportrc(options);
}
