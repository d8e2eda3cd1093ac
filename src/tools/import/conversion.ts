import { isDeepStrictEqual } from "node:util";
import { Document, visit } from "yaml";
import { z } from "zod";
import { ENCODING_ADVICE, hasUndecodedBytes } from "../../config/decode.js";
import { type Config, configSchema, DEFAULT_CONFIG } from "../../config/schema.js";
import { isEmpty, word } from "../../config/values.js";
import { TYPOGRAPHIC_QUOTES } from "../../config/yaml-reader.js";

/** A setting of the other tool that has no place in the result. Its value is never repeated. */
export type Omission = { key: string; reason: string };

export const anyMap = z.record(z.string(), z.unknown());
export const oneOrMany = z.union([z.array(z.string()), z.string().transform((one) => [one])]);

export const NO_SETTINGS = "# The defaults apply.\n";
export const NO_SUCH_SETTING = "Backporter has no such setting.";
export const NEW_DESCRIPTION =
  "A backport's description carries the original. See pull_description.";

type ListKey = "require_labels" | "skip_labels" | "allowed_source_branches" | "command_apps";

/** Collects settings, and takes only those that the schema accepts. */
export class Conversion {
  /** Whether the tool's labels ask for the same branches with no configuration. */
  hasBuiltInLabels = false;
  /** Whether the tool reads a .backportrc.json besides the file that was converted. */
  needsBackportrc = false;
  readonly #omissions = new Map<string, Omission>();
  readonly #differences = new Set<string>();
  readonly #settings: Partial<Config> = {};
  readonly #given = new Set<keyof Config>();

  get notCarried(): Omission[] {
    return [...this.#omissions.values()];
  }

  get differences(): string[] {
    return [...this.#differences];
  }

  get<Key extends keyof Config>(key: Key): Config[Key] | undefined {
    return this.#settings[key];
  }

  /** Whether a file has the setting, which is not so for the other tool's default. */
  isGiven(key: keyof Config): boolean {
    return this.#given.has(key);
  }

  /** `from` is the other tool's name for the setting. */
  set(key: keyof Config, value: unknown, from: string = key): void {
    if (isEmpty(value)) return;
    this.#given.add(key);
    const parsed = configSchema.shape[key].safeParse(value);
    if (!parsed.success) this.omit(from, `${key} ${parsed.error.issues[0]?.message}`);
    else if (hasUndecodedBytes(JSON.stringify(parsed.data))) this.omit(from, ENCODING_ADVICE);
    else Object.assign(this.#settings, { [key]: parsed.data });
  }

  /** Sets the other tool's default, which gives way to what any of its files says. */
  assume(key: keyof Config, value: unknown): void {
    if (this.get(key) !== undefined) return;
    this.set(key, value);
    this.#given.delete(key);
  }

  add(key: ListKey, items: string[], from: string): void {
    if (items.length > 0) this.set(key, [...new Set([...(this.get(key) ?? []), ...items])], from);
  }

  /** Adds to `branches`. One bad rule must not cost the others. */
  addRules(rules: [string, unknown][], from: string): void {
    const kept = rules.filter((rule) => {
      const { error } = configSchema.shape.branches.safeParse(Object.fromEntries([rule]));
      const reason = error
        ? `branches ${error.issues[0]?.message}`
        : hasUndecodedBytes(JSON.stringify(rule)) && ENCODING_ADVICE;
      if (reason) this.omit(`${from}.${rule[0]}`, reason);
      return !reason;
    });
    if (kept.length > 0) {
      this.set("branches", { ...this.get("branches"), ...Object.fromEntries(kept) }, from);
    }
  }

  omit(key: string, reason: string): void {
    this.#omissions.set(`${key}\n${reason}`, { key, reason });
  }

  /** Notes where Backporter will act differently, although nothing was dropped. */
  differ(note: string): void {
    this.#differences.add(note);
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
      .options.filter((key) => this.get(key) !== undefined)
      .filter((key) => !isDeepStrictEqual(this.get(key), DEFAULT_CONFIG[key]))
      .map((key) => [key, this.get(key)] as const);
    if (entries.length === 0) return NO_SETTINGS;
    const document = new Document(new Map(entries));
    visit(document, {
      Scalar: (_, node) => {
        if (TYPOGRAPHIC_QUOTES.test(String(node.value))) node.type = "QUOTE_SINGLE";
      },
    });
    return document.toString({ lineWidth: 0, singleQuote: true });
  }
}
