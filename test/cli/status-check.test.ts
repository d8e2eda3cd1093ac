import { afterAll, afterEach, beforeAll, expect, it } from "vitest";
import { Sandbox } from "../../src/tools/sandbox/index.js";
import { lines } from "../support/project.js";
import { watchSchemas } from "../support/schemas.js";
import { runCommand } from "./support.js";

// No bot runs here: these repositories never had the App.

let sandbox: Sandbox;
let violations = [];
let projects = 0;

beforeAll(async () => {
  sandbox = await Sandbox.start();
  violations = watchSchemas(sandbox);
});
afterEach(() => {
  sandbox.faults.clear();
  expect(violations.splice(0)).toEqual([]);
});
afterAll(() => sandbox.close());

const fixed = (name) => ({ [name]: lines({ 2: "fix" }, 5, name) });
const unfixed = (name) => ({ [name]: lines({}, 5, name) });

async function project(config = undefined, branches = ["v1"]) {
  const repo = await sandbox.createRepository({ owner: `team-${++projects}`, name: "project" });
  await repo.commit({ files: Object.assign({}, ...[..."abcde"].map(unfixed)) });
  for (const branch of branches) await repo.setBranch(branch, "main");
  if (config) await repo.commit({ files: { ".github/backport.yml": config } });
  async function land(name, labels = ["backport v1"], more = {}) {
    const mergeCommit = await repo.commit({ files: fixed(name), message: `Fix ${name}` });
    return repo.recordMergedPull({ mergeCommit, labels, ...more });
  }
  function pick(name, { mergeCommit }) {
    const message = `Fix ${name}\n\n(cherry picked from commit ${mergeCommit})`;
    return repo.commit({ branch: "v1", files: fixed(name), message });
  }
  async function check(...args) {
    const command = ["status", repo.fullName, "--check", "--json", ...args];
    const { code, stdout } = await runCommand(sandbox, command);
    const { backports, warnings } = JSON.parse(stdout);
    const rows = backports?.map(({ state, target, pull }) => `${state} ${target} #${pull}`);
    return { code, rows, warnings };
  }
  return { repo, land, pick, check };
}

it("passes once hand-made backports have brought every change", async () => {
  const { repo, land, pick, check } = await project();
  await pick("a", await land("a"));
  await land("b");
  await repo.commit({ branch: "v1", files: fixed("b"), message: "Mend it here too" });
  const undone = await land("c");
  const message = `Revert "Fix c"\n\nThis reverts commit ${await pick("c", undone)}.`;
  await repo.commit({ branch: "v1", files: unfixed("c"), message });
  await land("d");
  const backport = await repo.openPull({
    ...{ base: "v1", files: fixed("d"), author: "maintainer" },
    ...{ title: "[v1] Fix d (#4)", body: "Backport of #4" },
  });
  await repo.openPull({ files: fixed("e"), labels: ["backport v1"] });
  const settled = ["already-present v1 #1", "already-present v1 #2"];
  expect(await check()).toEqual({
    code: 1,
    rows: ["reverted v1 #3", "open v1 #4", "not-merged v1 #6", ...settled],
    warnings: [],
  });

  await backport.merge();
  expect((await check()).code).toBe(1);
  undone.comment("/backport cancel v1");
  expect(await check()).toMatchObject({
    code: 0,
    rows: ["not-merged v1 #6", "cancelled v1 #3", "merged v1 #4", ...settled],
  });
});

it("finds an old label, unless --days leaves it out", async () => {
  const { land, check } = await project();
  (await land("a")).updatedAt = new Date(Date.now() - 400 * 86_400_000).toISOString();
  expect(await check()).toMatchObject({ code: 1, rows: ["unanswered v1 #1"] });
  expect(await check("--days", 90)).toMatchObject({ code: 0, rows: [] });
});

it("never passes when a read failed or a list was cut", async () => {
  const { land, pick, check } = await project();
  const pull = await land("a");
  await pick("a", pull);
  expect((await check()).code).toBe(0);

  const failed = { code: 1, warnings: [expect.stringContaining("A read failed")] };
  sandbox.faults.once("Objects", { status: 403 });
  expect(await check()).toMatchObject(failed);
  sandbox.faults.failField("PullRequest.files", { times: 3 });
  expect(await check()).toMatchObject(failed);
  sandbox.faults.failField("PullRequest.title", { times: 1, type: "NOT_FOUND" });
  expect(await check()).toMatchObject({ ...failed, rows: [] });

  pull.labels.push(...Array.from({ length: 100 }, (_, index) => `area ${index}`));
  expect(await check()).toMatchObject({ code: 1, warnings: [expect.stringContaining("labels")] });
});

it("takes no cancel from someone whose permission cannot be read", async () => {
  const { land, check } = await project();
  (await land("a")).comment("/backport cancel v1", "contributor");
  sandbox.faults.once("GET /permission", { status: 403 });
  expect(await check()).toMatchObject({ code: 1, rows: ["unanswered v1 #1"] });
});

it("takes a label that is added again after a cancel as a new request", async () => {
  const { land, check } = await project();
  const pull = await land("a");
  pull.comment("/backport cancel v1");
  expect((await check()).code).toBe(0);
  pull.unlabel("backport v1");
  pull.label("backport v1");
  expect(await check()).toMatchObject({ code: 1, rows: ["unanswered v1 #1"] });
});

it("fails for a version that may mean the branch, but not for another's", async () => {
  const { land, check } = await project(undefined, ["v1.0", "release-1.0"]);
  await land("a", ["backport 0.9"]);
  expect((await check("--branch", "v1.0")).code).toBe(0);
  await land("b", ["backport 1.0"]);
  expect((await check("--branch", "v1.0")).code).toBe(1);
});

it("sees requests as the configuration defines them", async () => {
  const config = `
branches: { lts: [v1, v2] }
maintained_branches: [v2, v3]
milestone_requests: true
require_labels: [approved]
skip_labels: [no-backport]
`;
  const { land, check } = await project(config, ["v1", "v2", "v3"]);
  await land("a", ["approved", "backport lts"]);
  await land("b", ["approved", "backport all"]);
  const milestone = { number: 1, title: "Next", description: "on-merge: backport to v3" };
  (await land("c", ["approved"])).milestone = milestone;
  await land("d", [], { body: "/backport v1", author: "maintainer" });
  await land("e", ["approved", "no-backport", "backport v1"]);
  expect((await check()).rows).toEqual([
    ...["v1 #1", "v2 #1", "v2 #2", "v3 #2", "v3 #3"].map((row) => `unanswered ${row}`),
    ...["waiting v1 #4", "skipped v1 #5"],
  ]);
  expect((await check("--branch", "lts")).code).toBe(2);
});

it("checks a pull request that is too large to diff, and passes one that changes nothing", async () => {
  const { repo, land, pick, check } = await project();
  const large = await land("a");
  large.isTooLargeToDiff = true;
  const mergeCommit = await repo.commit({ files: {} });
  await repo.recordMergedPull({ mergeCommit, labels: ["backport v1"] });
  expect(await check()).toMatchObject({
    code: 1,
    rows: ["unanswered v1 #1", "already-present v1 #2"],
  });
  await pick("a", large);
  expect(await check()).toMatchObject({ code: 0, warnings: [] });
});
