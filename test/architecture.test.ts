import { readdirSync, readFileSync } from "node:fs";
import { join, relative, resolve, sep } from "node:path";
import { describe, expect, test } from "vitest";

const SOURCE = resolve(import.meta.dirname, "../src");
const page = readFileSync(join(SOURCE, "../docs/architecture.md"), "utf8");

/** The first column of the table under a heading. */
function listedUnder(heading) {
  const section = page.split(`## ${heading}\n`)[1].split("\n## ")[0];
  return [...section.matchAll(/^\| `([\w.-]+)` /gm)].map(([, name]) => name);
}

const imports = readdirSync(SOURCE, { recursive: true, encoding: "utf8" })
  .filter((file) => file.endsWith(".ts") && file.includes(sep))
  .flatMap((file) =>
    [...readFileSync(join(SOURCE, file), "utf8").matchAll(/(?:from |import\()"(\.[^"]+)"/g)].map(
      ([, path]) => ({
        file,
        imported: relative(SOURCE, resolve(SOURCE, file, "..", path)).replace(/\.js$/, ".ts"),
      }),
    ),
  );

describe.each([
  ["Folders", ""],
  ["Inside `backport`", `backport${sep}`],
])("the architecture page's table %s", (heading, prefix) => {
  const layers = listedUnder(heading);
  const layerOf = (path) => path.slice(prefix.length).split(sep)[0];
  const inside = imports.filter(({ file }) => file.startsWith(prefix));

  test("lists every part", () => {
    expect([...new Set(inside.map(({ file }) => layerOf(file)))].sort()).toEqual(layers.toSorted());
  });

  test("has imports point down", () => {
    const rank = (path) => layers.indexOf(layerOf(path));
    const upward = inside.filter(
      ({ file, imported }) => imported.startsWith(prefix) && rank(imported) < rank(file),
    );
    expect(upward).toEqual([]);
  });
});

test("the folders that read and decide use no function that writes to GitHub", () => {
  const textOf = (file) => readFileSync(join(SOURCE, file), "utf8");
  const writers = readdirSync(join(SOURCE, "github"))
    .flatMap((file) => textOf(join("github", file)).split(/^export /m))
    .filter((part) => /\bapi\.(?:write|writeOnce|mutate)\(/.test(part))
    .flatMap((part) => /^(?:async )?function (\w+)/.exec(part)?.[1] ?? []);
  expect(writers).toEqual(expect.arrayContaining(["addComment", "enableAutoMerge"]));
  const readers = imports
    .map(({ file }) => file)
    .filter((file) => /^backport.(?:facts|rules|conflicts|requests|evidence)\b/.test(file));
  const forbidden = new RegExp(`\\b(?:${writers.join("|")}|publishPick|openBackport)\\(`);
  expect(readers.filter((file) => forbidden.test(textOf(file)))).toEqual([]);
});

test("no imports go round in a circle, not even those of types", () => {
  // Takes away the imports of files that import nothing, until only circles are left.
  let rest = imports;
  for (let before = -1; rest.length !== before; ) {
    before = rest.length;
    const importers = new Set(rest.map(({ file }) => file));
    rest = rest.filter(({ imported }) => importers.has(imported));
  }
  expect(rest.map(({ file, imported }) => `${file} -> ${imported}`)).toEqual([]);
});
