import { stripVTControlCharacters } from "node:util";
import { expect, it } from "vitest";
import { code, fence, folded, paragraphs, table } from "../../src/report/markdown.js";
import { renderScene } from "../../src/tools/demo/render-scene.js";

const PLAIN = { width: 40, hasColour: false };

const comment = {
  kind: "comment",
  pull: 1,
  markdown: paragraphs(
    "**Do this** first, then `/backport v1 --with #2` and nothing else.",
    table(["Target", "Backport"], [[code("a|b"), "#3 is open."]]),
    folded(["<v1>"], "the conflict", fence("-<b>\n+| x |", "diff")),
    "<!-- backporter:status:v1 AAAA -->",
  ),
};

it("lists tables, opens folds, drops markers, and keeps code and commands whole", () => {
  expect(renderScene(PLAIN, comment).split("\n").slice(1)).toEqual([
    "│ Do this first, then",
    "│ `/backport v1 --with #2` and nothing",
    "│ else.",
    "│",
    "│ - `a|b`: #3 is open.",
    "│",
    "│ ▾ <v1>: the conflict",
    "│",
    "│     -<b>",
    "│     +| x |",
  ]);
});

it("gives each cell of a wide table its heading", () => {
  const markdown = table(["File", "Take", "Keep"], [["a.txt", code("--theirs"), code("--ours")]]);
  expect(
    renderScene(PLAIN, { ...comment, markdown })
      .split("\n")
      .slice(1),
  ).toEqual(["│ - a.txt", "│   - Take: `--theirs`", "│   - Keep: `--ours`"]);
});

it("changes nothing but the colour on a terminal", () => {
  const coloured = renderScene({ ...PLAIN, hasColour: true }, comment);
  expect(coloured).toContain("\u001b[31m-<b>");
  expect(stripVTControlCharacters(coloured)).toBe(renderScene(PLAIN, comment));
});

it("shortens a long diff, and spells out a repository's control characters", () => {
  const diff = "+\u001b[2J\n".repeat(100);
  const text = renderScene(PLAIN, { kind: "backport", pull: 2, title: "\u0007", diff });
  expect(text).toMatch(/"\\x07":\n(│ \+\\x1b\[2J\n){40}│ \[60 more lines/);
});
