import { isDeepStrictEqual } from "node:util";
import { Document, visit } from "yaml";
import { z } from "zod";
import { ENCODING_ADVICE, hasUndecodedBytes } from "../decode.js";
import { type Config, configSchema, DEFAULT_CONFIG } from "../schema.js";
import { isEmpty, word } from "../values.js";
import { TYPOGRAPHIC_QUOTES } from "../yaml-reader.js";

/** A setting of the other tool that has no place in the result. Its value is never repeated. */
export type Omission = { key: string; reason: string };

export const anyMap = z.record(z.string(), z.unknown());
export const oneOrMany = z.union([z.array(z.string()), z.string().transform((one) => [one])]);

/** Collects settings, and takes only those that the schema accepts. */
export class Conversion {
  readonly notCarried: Omission[] = [];
  /** Where Backporter will act differently, although nothing was dropped. */
  readonly differences: string[] = [];
  readonly #settings = new Map<string, unknown>();

  /** `from` is the other tool's name for the setting. */
  set(key: keyof Config, value: unknown, from: string = key): void {
    if (isEmpty(value)) return;
    const parsed = configSchema.shape[key].safeParse(value);
    if (!parsed.success) this.omit(from, `${key} ${parsed.error.issues[0]?.message}`);
    else if (hasUndecodedBytes(JSON.stringify(parsed.data))) this.omit(from, ENCODING_ADVICE);
    else this.#settings.set(key, parsed.data);
  }

  omit(key: string, reason: string): void {
    this.notCarried.push({ key, reason });
  }

  /** Reads a switch that is off unless given. */
  isOn(value: unknown, from: string): boolean {
    if (!isEmpty(value) && typeof word(value) !== "boolean") {
      this.omit(from, "It is neither true nor false.");
    }
    return word(value) === true;
  }

  /** The settings that differ from the defaults, in the order of the reference. */
  toYaml(): string {
    const entries = configSchema
      .keyof()
      .options.filter((key) => this.#settings.has(key))
      .filter((key) => !isDeepStrictEqual(this.#settings.get(key), DEFAULT_CONFIG[key]))
      .map((key) => [key, this.#settings.get(key)] as const);
    if (entries.length === 0) return "# The defaults apply.\n";
    const document = new Document(new Map(entries));
    visit(document, {
      Scalar: (_, node) => {
        if (TYPOGRAPHIC_QUOTES.test(String(node.value))) node.type = "QUOTE_SINGLE";
      },
    });
    return document.toString({ lineWidth: 0, singleQuote: true });
  }
}
