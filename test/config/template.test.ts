import { expect, test } from "vitest";
import { DEFAULT_CONFIG } from "../../src/config/schema.js";
import {
  fillTemplate,
  issueRefs,
  sourceOfBranch,
  stripBackportPrefix,
} from "../../src/config/template.js";
import { configOf, template } from "./helpers.js";

test("fills every use in one pass, and values stay text", () => {
  const values = { pull_title: template("%{pull_number} $& $1"), pull_number: "7" };
  expect(fillTemplate(template("%{pull_title}|%{pull_number}|%{pull_number}"), values)).toBe(
    template("%{pull_number} $& $1|7|7"),
  );
});

test.each([
  ["Fixes #1, #2 and org/repo#3.\r\n(#4) #1", "#1 #2 org/repo#3 #4"],
  ["See https://github.com/org/repo/issues/5/", "org/repo#5"],
  ["a#1 #2b #3-heading &#38; https://example.com/a/b#6 <!-- Fixes #123 -->", ""],
  [null, ""],
])("issueRefs(%j)", (body, refs) => expect(issueRefs(body)).toBe(refs));

test.each([
  ["", "[Backport v2] [backport v3] Fix", undefined, "Fix"],
  ["", "[Backport v2] [docs] Fix", "v2", "[docs] Fix"],
  ["", "[Backport v2]", "v2", "[Backport v2]"],
  ["[%{target_branch}] %{pull_title}", "[v2] [docs] Fix", "v2", "[docs] Fix"],
  ["[%{target_branch}] %{pull_title}", "[docs] Fix", "main", "[docs] Fix"],
  ["[%{target_branch}] %{pull_title}", "[docs] Fix", undefined, "[docs] Fix"],
  ["[%{target_branch}] %{pull_title}", "[v2] [Backport v3] Fix", "v2", "Fix"],
  ["%{pull_title} (backport #%{pull_number})", "Fix (backport #1) (backport #2)", "v2", "Fix"],
  ["%{pull_title} (#%{pull_number})", "Fix (#1)", "main", "Fix (#1)"],
  ["Backport to %{target_branch}", "Backport to v2", "v2", "Backport to v2"],
])("with the title %j, %j on %s", async (pullTitle, title, base, expected) => {
  const config = await configOf(`pull_title: '${pullTitle}'`);
  expect(stripBackportPrefix(title, config, base)).toBe(expected);
});

test("sourceOfBranch reads the number from a name that fits", async () => {
  expect(sourceOfBranch("backport-12-to-release/3-to-4", DEFAULT_CONFIG)).toBe(12);
  expect(sourceOfBranch("my-backport-12-to-v1", DEFAULT_CONFIG)).toBeUndefined();
  const config = await configOf("branch_name: bp.%{target_branch}-%{pull_number}");
  expect(sourceOfBranch("bp.release-3-12", config)).toBe(12);
  expect(sourceOfBranch("bpXrelease-12", config)).toBeUndefined();
});
