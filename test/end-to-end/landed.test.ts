import { describe, expect, test } from "vitest";
import { git, gitPick, treeOf } from "../support/git.js";
import { lines, rowOf, useBot } from "../support/project.js";

const bot = useBot();

/** A pull request of several commits, beside a neighbour's commit that must stay behind. */
async function pullOf(count, settings = {}) {
  const { repo, backports } = await bot.project({ settings });
  await repo.commit({ branch: "v1", files: { "app.txt": lines({ 1: "only on v1" }) } });
  await repo.commit({ files: { "neighbour.txt": "before" }, message: "Neighbour" });
  for (let step = 1; step <= count; step++) {
    await repo.commit({
      branch: "fix",
      files: { [`step-${step}`]: `${step}` },
      message: `Step ${step}`,
    });
  }
  const pull = await repo.openPull({ head: "fix", title: "Steps" });
  const backport = async () => {
    await bot.settled();
    pull.label("backport v1");
    await bot.settled();
    const [opened] = backports();
    const log =
      opened && (await git(repo.gitDir, "log", "--reverse", "--format=%s", `v1..${opened.head}`));
    const files = opened && (await git(repo.gitDir, "diff", "--name-only", "v1", opened.head));
    return { opened, subjects: log?.split("\n"), files: files?.split("\n") };
  };
  return { repo, pull, backport };
}

const STEPS = ["Step 1", "Step 2", "Step 3"];
const FILES = ["step-1", "step-2", "step-3"];

describe.each([{}, { associationsEmpty: true }])("with GitHub's settings %j", (settings) => {
  test.each([
    ["squash", ["Steps (#1)"]],
    ["rebase", STEPS],
    ["merge", STEPS],
    ["push", STEPS],
  ])("a %s gives the whole pull request and nothing else", async (method, subjects) => {
    const { repo, pull, backport } = await pullOf(3, settings);
    if (method !== "push") await repo.commit({ files: { "neighbour.txt": "meanwhile" } });
    await pull.merge({ method });
    await repo.commit({ files: { "neighbour.txt": "after" } });
    expect(await backport()).toMatchObject({ subjects, files: FILES });
  });
});

test.each(["squash", "rebase", "merge", "push"])(
  "a %s is found with no mergeCommit",
  async (method) => {
    const { pull, backport } = await pullOf(3, { mergeCommitNull: true });
    await pull.merge({ method });
    expect((await backport()).files).toEqual(FILES);
  },
);

test("a push of more commits than one page holds comes whole, oldest first", async () => {
  const { pull, backport } = await pullOf(105);
  await pull.merge({ method: "push" });
  const { subjects } = await backport();
  expect(subjects).toEqual(Array.from({ length: 105 }, (_, index) => `Step ${index + 1}`));
});

test("a rebase that dropped an empty commit does not take a neighbour's in its place", async () => {
  const { pull, backport } = await pullOf(3, { associationsEmpty: true });
  await pull.push({ files: {}, message: "Run the tests again" });
  await pull.merge({ method: "rebase" });
  expect(await backport()).toMatchObject({ subjects: STEPS, files: FILES });
});

test("more commits take no more reads", async () => {
  const reads = [];
  for (const count of [3, 12]) {
    const { pull, backport } = await pullOf(count);
    await pull.merge({ method: "rebase" });
    await bot.settled();
    bot.sandbox.requests.clear();
    await backport();
    reads.push(bot.sandbox.requests.log.filter(({ operation }) => operation === "Objects").length);
  }
  expect(reads[1]).toBe(reads[0]);
});

test("a commit that the target has already is dropped", async () => {
  const { repo, pull, backport } = await pullOf(3);
  await repo.commit({ branch: "v1", files: { "step-2": "2" } });
  await pull.merge({ method: "rebase" });
  expect((await backport()).subjects).toEqual(["Step 1", "Step 3"]);
});

describe("a pull request that merged its base", () => {
  async function withMerge(files) {
    const made = await pullOf(3);
    const { repo } = made;
    await repo.commit({ files: { "neighbour.txt": "meanwhile" } });
    const merged = { "neighbour.txt": "meanwhile", ...files };
    await repo.commit({
      branch: "fix",
      parents: ["fix", "main"],
      files: merged,
      message: "Merge main",
    });
    return made;
  }

  test.each(["merge", "push"])("keeps its commits apart after a %s", async (method) => {
    const { pull, backport } = await withMerge({});
    await pull.merge({ method });
    expect(await backport()).toMatchObject({ subjects: STEPS, files: FILES });
  });

  test.each(["merge", "push"])("keeps what the merge itself changed after a %s", async (method) => {
    const { repo, pull, backport } = await withMerge({ "step-1": "settled in the merge" });
    const landed = await pull.merge({ method });
    const { opened, subjects } = await backport();
    const mainline = method === "merge" ? "1" : "2";
    expect(subjects).toHaveLength(1);
    expect(await treeOf(repo, opened.head)).toBe(
      (await gitPick(repo, "v1", "-m", mainline, landed)).tree,
    );
  });
});

test("one that came in with another pull request leaves that one's commits behind", async () => {
  const { repo, backports } = await bot.project();
  const own = await repo.commit({ parents: ["main"], files: { "own.txt": "own" } });
  const stacked = await repo.commit({ parents: [own], files: { "other.txt": "other" } });
  const files = { "own.txt": "own", "other.txt": "other" };
  const mergeCommit = await repo.commit({ branch: "main", parents: ["main", stacked], files });
  const pull = await repo.recordMergedPull({ commits: [own], mergeCommit });
  pull.label("backport v1");
  await bot.settled();
  expect(await git(repo.gitDir, "diff", "--name-only", "v1", backports()[0].head)).toBe("own.txt");
});

describe("a range that cannot be established", () => {
  test("opens nothing when only part of a rebase can be found", async () => {
    const { repo, pull, backport } = await pullOf(3, { associationsEmpty: true });
    await repo.commit({ files: { "step-1": "1" }, message: "The same, by someone else" });
    await pull.merge({ method: "rebase" });
    expect((await backport()).opened).toBeUndefined();
    expect(rowOf(pull, "v1")).toContain("could not tell which commits");
  });

  test("names the limit when GitHub does not list every commit", async () => {
    const { pull, backport } = await pullOf(251);
    await pull.merge({ method: "push" });
    expect((await backport()).opened).toBeUndefined();
    expect(rowOf(pull, "v1")).toContain("251 commits; the limit is 250");
  });
});
