import { describe, expect, test } from "vitest";
import { app, botComments, lines, rowOf, statusOf, useBot } from "../support/project.js";

const bot = useBot();
const { after } = bot;
const FIX = app({ 10: "fixed" });
const ARMED = { config: "auto_merge: squash", settings: { autoMergeAllowed: true } };
const STRANGER = { base: "v1", author: "stranger", fromFork: true };
const picked = (id) => `Fix the bug\n\n(cherry picked from commit ${id})`;
const reverting = (id) => `Revert "Fix the bug"\n\nThis reverts commit ${id}.`;

async function mergeInto(repo, base, files, { message = undefined, ...fields } = {}) {
  const pull = await repo.openPull({ base, files, title: "Other work", ...fields });
  await after(pull.merge({ message }));
  return pull;
}

describe("the branch does not have the fix", () => {
  test("where a pull request that claims it only rewrites the same line", async () => {
    const { repo, land } = await bot.project({ files: app({ 10: "total = sum(items)" }) });
    const pull = await land(app({ 10: "total = sum(items) if items else 0" }), { labels: [] });
    await mergeInto(repo, "v1", app({ 10: "amount = sum(entries)" }), { body: "Backport of #1" });
    await after(pull.label("backport v1"));
    expect(rowOf(pull, "v1")).toContain("Conflict");
  });

  test("where only its tests were backported", async () => {
    const { repo, land, backports } = await bot.project();
    const tests = { "test/app.txt": "a test of it\n" };
    const pull = await land({ ...FIX, ...tests }, { labels: [] });
    await mergeInto(repo, "v1", tests, { body: "Backport of #1" });
    await after(pull.label("backport v1"));
    expect(backports()).toHaveLength(1);
  });

  test("where only its changelog entry is left, though it does where only that is gone", async () => {
    const { repo, land, backports } = await bot.project({ files: { CHANGES: "Changes\n" } });
    const pull = await land({ "fix.patch": "the whole fix\n", CHANGES: "Changes\nFixed\n" });
    await after(backports()[0].merge());
    await mergeInto(repo, "v1", { CHANGES: "Changes\n" });
    await after(pull.label("bug"));
    expect(statusOf(pull)).toContain("Nothing is left to do");
    await mergeInto(repo, "v1", { "fix.patch": null, CHANGES: "Changes\nFixed\n" });
    expect(rowOf(pull, "v1")).toContain("does not have the change now");
  });

  test("in full, where one file is backed out; a command then brings the rest", async () => {
    const { repo, land, backports } = await bot.project({ files: { ...app(), lib: "old\n" } });
    const pull = await land({ ...FIX, lib: "new\n" });
    await after(backports()[0].merge());
    await mergeInto(repo, "v1", { lib: "old\n" });
    await after(pull.label("bug"));
    expect(statusOf(pull)).toContain("Only a part of this is on `v1`");
    await after(pull.comment("/backport v1"));
    expect(backports()[1].contents.files.map(({ path }) => path)).toEqual(["lib"]);
  });

  test("where an inserted line went while its neighbour was edited", async () => {
    const { repo, land } = await bot.project();
    const inserted = app({ 10: "line number 10\ncheck(input)" });
    await repo.commit({ branch: "v1", files: inserted });
    const pull = await land(inserted);
    await mergeInto(repo, "v1", app({ 11: "tidied" }));
    expect(rowOf(pull, "v1")).toContain("does not have the change now");
  });

  test("where a pick with -x took only a small part", async () => {
    const { repo, land, backports } = await bot.project();
    const pull = await land({ ...FIX, one: "1\n", two: "2\n" }, { labels: [] });
    await repo.commit({ branch: "v1", files: { one: "1\n" }, message: picked(pull.mergeCommit) });
    await after(pull.label("backport v1"));
    expect([rowOf(pull, "v1"), backports()]).toEqual([expect.stringContaining("Only a part"), []]);
  });

  test("where a merge took in the commit and kept the branch's own file", async () => {
    const { repo, land } = await bot.project();
    await repo.commit({ branch: "v1", files: app({ 10: "other" }) });
    bot.sandbox.advanceClock(5000);
    const pull = await land(FIX, { labels: [] });
    await repo.commit({ branch: "v1", parents: ["v1", "main"], files: {} });
    await after(pull.label("backport v1"));
    expect(rowOf(pull, "v1")).toContain("Conflict");
  });

  test("where it was reverted, and the branch is then deleted", async () => {
    const { repo, land, backports } = await bot.project();
    const pull = await land(FIX);
    await after(backports()[0].merge());
    await mergeInto(repo, "v1", app(), { message: reverting(backports()[0].mergeCommit) });
    await repo.deleteBranch("v1");
    await after(pull.label("bug"));
    expect(rowOf(pull, "v1")).toContain("reverted it");
  });
});

describe("a stranger", () => {
  test("cannot keep a request by dropping the claim from an exact pick", async () => {
    const { repo, land, backports } = await bot.project();
    const pull = await land(FIX, { labels: [] });
    const theirs = await repo.openPull({ ...STRANGER, files: FIX, body: "Backport of #1" });
    await after(pull.label("backport v1"));
    await after(theirs.edit({ body: "A fix" }, "stranger"));
    expect(backports()).toEqual([]);
    await after(theirs.push({ files: { more: "x" } }));
    expect(backports()).toHaveLength(1);
  });

  test.each([true, false])(
    "holds no command back with an exact pick (draft: %s)",
    async (draft) => {
      const { repo, land, backports } = await bot.project();
      const pull = await land(FIX, { labels: [] });
      await repo.openPull({ ...STRANGER, draft, files: FIX, body: "Backport of #1" });
      await after(pull.label("backport v1"));
      await after(pull.comment("/backport v1"));
      expect(backports()).toHaveLength(1);
    },
  );

  test("who reopens a maintainer's work under a new number is followed", async () => {
    const { repo, land, backports } = await bot.project();
    const pull = await land(FIX);
    const [backport] = backports();
    await backport.push({ files: { extra: "x" }, author: "maintainer" });
    await after(backport.close());
    await after(repo.openPull({ base: "v1", head: backport.head, author: "stranger" }));
    await after(pull.comment("/backport v1"));
    expect(rowOf(pull, "v1")).toBe("| `v1` | 🟢 #3, made by hand, is open. |");
  });
});

describe("auto-merge goes off", () => {
  test.each([
    { body: "Reverts #1", message: "revert: fix the bug (#3)" },
    { message: "Revert #1 (#3)" },
  ])("when the source is reverted with %j", async (how) => {
    const { repo, land, backports } = await bot.project(ARMED);
    await land(FIX);
    await mergeInto(repo, "main", app(), how);
    expect([backports()[0].autoMerge, botComments(backports()[0]).length]).toEqual([null, 1]);
  });

  test("when a pull request that came with --with is reverted, but not another project's", async () => {
    const { repo, land, backports } = await bot.project(ARMED);
    const first = await land({ first: "x" }, { labels: [] });
    const pull = await land(FIX, { labels: [] });
    await after(pull.comment("/backport v1 --with #1"));
    await mergeInto(repo, "main", { vendor: "x" }, { message: "Bump\n\nReverts upstream/lib#2" });
    expect(backports()[0].autoMerge).not.toBeNull();
    await mergeInto(repo, "main", { first: null }, { message: reverting(first.mergeCommit) });
    expect(backports()[0].autoMerge).toBeNull();
  });

  test("when the label goes after the comment did, and a cancel still closes the backport", async () => {
    const { land, backports } = await bot.project(ARMED);
    const pull = await land(FIX);
    pull.deleteComment(pull.comments[0]);
    await after(pull.unlabel("backport v1"));
    expect(backports()[0].autoMerge).toBeNull();
    await after(pull.comment("/backport cancel"));
    expect(backports()[0].state).toBe("closed");
  });

  test("when the label goes while the configuration is broken", async () => {
    const { land, backports, configure } = await bot.project(ARMED);
    const pull = await land(FIX);
    await configure("typo: 1");
    await after(pull.unlabel("backport v1"));
    expect(backports()[0].autoMerge).toBeNull();
  });
});

describe("one backport, and no more", () => {
  test("after a --force that changed nothing", async () => {
    const { repo, land, backports } = await bot.project({ config: "on_conflict: draft" });
    const pull = await land(FIX);
    await after(backports()[0].merge());
    await after(pull.comment("/backport v1 --force"));
    await mergeInto(repo, "v1", app({ 10: "reworked" }));
    expect([backports().length, rowOf(pull, "v1")]).toEqual([1, "| `v1` | ✅ #2 is merged. |"]);
  });

  test("when a source and its backport both ask for a branch", async () => {
    const { land, backports } = await bot.project({ branches: ["v1", "v2"] });
    await land(FIX, { labels: ["backport v1", "backport v2"] });
    backports("v2")[0].label("backport v1");
    await after(backports("v2")[0].merge());
    expect(backports("v1")).toHaveLength(1);
  });

  test("beside an open one that names only the commit", async () => {
    const { repo, land, backports } = await bot.project();
    const pull = await land(FIX, { labels: [] });
    const body = picked(pull.mergeCommit);
    await repo.openPull({ base: "v1", files: FIX, author: "maintainer", body });
    await after(pull.label("backport v1"));
    expect(backports()).toEqual([]);
  });

  test("for a change that lands again while the backport of its revert is open", async () => {
    const { repo, land, backports } = await bot.project();
    const pull = await land(FIX);
    await after(backports()[0].merge());
    const message = reverting(pull.mergeCommit);
    await mergeInto(repo, "main", app(), { labels: ["backport v1"], message });
    await land(FIX, { title: "Land the fix again" });
    await after(backports()[1].merge());
    expect((await repo.readFile(backports()[2].head, "app.txt")).toString()).toBe(
      lines({ 10: "fixed" }),
    );
  });
});

test("a topic waits through a merge into staging, its closing and a deleted comment", async () => {
  const { repo, land, backports } = await bot.project();
  await repo.commit({ branch: "stable-sort", files: { feature: "begun" } });
  const topic = await repo.openPull({ head: "stable-sort", author: "maintainer" });
  const pull = await land(FIX, { base: "stable-sort" });
  await repo.setBranch("staging", "main");
  const staged = await repo.openPull({
    base: "staging",
    head: "stable-sort",
    author: "maintainer",
  });
  await after(staged.merge({ method: "merge" }));
  await after(topic.close());
  pull.deleteComment(pull.comments[0]);
  await after(pull.comment("/backport", "stranger"));
  expect(backports()).toEqual([]);
});

test("an old label stays silent after a broken configuration is mended", async () => {
  const { land, backports, configure } = await bot.project();
  const pull = await bot.unheard(() => land(FIX));
  await configure("nonsense: [");
  await after(pull.label("python 3.9"));
  await configure("signoff: true");
  await after(pull.edit({ title: "Better" }));
  expect(backports()).toEqual([]);
});
