import { describe, expect, test } from "vitest";
import { DEFAULT_CONFIG } from "../../src/config/schema.js";
import { configOf, problemsOf, template } from "./helpers.js";

describe("values as people type them", () => {
  test.each([
    ["", {}],
    ["# only a comment\n", {}],
    ["---\nsignoff: Yes\n---\n", { signoff: true }],
    ["pre_merge_check: OFF", { pre_merge_check: false }],
    ["signoff:\u00A0true", { signoff: true }],
    ["auto_merge: Squash", { auto_merge: "squash" }],
    ["auto_merge: no", {}],
    ["pull_title:\nadd_labels: ~\nlabel_pattern: ''\nbranches: null\n_extends:", {}],
    ["add_labels: no", { add_labels: ["no"] }],
    ["add_labels: a b, c,", { add_labels: ["a b", "c"] }],
    ["add_labels:\n- a, b\n-\n- 1.10", { add_labels: ["a, b", "1.10"] }],
    ["add_reviewers: @one, @two three", { add_reviewers: ["one", "two", "three"] }],
    ["add_assignees: [@one, 007]", { add_assignees: ["one", "007"] }],
    ["add_team_reviewers:\n- @org/a\n- org/b\n- c", { add_team_reviewers: ["a", "b", "c"] }],
    ["skip_on_conflict: a.{x,y}, b", { skip_on_conflict: ["a.{x,y}", "b"] }],
    ["skip_on_conflict:\n- *.md\n- **/x", { skip_on_conflict: ["*.md", "**/x"] }],
    ["skip_on_conflict: |\n  a b\n  c\n", { skip_on_conflict: ["a b", "c"] }],
    ["review_paths: db/{a,b}/**, *.sql", { review_paths: ["db/{a,b}/**", "*.sql"] }],
    ["branches:\n  1.10: 2.20", { branches: { "1.10": "2.20" } }],
    ["add_reviewers: &a [x]\nadd_assignees: *a", { add_reviewers: ["x"], add_assignees: ["x"] }],
    ["branches:\n  a: b, c,", { branches: { a: ["b", "c"] } }],
    ["maintained_branches: v*, lts", { maintained_branches: { branches: ["v*", "lts"] } }],
    ["maintained_branches: []", {}],
    [
      "maintained_branches:\n  branches: v*\n  newest: 2",
      { maintained_branches: { branches: ["v*"], newest: 2 } },
    ],
    ["command_apps: A, @b, c[BOT]", { command_apps: ["a[bot]", "b[bot]", "c[bot]"] }],
    ["status_labels: on", { status_labels: true }],
    ["status_labels:\n  done: No\n  pending:", { status_labels: { done: false } }],
    ["pull_title: >\n  %{ pull_title }\n", { pull_title: template("%{ pull_title }") }],
  ])("%j", async (yaml, expected) => {
    expect(await configOf(yaml)).toEqual({ ...DEFAULT_CONFIG, ...expected });
  });

  test("a legacy encoding matters only in a value", async () => {
    const config = await configOf(Buffer.from("# café\nsignoff: true", "latin1"));
    expect(config.signoff).toBe(true);
    expect(await problemsOf(Buffer.from("\nadd_labels: café", "latin1"))).toMatchObject([
      { line: 2, message: expect.stringContaining("Save the file as UTF-8") },
    ]);
  });
});

describe("a problem has its line and its remedy", () => {
  test.each([
    ["add_lables: x", 1, '"add_lables". The nearest valid key is "add_labels"'],
    ["labels:", 1, '"add_labels"'],
    ["autoMerge: squash", 1, '"auto_merge"'],
    ["extends: other", 1, '"_extends"'],
    ["__proto__: {signoff: true}", 1, "Unknown key"],
    ["status_labels:\n  conflicts: x", 2, 'nearest valid key is "conflict"'],
    ["status_labels:\n  done: [x]", 2, "takes a label or false"],
    ["status_labels: maybe", 1, "true, false, or a map"],
    ["status_labels:\n  done: merged", 2, "%{target_branch} once"],
    ["status_labels:\n  done: backport %{target_branch}", 2, "asks for a backport"],
    ["auto_merge: true", 1, "false, merge, squash, rebase"],
    ["signoff: maybe", 1, "true or false"],
    ["signoff: yes\nsignoff: no", 2, "twice"],
    ["signoff:true", 1, "a space after the colon"],
    ["```yaml\nsignoff: yes\n```", 1, "Markdown fence"],
    ["- signoff", 1, "key: value"],
    ["signoff: yes\n---\nsignoff: no", 3, "second document"],
    ["branches:\n\ta: b", 2, "tabs"],
    ["label_pattern: '('", 1, "unterminated group"],
    ["label_pattern: backport", 1, "needs a group"],
    ['label_pattern: "(\\d)"', 1, "single quotes"],
    ["branches:\n  a: b\n  '[': c", 3, "regular expression"],
    ["branches:\n  a: b\n  '(x)': $2", 3, "its pattern lacks"],
    ["branches:\n  a: b c", 2, "no valid branch name"],
    ["branches:\n  a: [b, $1]", 2, "its pattern lacks"],
    ["branches:\n  a: []", 2, "a branch name or a list"],
    ["branches:\n  a:", 2, "a branch name or a list"],
    ["branches:\n  a: {b: c}", 2, "a branch name or a list"],
    ["maintained_branches:\n  newest: 2", 1, "needs globs under branches"],
    ["maintained_branches:\n  branches: v*\n  newest: 0", 3, "whole number"],
    ["maintained_branches:\n  branches: v*\n  newest: two", 3, "whole number"],
    ["maintained_branches:\n  branches: v*\n  latest: 2", 3, 'key is "newest"'],
    ["maintained_branches: ^v.*", 1, "not regular expressions"],
    ["command_apps: Release Helper", 1, "name in their address"],
    ["branches: [v1, v2]", 1, "must map patterns"],
    ["pull_title: '%{pull_titel}'", 1, "Did you mean %{pull_title}?"],
    ["pull_title: '{{ title }}'", 1, "not written as"],
    ["pull_title: $pull_title", 1, "not written as"],
    ["pull_title: [%{target_branch}] %{pull_title}", 1, "quote"],
    ["pull_title: “x”", 1, "typographic"],
    ["pull_description: Backport of #%{pull_number}", 1, "starts a comment"],
    ["pull_description: #%{pull_number}", 1, "starts a comment"],
    ["branch_name: bp-%{pull_number}", 1, "its own branch"],
    ["branch_name: bp %{pull_number}-%{target_branch}", 1, "valid branch name"],
    ["allowed_target_branches:\n- a\n- !b", 3, "single quotes"],
    ["allowed_target_branches: ^v.*", 1, "not regular expressions"],
    ["add_reviewers:\n- a\n- org/team", 3, "add_team_reviewers"],
    ["add_reviewers: *reviewers", 1, "no anchor"],
    [`add_labels: ${"x".repeat(51)}`, 1, "50 characters"],
    ["_extends: a/b:../../c.yml", 1, "owner/repo:path.yml"],
  ])("%j", async (yaml, line, message) => {
    expect(await problemsOf(yaml)).toEqual([
      { file: ".github/backport.yml", line, message: expect.stringContaining(template(message)) },
    ]);
  });

  test("all of them at once, in order", async () => {
    const problems = await problemsOf("what: 1\nsignoff: 2\nlabel_permission: 3");
    expect(problems.map(({ line }) => line)).toEqual([1, 2, 3]);
  });
});
