// What is generated from the schema. `npx vitest run test/config/reference.test.ts -u` writes it.
import { z } from "zod";
import { fileSchema } from "./schema.js";

type JsonSchema = z.core.JSONSchema.JSONSchema;

/** backport.schema.json, for editors. It allows the shorthands that the reader does. */
export function jsonSchema(): JsonSchema {
  const properties = settings().map(([key, { description, default: fallback, ...shape }]) => [
    key,
    { description, default: fallback, anyOf: [...spellings(shape), { type: "null" }] },
  ]);
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "Backporter's .github/backport.yml",
    type: ["object", "null"],
    properties: Object.fromEntries(properties),
    additionalProperties: false,
  };
}

/** The table of keys in docs/configuration.md. A key's default shows its type. */
export function referenceTable(): string {
  const rows = settings().map(
    ([key, shape]) => `| \`${key}\` | ${defaultOf(shape)} | ${shape.description} |`,
  );
  return ["| Key | Default | Meaning |", "|---|---|---|", ...rows].join("\n");
}

function settings(): [string, JsonSchema][] {
  const { properties = {} } = z.toJSONSchema(fileSchema, { target: "draft-7" });
  return Object.entries(properties).flatMap(([key, shape]) =>
    typeof shape === "object" ? [[key, shape]] : [],
  );
}

// An editor reads an unquoted 1.10 as a number, and yes as a word.
function spellings(shape: JsonSchema): JsonSchema[] {
  const text: JsonSchema = { type: ["string", "number"] };
  if (shape.anyOf) return shape.anyOf.flatMap(spellings);
  if (shape.type === "array") return [{ type: "array", items: text }, text];
  if (shape.type === "boolean") return [shape, { enum: ["yes", "no", "on", "off"] }];
  const names: JsonSchema = { anyOf: spellings({ type: "array" }) };
  if (shape.propertyNames) return [{ type: "object", additionalProperties: names }];
  if (!isListOrMap(shape)) return [shape];
  const properties = { branches: names, newest: { type: "integer", minimum: 1 } } as const;
  return [names, { ...shape, properties }];
}

/** Whether a list by itself is short for this map's `branches`. */
function isListOrMap(shape: JsonSchema): boolean {
  return shape.properties?.branches !== undefined;
}

function defaultOf({ default: fallback }: JsonSchema): string {
  if (Array.isArray(fallback)) return "`[]`";
  if (fallback === undefined || typeof fallback === "object") return "none";
  const text = String(fallback);
  return text.includes("\n") ? "see [Templates](#templates)" : `\`${text}\``;
}
