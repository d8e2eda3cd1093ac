import { readFileSync } from "node:fs";
import { Ajv, type ValidateFunction } from "ajv";
import addFormats from "ajv-formats";

export type Schema = { [keyword: string]: unknown };

const isObject = (value: unknown): value is Schema =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** Reads a file of one of Octokit's packages, whose own entry points load far more than it. */
export function readPublished(path: string): string {
  return readFileSync(new URL(`../../../node_modules/@octokit/${path}`, import.meta.url), "utf8");
}

export function lazy<T>(make: () => T): () => T {
  let value: T | undefined;
  return () => {
    value ??= make();
    return value;
  };
}

/** One OpenAPI document. Only the schemas that a test reaches are compiled. */
export class Description {
  readonly #document: Schema;
  readonly #adjust: (schema: Schema) => Schema;
  readonly #added = new Set<string>();
  readonly #validators = new Map<Schema, ValidateFunction>();
  readonly #ajv = new Ajv({
    strict: false,
    validateSchema: false,
    meta: false,
    inlineRefs: false,
    logger: false,
    code: { optimize: false },
  });

  constructor(document: Schema, adjust: (schema: Schema) => Schema = (schema) => schema) {
    this.#document = document;
    this.#adjust = adjust;
    addFormats.default(this.#ajv, ["date-time", "uri", "uri-template"]);
  }

  /** Walks down from `start`, following references on the way. */
  at(keys: (string | number)[], start: unknown = this.#document): Schema | undefined {
    if (typeof start !== "object" || start === null) return undefined;
    const node = start as Schema;
    if (typeof node.$ref === "string") return this.at([...node.$ref.split("/").slice(1), ...keys]);
    const [key, ...rest] = keys;
    return key === undefined ? node : this.at(rest, node[key] ?? null);
  }

  problems(schema: Schema, value: unknown, name: string): string[] {
    const validate = this.#validators.get(schema) ?? this.#ajv.compile(this.#convert(schema));
    this.#validators.set(schema, validate);
    return validate(value) ? [] : [this.#ajv.errorsText(validate.errors, { dataVar: name })];
  }

  /** From OpenAPI's dialect to JSON Schema. */
  #convert(original: Schema): Schema {
    const { nullable, oneOf, discriminator: _, ...schema } = this.#adjust(original);
    // GitHub's alternatives overlap, so that its own answers can match more than one.
    if (oneOf) schema.allOf = [...((schema.allOf ?? []) as Schema[]), { anyOf: oneOf }];
    if (typeof schema.$ref === "string") schema.$ref = this.#register(schema.$ref);
    for (const keyword of ["items", "additionalProperties", "not"]) {
      if (isObject(schema[keyword])) schema[keyword] = this.#convert(schema[keyword]);
    }
    for (const keyword of ["allOf", "anyOf"]) {
      const parts = schema[keyword];
      if (Array.isArray(parts)) schema[keyword] = parts.map((part) => this.#convert(part));
    }
    if (isObject(schema.properties)) {
      const pairs = Object.entries(schema.properties as Record<string, Schema>);
      schema.properties = Object.fromEntries(pairs.map(([key, s]) => [key, this.#convert(s)]));
    }
    return nullable ? { if: { type: "null" }, else: schema } : schema;
  }

  #register(reference: string): string {
    const name = reference.slice(reference.lastIndexOf("/") + 1);
    if (!this.#added.has(name)) {
      this.#added.add(name);
      this.#ajv.addSchema(this.#convert(this.at([], { $ref: reference }) ?? {}), name);
    }
    return name;
  }
}

/** RFC 7386, in which GitHub writes what a later API version changes. */
export function mergePatch(target: unknown, patch: unknown): unknown {
  if (!isObject(patch)) return patch;
  const result = isObject(target) ? { ...target } : {};
  for (const [key, value] of Object.entries(patch)) {
    if (value === null) delete result[key];
    else result[key] = mergePatch(result[key], value);
  }
  return result;
}
