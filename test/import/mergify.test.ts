import { expect, test } from "vitest";
import { stringify } from "yaml";
import { isAllowed, maintainedBranches, targetsOfMilestone } from "../../src/config/labels.js";
import { template } from "../config/helpers.js";
import { convert } from "./helpers.js";

const rule = (conditions, backport) => ({
  name: "port",
  conditions,
  actions: { backport: Array.isArray(backport) ? { branches: backport } : backport },
});
const file = (...rules) => stringify({ pull_request_rules: rules });

test("each label asks for the branches of all its rules", async () => {
  const { asks, left, result } = await convert(
    file(
      rule(["merged", 'label="Fix (LTS)"'], ["1.10"]),
      rule([{ or: ["label = fix (lts)", "label=c++"] }, "-draft"], ["2.0"]),
      rule(["label~=^sec"], ["3.0"]),
      { ...rule(["label=old"], ["0.1"]), disabled: { reason: "over" } },
      { name: "merge", conditions: ["check-success=ci"], actions: { merge: null } },
    ),
  );
  expect(["fix (LTS)", "c++", "security", "old"].map(asks)).toEqual([
    ["1.10", "2.0"],
    ["2.0"],
    ["3.0"],
    [],
  ]);
  expect([left, result.labelsAlreadyWork]).toEqual([[], false]);
});

test("labels of a built-in form need no rules", async () => {
  const { config, result } = await convert(file(rule(["label=backport-1.x"], ["1.x"])));
  expect([config.branches, result.labelsAlreadyWork]).toEqual([{}, true]);
});

test("what every rule needs becomes a gate, and the rest a warning", async () => {
  const { config, result, asks } = await convert(
    file(
      rule(["label=backport ok", "label=to 1.0", "label!=hold", "base=main"], ["v1.0"]),
      rule(
        ["label=backport ok", "label=to 2.0", "-label=Hold", "base~=^next/", "label!=big"],
        ["v2.0"],
      ),
      rule(
        ["label=backport ok", "label=to 3.0", { not: "label=hold" }, "base=main", "files~=^src"],
        ["v3.0"],
      ),
    ),
  );
  expect(config).toMatchObject({ require_labels: ["backport ok"], skip_labels: ["hold"] });
  expect(asks("to 2.0")).toEqual(["v2.0"]);
  expect(
    ["main", "next/a/b", "v1.0"].map((base) => isAllowed(base, config.allowed_source_branches)),
  ).toEqual([true, true, false]);
  expect(result.notCarried.map(({ reason }) => reason)).toEqual([
    expect.stringContaining("`label!=big`"),
    expect.stringContaining("`files~=^src`"),
    ...Array(3).fill(expect.stringContaining("now also backports")),
  ]);
});

test("a label in a legacy encoding costs only its own rule", async () => {
  const text = file(rule(["label=à porter"], ["1.x"]), rule(["label=lts"], ["2.x"]));
  const { config, result } = await convert(Buffer.from(text, "latin1"));
  expect(config.branches).toEqual({ lts: "2.x" });
  expect(result.notCarried).toMatchObject([{ reason: expect.stringContaining("as UTF-8") }]);
});

test("a rule with no label is reported", async () => {
  const { result } = await convert(file(rule(["base=main"], ["1.x"])));
  expect(result).toMatchObject({
    labelsAlreadyWork: false,
    notCarried: [{ key: "rule `port`", reason: expect.stringContaining("no label") }],
  });
});

test.each([
  ["^stable/.*", ["stable/1.2", "stable/a/b"]],
  ["^(v|stable/)\\d+\\.\\d+$", ["stable/1.2", "v1.10"]],
  ["v1", ["v1.10", "v1.x"]],
  ["^v(?!0)", []],
])("the regex %s", async (pattern, expected) => {
  const { config, asks, left } = await convert(file(rule(["label=lts"], { regexes: [pattern] })));
  const branches = ["main", "stable/1.2", "stable/a/b", "v1.10", "v1.x"];
  expect(maintainedBranches(config, branches).sort()).toEqual(expected);
  expect([asks("lts"), left.length]).toEqual(expected.length > 0 ? [["all"], 0] : [[], 1]);
});

test("options come from the defaults, from anchors and from the rule", async () => {
  const { config, left, asks } = await convert(`
shared:
  options: &options
    labels: [ported]
    ignore_conflicts: False
defaults:
  actions:
    backport:
      title: "{{title}} [{{ destination_branch }}]"
      assignees: ["{{ author }}", keeper]
commands_restrictions:
  backport:
    conditions:
      - or: [sender-permission>=write, "sender=helper[bot]"]
pull_request_rules:
  - name: port
    conditions:
      - label=kind: stable
    actions:
      backport:
        <<: *options
        branches: [1.10]
        body: "{% if body %}{{ body }}{% endif %}"
`);
  expect(config).toMatchObject({
    pull_title: template("%{pull_title} [%{target_branch}]"),
    add_labels: ["ported"],
    add_assignees: ["keeper"],
    add_author_as_assignee: true,
    on_conflict: "comment",
    command_apps: ["helper[bot]"],
  });
  expect([asks("kind: stable"), left]).toEqual([["1.10"], ["body"]]);
});

test("a file with no backport rule has nothing to convert", async () => {
  const { result } = await convert("queue_rules: [{name: default}]");
  expect(result.hasSettings).toBe(false);
  expect(result.differences[0]).toContain("no backport rule");
});

test("aliases that multiply are not followed to the end", async () => {
  const levels = Array.from({ length: 40 }, (_, n) => `  - &a${n + 1} [*a${n}, *a${n}]`);
  const { result } = await convert(`shared:\n  - &a0 merged\n${levels.join("\n")}
pull_request_rules: [{conditions: [label=a, *a40], actions: {backport: {branches: [b]}}}]`);
  expect(result.notCarried).toMatchObject([{ reason: expect.stringContaining("too complex") }]);
});

test.each([
  [
    "rules with different bases",
    [rule(["label=a", "base=main"], ["2.0"]), rule(["label=b", "base=2.0"], ["1.0"])],
    [/^`label=b` now also backports from `main` to `1.0`/],
  ],
  [
    "one label for a chain of branches",
    [rule(["label=a", "base=main"], ["2.0"]), rule(["label=a", "base=2.0"], ["1.0"])],
    [/^`label=a` now also backports from `main` to `1.0`/],
  ],
  [
    "rules that cover every base between them",
    [rule(["label=a", "base=main"], ["1.0"]), rule(["label=A", "base=next"], ["1.0"])],
    [],
  ],
  [
    "a base within another rule's pattern",
    [rule(["label=a", "base~=^dev/"], ["1.0"]), rule(["label=b", "base=dev/x"], ["2.0"])],
    [/^`label=b` now also backports from `dev\/\*\*` to `2.0`/],
  ],
  [
    "two bases that must both hold",
    [rule(["label=a", "base~=^dev/", "base=dev/x"], ["1.0"])],
    [/no longer depend on `base~=\^dev\/`/],
  ],
])("says what is now allowed for %s", async (_, rules, expected) => {
  const { result } = await convert(file(...rules));
  expect(result.notCarried.map(({ reason }) => reason)).toEqual(
    expected.map((text) => expect.stringMatching(text)),
  );
});

test("says when two files' bases become one list", async () => {
  const onBase = (base) => file(rule([`label=${base}`, `base=${base}`], ["1.0"]));
  const { result } = await convert(onBase("main"), onBase("next"));
  expect(result.differences).toContainEqual(expect.stringContaining("differ in allowed_source"));
});

test("a milestone asks, and a label beside it is a gate", async () => {
  const { config, left } = await convert(
    file(
      rule(["milestone=3.5.x", "label=backport"], ["stable/3.5"]),
      rule(["milestone~=^LTS ", "label=backport"], ["2.0", "1.0"]),
    ),
  );
  const asks = (title) => targetsOfMilestone({ title }, config).map(({ name }) => name);
  expect(["3.5.x", "LTS 4", "3.6.x"].map(asks)).toEqual([["stable/3.5"], ["2.0", "1.0"], []]);
  expect([config.require_labels, left]).toEqual([["backport"], []]);
});

test.each(["milestone!=next", "milestone=soon", "milestone"])(
  "%s beside a label that names the version is reported",
  async (condition) => {
    const { config, result } = await convert(file(rule(["label=to 1.0", condition], ["1.0"])));
    expect(config.milestone_requests).toBe(false);
    expect(result.notCarried).toMatchObject([{ reason: expect.stringContaining(condition) }]);
  },
);

test.each([
  ["label~=^to-(all|stable)$", "v2", ["may match several"]],
  ["label~=^to-(all|stable)$", "v1", []],
  ["label=to-all", "v2", ["`label=to-all` also matches"]],
  ["label=to-stable", "v2", []],
])("beside a pattern for v1, %s for %s warns of %j", async (condition, branch, warnings) => {
  const { result } = await convert(
    file(rule(["label~=^to-(all|lts)$"], ["v1"]), rule([condition], [branch])),
  );
  expect(result.notCarried.map(({ reason }) => reason)).toEqual(
    warnings.map((text) => expect.stringContaining(text)),
  );
});
