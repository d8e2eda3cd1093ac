import { expect, test } from "vitest";
import { parseConfigFile } from "../../src/config/file.js";
import {
  isAllowed,
  maintainedBranches,
  mapBranchNames,
  targetsOfLabel,
} from "../../src/config/labels.js";
import { configOf, template } from "./helpers.js";

const users = (count) => Array.from({ length: count }, (_, index) => `u${index + 1}`).join(", ");
const warningsOf = (text) =>
  parseConfigFile(Buffer.from(text), { name: "a.yml" }).warnings.map(({ message }) => message);

test.each([
  ["add_labels: a; b", /^add_labels reads "a; b" as one item. Put commas/],
  ["skip_labels: a | b", /^skip_labels reads "a \| b"/],
  ["require_labels: a，b", /^require_labels reads/],
  ["skip_on_conflict: NEWS;*.lock", /^skip_on_conflict reads/],
  ["allowed_source_branches: main next", /reads "main next" as one branch/],
  ["maintained_branches: [v1;v2]", /reads "v1;v2" as one branch/],
  ["branches: {lts: v1;v2}", /^branches reads "v1;v2" as one branch/],
  ["allowed_target_branches: origin/release/*", /own name starts with origin\//],
  ["allowed_target_branches: refs/tags/v*", /own name starts with refs\/tags\//],
  [`add_assignees: ${users(10)}`, /no room for u10: .* the author comes first/],
  [`add_assignees: ${users(11)}\nadd_author_as_assignee: no`, /no room for u11: /],
])("%j gets a warning", (text, expected) => {
  expect(warningsOf(text)).toEqual([expect.stringMatching(expected)]);
});

test.each([
  "add_labels: ['a; b']",
  "add_labels: good first issue, area/ci",
  "allowed_target_branches: 'v@(1|2), release/{a,b}'",
  `add_assignees: ${users(9)}, u1`,
  `add_assignees: ${users(10)}\nadd_author_as_assignee: no`,
])("%j gets none", (text) => expect(warningsOf(text)).toEqual([]));

test("a branch may be written as its ref, but a file's path stays", async () => {
  const config = await configOf(
    template(`
allowed_source_branches: refs/remotes/origin/main
allowed_target_branches: refs/heads/release/*, !refs/heads/release/0.*
maintained_branches: refs/heads/release/*
branches: { '^v(.+)$': refs/heads/release/$1, lts: [refs/heads/a, b] }
branch_name: refs/heads/port/%{pull_number}/%{target_branch}
review_paths: refs/heads/*`),
  );
  const targets = ["release/1.0", "release/0.9"];
  expect(targets.map((name) => isAllowed(name, config.allowed_target_branches))).toEqual([
    true,
    false,
  ]);
  expect(maintainedBranches(config, targets)).toEqual(targets);
  const asked = ["v1.0", "lts"].flatMap((label) => targetsOfLabel(label, config));
  expect(asked.map(({ name }) => name)).toEqual(["release/1.0", "a", "b"]);
  expect(mapBranchNames("refs/heads/release/1.0", config)).toEqual(["release/1.0"]);
  expect(config).toMatchObject({
    allowed_source_branches: ["main"],
    branch_name: template("port/%{pull_number}/%{target_branch}"),
    review_paths: ["refs/heads/*"],
  });
});
