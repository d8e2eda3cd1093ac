import { readdirSync, readFileSync } from "node:fs";
import { join, relative, resolve, sep } from "node:path";
import { expect, test } from "vitest";

const SOURCE = resolve(import.meta.dirname, "../src");
const page = readFileSync(join(SOURCE, "../docs/architecture.md"), "utf8");
const folders = [
  ...page
    .split("## Folders")[1]
    .split("\n## ")[0]
    .matchAll(/^\| `(\w+)` /gm),
].map(([, folder]) => folder);

const imports = readdirSync(SOURCE, { recursive: true, encoding: "utf8" })
  .filter((file) => file.endsWith(".ts") && file.includes(sep))
  .flatMap((file) =>
    [...readFileSync(join(SOURCE, file), "utf8").matchAll(/(?:from |import\()"(\.[^"]+)"/g)].map(
      ([, path]) => ({
        file,
        imported: relative(SOURCE, resolve(SOURCE, file, "..", path)).replace(/\.js$/, ".ts"),
        from: file.split(sep)[0],
        to: relative(SOURCE, resolve(SOURCE, file, "..", path)).split(sep)[0],
      }),
    ),
  );

test("the architecture page lists every folder", () => {
  expect([...new Set(imports.map(({ from }) => from))].sort()).toEqual(folders.toSorted());
});

test("imports point down that list", () => {
  expect(imports.filter(({ from, to }) => folders.indexOf(to) < folders.indexOf(from))).toEqual([]);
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
