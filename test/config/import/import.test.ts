import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { stringify } from "yaml";
import { importConfig } from "../../../src/config/import/import.js";
import { isAllowed } from "../../../src/config/labels.js";
import { configOf, template } from "../helpers.js";

async function convert(text) {
  const result = importConfig(Buffer.from(text), "file");
  if (result.kind === "invalid") throw new Error(JSON.stringify(result.problems));
  const left = result.notCarried.map(({ key }) => key);
  return { result, left, config: await configOf(Buffer.from(result.yaml)) };
}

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

test.each([
  ['{\n"a": 1\n"b": 2}', 3, "comma expected"],
  ["jobs: {}", undefined, "neither"],
  [`{"a":${"[".repeat(100_000)}`, undefined, "too deeply"],
  ["#".repeat(300_000), undefined, "256 KiB"],
])("refuses what it can't read, %#", (text, line, message) => {
  expect(importConfig(Buffer.from(text), "file").problems).toEqual([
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
          const { problems = [] } = importConfig(Buffer.from(file), "file");
          expect(problems.filter((problem) => problem.file !== "file")).toEqual([]);
        }
      },
    ),
    { seed: 1, numRuns: 500 },
  );
});
