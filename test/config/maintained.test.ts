import { expect, test } from "vitest";
import { parseCommands } from "../../src/config/commands.js";
import {
  maintainedBranches,
  mapBranchNames,
  SlowPatternError,
  targetsOfLabel,
} from "../../src/config/labels.js";
import { newerThan } from "../../src/config/maintained.js";
import { configOf, OWN } from "./helpers.js";

const BRANCHES = ["main", "lts", "1.9", "1.10", "1.x", "2.0", "0.9", "backport-12-to-1.9"];

test.each([
  ["", []],
  ["['*.*', '!0.*']", ["2.0", "1.x", "1.10", "1.9"]],
  ["{branches: '1.*', newest: 2}", ["1.x", "1.10"]],
  ["{branches: [lts, '*.*'], newest: 1}", ["2.0", "lts"]],
])("maintained_branches: %s", async (yaml, expected) => {
  const config = await configOf(`maintained_branches: ${yaml}`);
  expect(maintainedBranches(config, BRANCHES)).toEqual(expected);
});

const ONE_LINE = ["stable/1.6", "release-1.5", "1.4.x", "release/1.3", "v1.2"];

test.each([
  ["v0.6", ONE_LINE],
  ["release/1.3", ["stable/1.6", "release-1.5", "1.4.x"]],
  ["sdk-1.0", ["release/SDK-v2.1", "sdk-2.0"]],
  ["cli-1.0", []],
  ["lts", []],
])("newer than %s, in its own product line", (name, expected) => {
  expect(newerThan(name, ["release/SDK-v2.1", "sdk-2.0", ...ONE_LINE, "lts"])).toEqual(expected);
});

test("every one of many branches is looked at", async () => {
  const config = await configOf("maintained_branches: {branches: '*-x-y', newest: 2}");
  const branches = Array.from({ length: 1001 }, (_, index) => `${index}-x-y`);
  expect(maintainedBranches(config, branches)).toEqual(["1000-x-y", "999-x-y"]);
});

test("globs are joined to those of the extended file", async () => {
  const config = await configOf({
    [OWN]: "_extends: base\nmaintained_branches: '!2.*'",
    "example/base:.github/backport.yml": "maintained_branches: {branches: '*.*', newest: 1}",
  });
  expect(maintainedBranches(config, BRANCHES)).toEqual(["1.x"]);
});

test("a slow glob is stopped", async () => {
  const config = await configOf(`maintained_branches: '${"*a".repeat(20)}b'`);
  expect(() => maintainedBranches(config, ["a".repeat(50)])).toThrow(SlowPatternError);
});

test.each([
  ["", "all", ["all"]],
  ["branches: {'^(.+)$': v$1}", "all", ["vall"]],
  ["maintained_branches: v*\nbranches: {'^(.+)$': v$1}", "All", ["all"]],
  ["maintained_branches: v*\nbranches: {all: [a, b]}", "all", ["a", "b"]],
])("with %j, %s is %j", async (yaml, typed, names) => {
  const config = await configOf(yaml);
  expect(targetsOfLabel(`backport ${typed}`, config).map(({ name }) => name)).toEqual(names);
  expect(mapBranchNames(typed, config)).toEqual(names);
});

test.each([
  ["/backport all", { targets: ["all"] }],
  ["/backport to ALL please", { targets: ["all"] }],
  ["/backport all, next --draft", { targets: ["all", "next"], draft: true }],
  ["/backport all fixes", { kind: "malformed" }],
])("%s", (text, command) => {
  expect(parseCommands(text)).toMatchObject([command]);
});
