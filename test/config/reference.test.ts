// After a change to the schema: npx vitest run test/config/reference.test.ts -u
import { readFileSync } from "node:fs";
import { Ajv } from "ajv";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { parseCommands } from "../../src/config/commands.js";
import { mapBranchNames, targetsOfLabel } from "../../src/config/labels.js";
import { jsonSchema, referenceTable } from "../../src/config/reference.js";
import { DEFAULT_CONFIG } from "../../src/config/schema.js";
import { importConfig } from "../../src/tools/import/import.js";
import { configOf } from "./helpers.js";

const page = (name) => readFileSync(new URL(`../../docs/${name}`, import.meta.url), "utf8");
const fitsSchema = new Ajv({ allowUnionTypes: true }).compile(jsonSchema());

test("backport.schema.json is up to date", async () => {
  await expect(`${JSON.stringify(jsonSchema(), null, 2)}\n`).toMatchFileSnapshot(
    "../../backport.schema.json",
  );
});

test("the table of keys is up to date", async () => {
  const current = page("configuration.md").replace(
    /(?<=<!-- keys: .*\n)[\s\S]*(?=<!-- end of keys)/,
    () => `\n${referenceTable()}\n\n`,
  );
  expect(current).toContain("| `pre_merge_check` |");
  await expect(current).toMatchFileSnapshot("../../docs/configuration.md");
});

test("the table names every choice of a key", () => {
  const rows = referenceTable().split("\n");
  for (const [key, { anyOf }] of Object.entries(jsonSchema().properties)) {
    const row = rows.find((line) => line.startsWith(`| \`${key}\` |`));
    const choices = anyOf.flatMap((shape) => (shape.type === "string" && shape.enum) || []);
    for (const choice of choices) expect(row).toContain(`\`${choice}\``);
  }
});

test("the page shows the default description", async () => {
  const [example] = /^pull_description: \|[^`]*`.*`[^`]*/m.exec(page("configuration.md"));
  expect(await configOf(example)).toEqual(DEFAULT_CONFIG);
});

test.each(["add_lables: a", "auto_merge: true", "status_labels: {merged: a}"])(
  "an editor flags %j",
  (yaml) => expect(fitsSchema(parse(yaml))).toBe(false),
);

describe.each(["configuration.md", "migration.md"])("the examples of %s", (name) => {
  const EXAMPLE =
    /^```(?<kind>.+)\n(?<code>[\s\S]*?)^```|^(?:\| [^`|\n]+ )?\| `(?<request>.+?)` \| (?<row>.*)/gm;
  const sections = page(name)
    .split(/^## /m)
    .map((text) => [text.split("\n")[0], text])
    .filter(([, text]) => text.includes("```") || text.includes("| Asks for |"));

  test.each(sections)("%s", async (_, text) => {
    let config = DEFAULT_CONFIG;
    let imported: string | undefined;
    for (const { groups } of text.matchAll(EXAMPLE)) {
      const { kind, code, request, row } = groups;
      if (kind === "yaml") {
        if (imported) expect(code).toBe(imported);
        expect(fitsSchema(parse(code))).toBe(true);
        config = await configOf({
          "example/product:.github/backport.yml": code,
          "example/.github:.github/backport.yml": "",
        });
      } else if (kind && kind !== "sh") {
        const result = importConfig([{ name: "example", bytes: Buffer.from(code) }]);
        expect(result).toMatchObject({ kind: "imported", notCarried: [] });
        imported = result.yaml;
      } else if (request && text.includes("| Asks for |")) {
        const [asked, otherwise] = row.split("|");
        const targets = targetsOfLabel(request, config);
        const names = request.startsWith("/")
          ? parseCommands(request)[0].targets.flatMap((target) => mapBranchNames(target, config))
          : targets.map((target) => target.name);
        expect(names.map((target) => `\`${target}\``).join(", ") || "nothing").toBe(asked.trim());
        if (otherwise.trim()) expect(targets[0].onlyIfBranch).toBe(otherwise.includes("nothing"));
      }
    }
  });
});
