import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { stringify } from "yaml";
import { isAllowed } from "../../src/config/labels.js";
import { importConfig } from "../../src/tools/import/import.js";
import { template } from "../config/helpers.js";
import { convert } from "./helpers.js";

const workflow = (inputs, on = "pull_request_target") =>
  stringify({
    on,
    jobs: { a: { steps: [{ uses: "korthout/backport-action@v3", with: inputs }] } },
  });

describe("a backport-action workflow", () => {
  test("keeps the action's defaults", async () => {
    const { config, left } = await convert(workflow(undefined));
    expect(config).toMatchObject({
      label_pattern: "^backport ([^ ]+)$",
      add_author_as_assignee: false,
    });
    expect(left).toEqual([]);
  });

  test("carries inputs over, lists the rest and repeats no token", async () => {
    const { config, left, result } = await convert(
      workflow({
        github_token: "the-token",
        Add_Author_As_Assignee: true,
        add_team_reviewers: "org/a,b",
        auto_merge_enabled: "true",
        cherry_picking: "auto",
        target_branches: "v1 v2",
        pull_title: template("%{{ github.event.pull_request.title }}"),
        branch_name: "fixed",
        experimental: '{"downstream_repo": "x", "conflict_resolution": "fail"}',
      }),
    );
    expect(config).toMatchObject({
      add_author_as_assignee: true,
      add_team_reviewers: ["a", "b"],
      auto_merge: "merge",
      on_conflict: "comment",
    });
    expect(left.sort()).toEqual([
      "branch_name",
      "downstream_repo",
      "pull_title",
      "target_branches",
    ]);
    expect(JSON.stringify(result)).not.toContain("the-token");
  });

  test("a method alone does not turn auto-merge on", async () => {
    expect((await convert(workflow({ auto_merge_method: "squash" }))).config.auto_merge).toBe(
      false,
    );
  });

  test.each([
    [{ branches: ["main", "v**"] }, [true, true, true, false]],
    [{ "branches-ignore": "v1" }, [true, false, true, true]],
  ])("the filter %j limits the source branches", async (filter, allowed) => {
    const { config } = await convert(workflow({}, { pull_request: filter }));
    const branches = ["main", "v1", "v1/a", "topic"];
    expect(branches.map((name) => isAllowed(name, config.allowed_source_branches))).toEqual(
      allowed,
    );
  });
});

describe("a .backportrc.json", () => {
  test("carries options over, under old names too, and lists the rest", async () => {
    const { config, left, result } = await convert(`/* settings */ {
      "accessToken": "the-token", "fork": false, "draft": false,
      "branches": ["1.x"], "labels": ["1.10", "to-{{targetBranch}}"],
      "branchLabelMapping": { "(": "x", "^v(.+)$": "$1" },
      "prTitle": "{commitMessages} ({{ targetBranch }})",
      "prDescription": "{{#each commits}}x{{/each}}",
      "reviewers": ["maintainer", "org/team"],
      "copySourcePRLabels": ["^a", "^b"],
      "commitConflicts": true, "autoAssign": true, // a trailing comma follows
    }`);
    expect(config).toMatchObject({
      add_labels: ["1.10"],
      branches: { "^v(.+)$": "$1" },
      pull_title: template("%{pull_title} (%{target_branch})"),
      add_reviewers: ["maintainer"],
      add_team_reviewers: ["team"],
      copy_labels_pattern: "^a|^b",
      on_conflict: "draft",
      add_author_as_assignee: true,
    });
    expect(left).toEqual(["branches", "labels", "branchLabelMapping.(", "prDescription"]);
    expect(JSON.stringify(result)).not.toContain("the-token");
  });
});

describe("Patchback's file", () => {
  test.each([
    ["target_branch_prefix: stable-", "backport-9", "stable-9", false],
    ["backport_label_prefix: 'backport '", "backport 8.x", "8.x", true],
    ["backport_label_prefix: 'port+ '\ntarget_branch_prefix: v", "port+ 2", "v2", false],
  ])("%j", async (text, label, branch, labelsAlreadyWork) => {
    const { asks, result } = await convert(text);
    expect(asks(label)).toEqual([branch]);
    expect(result).toMatchObject({ labelsAlreadyWork, notCarried: [] });
  });

  test("keeps a branch prefix that someone chose", async () => {
    const { config } = await convert("backport_branch_prefix: bp/");
    expect(config.branch_name).toBe(template("bp/%{target_branch}/pr-%{pull_number}"));
  });
});

test.each([
  ['{\n"a": 1\n"b": 2}', 3, "comma expected"],
  ["name: x", undefined, "neither"],
  ["# nothing yet", undefined, "empty"],
  ["signoff: true", undefined, "Backporter's own"],
  ["jobs: {a: {steps: [{run: ./backport.sh}]}}", undefined, "a script can't be converted"],
  [
    "jobs: {a: {steps: [{uses: x/cherry-picker@v1}]}}",
    undefined,
    "no importer for x/cherry-picker.",
  ],
  ["jobs: {a: {uses: x/y/backport.yml@v1}}", undefined, "only calls x/y/backport.yml."],
  [`{"a":${"[".repeat(100_000)}`, undefined, "too deeply"],
  ["#".repeat(300_000), undefined, "256 KiB"],
])("refuses what it can't read, %#", (text, line, message) => {
  expect(importConfig([{ name: "file", bytes: Buffer.from(text) }]).problems).toEqual([
    { file: "file", line, message: expect.stringContaining(message) },
  ]);
});

test("whatever the values, the result is a valid configuration", async () => {
  const keys = `branchLabelMapping prTitle prDescription backportBranchName labels reviewers signoff
    assignees copySourcePRLabels autoMerge autoMergeMethod conflictResolution label_pattern
    pull_title pull_description add_labels add_reviewers auto_merge_enabled experimental`;
  const text = fc.oneof(fc.string(), fc.constantFrom("null", "Null", "nULL", "~", "“a”", "*.md"));
  const value = fc.oneof(
    fc.jsonValue({ maxDepth: 1 }),
    text,
    fc.array(text),
    fc.dictionary(text, text),
  );
  await fc.assert(
    fc.asyncProperty(
      fc.dictionary(fc.constantFrom(...keys.split(/\s+/)), value),
      async (options) => {
        for (const file of [JSON.stringify(options), workflow(options)]) {
          // The workflow's own YAML may be refused; what was converted may not.
          const { problems = [] } = importConfig([{ name: "file", bytes: Buffer.from(file) }]);
          expect(problems.filter((problem) => problem.file !== "file")).toEqual([]);
        }
      },
    ),
    { seed: 1, numRuns: 500 },
  );
});

test.each([
  [
    ["label_pattern"],
    workflow({ label_pattern: "^port (.+)$" }),
    workflow({ label_pattern: "^lts (.+)$" }),
  ],
  [
    ["allowed_source_branches"],
    workflow({}, { pull_request: { branches: ["main"] } }),
    workflow({}),
  ],
  [["auto_merge"], workflow({}), workflow({ auto_merge_enabled: true })],
  [[], workflow({ add_labels: "a" }), workflow({ add_labels: "a" })],
])("two files differ in %j", async (keys, ...files) => {
  const { differences } = (await convert(...files)).result;
  expect(differences.flatMap((line) => /files differ in (\w+)/.exec(line)?.[1] ?? [])).toEqual(
    keys,
  );
});
