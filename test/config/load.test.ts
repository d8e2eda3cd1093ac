import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { MAX_CONFIG_BYTES, MAX_CONFIG_FILES } from "../../src/config/load.js";
import { DEFAULT_CONFIG } from "../../src/config/schema.js";
import { configOf, load, OWN, problemsOf } from "./helpers.js";

const OWNERS = "example/.github:.github/backport.yml";
const BASE = "example/base:.github/backport.yml";

describe("which file", () => {
  test.each([
    ["none", {}, []],
    ["the owner's", { [OWNERS]: "add_labels: owner" }, ["owner"]],
    ["its own first", { [OWN]: "add_labels: own", [OWNERS]: "add_labels: owner" }, ["own"]],
    ["an empty one opts out", { [OWN]: "", [OWNERS]: "add_labels: owner" }, []],
    ["a .yaml ending", { "example/product:.github/backport.yaml": "add_labels: a" }, ["a"]],
    ["the owner's extends", { [OWNERS]: "_extends: base", [BASE]: "add_labels: b" }, ["b"]],
  ])("%s", async (_, files, labels) => {
    expect(await configOf(files)).toEqual({ ...DEFAULT_CONFIG, add_labels: labels });
  });
});

describe("_extends", () => {
  test("joins lists, merges maps and replaces the rest, along a chain", async () => {
    const config = await configOf({
      [OWN]: "_extends: base\nadd_labels: c\nsignoff: no\nbranches: {x: own}\nadd_reviewers:",
      [BASE]: "_extends: other/repo:ci/bp.yaml\nadd_labels: b, c\nbranches: {y: base, x: base}",
      "other/repo:ci/bp.yaml": "add_labels: a\nsignoff: yes\nauto_merge: merge\nadd_reviewers: r",
    });
    expect(config).toEqual({
      ...DEFAULT_CONFIG,
      add_labels: ["a", "b", "c"],
      auto_merge: "merge",
      branches: { x: "own", y: "base" },
    });
    expect(Object.keys(config.branches)).toEqual(["x", "y"]);
  });

  test.each([
    ["a missing file", { [OWN]: "\n_extends: base" }, "does not exist"],
    ["itself", { [OWN]: "\n_extends: Example/Product" }, "leads back"],
    ["a loop", { [OWN]: "_extends: base", [BASE]: "\n_extends: product" }, "leads back"],
  ])("refuses %s", async (_, files, message) => {
    expect(await problemsOf(files)).toMatchObject([
      { line: 2, message: expect.stringContaining(message) },
    ]);
  });

  test("stops at the limit of a chain", async () => {
    const chain = (length) =>
      Object.fromEntries(
        Array.from({ length }, (_, index) => [
          index === 0 ? OWN : `example/r${index}:.github/backport.yml`,
          index === length - 1 ? "signoff: yes" : `_extends: r${index + 1}`,
        ]),
      );
    expect((await configOf(chain(MAX_CONFIG_FILES))).signoff).toBe(true);
    expect((await problemsOf(chain(MAX_CONFIG_FILES + 1)))[0].message).toContain("chain");
  });

  test.each([
    "hidden: hidden",
    "signoff: hidden",
    "label_pattern: 'hidden: (hidden'",
    "branches: {'hidden(': hidden}",
    "add_reviewers: hidden!",
    "a: !hidden b",
    "a: *hidden",
    "hidden",
    "_extends: hidden",
  ])("does not quote another repository's %j", async (content) => {
    const problems = await problemsOf({ [OWN]: "_extends: base", [BASE]: content });
    expect(problems).toMatchObject([{ file: BASE, line: 1 }]);
    expect(JSON.stringify(problems)).not.toContain("hidden");
  });
});

describe("limits", () => {
  const bomb = Array.from({ length: 40 }, (_, n) => `k${n + 1}: &a${n + 1} [*a${n}, *a${n}]`);

  test.each([
    ["size", "#".repeat(MAX_CONFIG_BYTES + 1), "32 KiB"],
    ["an alias bomb", ["k0: &a0 x", ...bomb, "add_labels: *a40"].join("\n"), "Unknown key"],
    ["an alias to itself", "add_labels: &a [*a]", "no anchor"],
    ["many aliases", `add_labels: [&a x${", *a".repeat(101)}]`, "100 aliases"],
    ["nesting", `add_labels: ${"[".repeat(50)}${"]".repeat(50)}`, "too deeply"],
    ["nesting past the stack", `a: ${"[".repeat(15_000)}${"]".repeat(15_000)}`, "too deeply"],
    ["nested lists past the stack", `${"- ".repeat(15_000)}x\na: b`, "too deeply"],
  ])("%s", async (_, yaml, message) => {
    const problems = await problemsOf(yaml);
    expect(problems[0].message).toContain(message);
    expect(problems.length).toBeLessThanOrEqual(20);
  });

  test("any text gives a configuration or a problem with a line", async () => {
    const keys = ["branches", "status_labels", "add_labels", "pull_title", "done", "_extends"];
    const piece = fc.constantFrom(...keys, ": ", ": ", "\n", "\n  ", "- ", ..."[]{}*&!'\"#@|?,a(");
    await fc.assert(
      fc.asyncProperty(fc.array(piece, { maxLength: 12 }), async (pieces) => {
        const result = await load({ [OWN]: pieces.join("") });
        if (result.kind === "invalid") expect(result.problems[0].line).toBeGreaterThan(0);
        else expect(result.config).toHaveProperty("on_conflict", "comment");
      }),
      { seed: 1, numRuns: 2000 },
    );
  });
});
