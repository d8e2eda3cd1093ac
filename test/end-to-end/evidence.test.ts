import { Octokit } from "@octokit/rest";
import { describe, expect, test } from "vitest";
import { cherryPick } from "../../src/index.js";
import { runCommand } from "../cli/support.js";
import { git } from "../support/git.js";
import { app, botComments, rowOf, statusOf, useBot } from "../support/project.js";

const bot = useBot();
const { after } = bot;
const FIX = app({ 10: "fixed" });
const BY_HAND = { base: "v1", author: "maintainer" };
const pickedFrom = (id) => `Fix the bug\n\n(cherry picked from commit ${id})`;
const revertOf = (id) => `Revert "Fix the bug"\n\nThis reverts commit ${id}.`;

async function merged(options = {}) {
  const made = await bot.project(options);
  const pull = await made.land(FIX, { labels: [] });
  const push = (files, message, branch = "v1") => made.repo.commit({ branch, files, message });
  const ask = async () => {
    await after(pull.label("backport v1"));
    return rowOf(pull, "v1");
  };
  /** Through a pull request, so that the bot hears of it. */
  const mergeInto = async (base, files, message, more = {}) => {
    const opened = await made.repo.openPull({ base, files, title: "Other work", ...more });
    await after(opened.merge({ message }));
    return opened;
  };
  return { ...made, pull, push, ask, mergeInto };
}

describe("a backport made by hand with -x is on the branch", () => {
  test.each([
    ["the lines were reworked", app({ 10: "reworked" })],
    [
      "a second pick would be a second copy",
      {
        "app.txt": `fixed\n${app()["app.txt"].replace("line number 10\n", "fixed\nfiller\nfiller\nline number 9\nline number 10\n")}`,
      },
    ],
  ])("though %s", async (_, later) => {
    const { pull, push, ask, backports } = await merged();
    const commit = await push(FIX, pickedFrom(pull.mergeCommit));
    await push(later, "Move on");
    expect(await ask()).toContain(`Already on this branch as ${commit}`);
    expect(backports()).toEqual([]);
  });

  test("when it names the pull request's own commit", async () => {
    const { pull, push, ask } = await merged();
    const commit = await push(app({ 10: "fixed, differently" }), pickedFrom(pull.headSha));
    expect(await ask()).toContain(commit);
  });

  test("when it came by way of another branch, and lost the first line", async () => {
    const { pull, push, ask } = await merged({ branches: ["v1", "v2"] });
    const onV2 = await push(FIX, pickedFrom(pull.mergeCommit), "v2");
    const commit = await push(app({ 10: "fixed, differently" }), pickedFrom(onV2));
    expect(await ask()).toContain(commit);
  });

  test("behind more commits than are read", async () => {
    const { pull, push, ask } = await merged();
    const commit = await push(app({ 10: "fixed, differently" }), pickedFrom(pull.mergeCommit));
    for (let count = 0; count < 505; count++) await push({ count: `${count}` }, "Count");
    expect(await ask()).toContain(commit);
  });

  test("and the row names a file that it left out", async () => {
    const { repo, land } = await bot.project();
    const pull = await land({ ...FIX, CHANGES: "Fixed the bug\n" }, { labels: [] });
    await repo.commit({ branch: "v1", files: FIX, message: pickedFrom(pull.mergeCommit) });
    await after(pull.label("backport v1"));
    expect(rowOf(pull, "v1")).toMatch(/Already on this branch.*lacks the change to `CHANGES`/);
  });

  test("but not when the line stands on another change", async () => {
    const { pull, push, ask } = await merged();
    await push(app({ 2: "something else" }), pickedFrom(pull.mergeCommit));
    expect(await ask()).toContain("#2 is open");
  });

  test("nor when only one of its commits was picked", async () => {
    const { repo, land } = await bot.project();
    const first = await repo.commit({ branch: "fix", files: FIX });
    await repo.commit({ branch: "fix", files: { more: "more" } });
    await repo.commit({ branch: "v1", files: FIX, message: pickedFrom(first) });
    const pull = await land(undefined, { head: "fix" });
    expect(rowOf(pull, "v1")).toContain("#2 is open");
  });

  test("and --force picks it all the same, once", async () => {
    const { repo, land, backports } = await bot.project();
    const pull = await land({ ...FIX, more: "more" }, { labels: [] });
    await repo.commit({ branch: "v1", files: FIX, message: pickedFrom(pull.mergeCommit) });
    await after(pull.comment("/backport v1 --force"));
    expect(rowOf(pull, "v1")).toContain("#2 is open");
    await after(backports()[0].merge());
    expect([rowOf(pull, "v1"), backports().length]).toEqual([
      expect.stringContaining("#2 is merged"),
      1,
    ]);
  });
});

describe("words alone", () => {
  test.each([
    ["A refactoring to prepare for the backport of #1", app({ 2: "prepared" })],
    ["Backport of #1", app({ 2: "something else" })],
    ["Backport of #1", { other: "something else" }],
  ])(
    "%j on a merged change of something else is no backport, and no sibling",
    async (body, files) => {
      const { pull, mergeInto, ask, push } = await merged({ branches: ["v1", "v2"] });
      await mergeInto("v1", files, undefined, { body });
      await push(app({ 10: "other" }), "Diverge", "v2");
      expect(await ask()).toContain("#3 is open");
      await after(pull.label("backport v2"));
      expect(statusOf(pull)).not.toContain("draws on");
    },
  );

  test("a denial is no claim, whatever the change", async () => {
    const { mergeInto, ask } = await merged();
    await mergeInto("v1", app({ 10: "other" }), undefined, { body: "Not a backport of #1" });
    expect(await ask()).toContain("Conflict in");
  });

  test("a writer's open claim on another change holds nothing back", async () => {
    const { repo, ask } = await merged();
    await repo.openPull({ ...BY_HAND, files: { other: "x" }, body: "Backport of #1" });
    expect(await ask()).toContain("#3 is open");
  });
});

describe("another tool's backport is followed", () => {
  test.each([
    { title: "Fix the bug (backport #1)", author: "other-app[bot]" },
    { head: "mergify/bp/v1/pr-1", author: "maintainer" },
  ])("by %j, which mentions nothing", async (how) => {
    const { repo, ask } = await merged();
    await repo.openPull({ base: "v1", files: app({ 10: "fixed, differently" }), ...how });
    expect(await ask()).toContain("#2, made by hand, is open");
  });

  test("on its way from main through v2 to v1", async () => {
    const { pull, ask, backports } = await merged({
      branches: ["v1", "v2"],
      config: "pull_description: For the release",
    });
    await after(pull.label("backport v2"));
    backports()[0].label("backport v1");
    await after(backports()[0].merge({ message: "The fix" }));
    expect(await ask()).toContain("#3 is open");
    await after(backports("v1")[0].merge());
    expect([rowOf(pull, "v1"), backports().length]).toEqual([
      expect.stringContaining("#3 is merged"),
      2,
    ]);
  });
});

describe("a backport that merged and was reverted", () => {
  async function reverted(message) {
    const made = await merged();
    await made.ask();
    const [backport] = made.backports();
    await after(backport.merge());
    const revert = await made.mergeInto("v1", app(), message(backport.mergeCommit));
    return { ...made, backport, revert };
  }

  test.each([
    ["by git", revertOf],
    ["without a word", () => "Tidy up"],
  ])("%s is not done, and comes again only when asked", async (_, message) => {
    const { pull, backports } = await reverted(message);
    expect(rowOf(pull, "v1")).toMatch(/#2 was merged, but/);
    expect(statusOf(pull)).toMatch(/^\*\*Comment `\/backport v1` if this is still wanted/);
    pull.deleteComment(pull.comments[0]);
    await after(pull.label("bug"));
    expect(backports()).toHaveLength(1);
    await after(pull.comment("/backport v1"));
    expect(rowOf(pull, "v1")).toContain("#4 is open");
  });

  test("and was asked for again stays asked for when the comment is deleted", async () => {
    const { pull, push } = await reverted(revertOf);
    await push(app({ 10: "other" }), "Move on");
    bot.sandbox.advanceClock(2000);
    await after(pull.comment("/backport v1"));
    pull.deleteComment(pull.comments[0]);
    await after(pull.label("bug"));
    expect(rowOf(pull, "v1")).toContain("Conflict");
  });

  test("is known as reverted after those lines change again", async () => {
    const { pull, push, revert } = await reverted(revertOf);
    await push(app({ 10: "other" }), "Move on");
    await after(pull.label("bug"));
    expect(rowOf(pull, "v1")).toContain(`${revert.mergeCommit} reverted it`);
  });

  test("is known as reverted by a revert that rewrote those lines", async () => {
    const { pull, ask, backports, mergeInto } = await merged();
    await ask();
    await after(backports()[0].merge());
    const revert = await mergeInto(
      "v1",
      app({ 10: "other" }),
      revertOf(backports()[0].mergeCommit),
    );
    expect(rowOf(pull, "v1")).toContain(`${revert.mergeCommit} reverted it`);
  });

  test("is known as reverted without a word, after those lines change again", async () => {
    const { pull, push } = await reverted(() => "Tidy up");
    await push(app({ 10: "other" }), "Move on");
    await after(pull.label("bug"));
    expect(rowOf(pull, "v1")).toContain("does not have the change now");
  });

  test("is done again once the revert is reverted", async () => {
    const { pull, revert, mergeInto, push } = await reverted(revertOf);
    await mergeInto("v1", FIX, revertOf(revert.mergeCommit));
    await push(app({ 10: "reworked" }), "Move on");
    await after(pull.label("bug"));
    expect(rowOf(pull, "v1")).toContain("#2 is merged");
  });

  test("by a push is not present to `status`, `pick` or the library", async () => {
    const { repo, push, ask, backports } = await merged();
    await ask();
    await after(backports()[0].merge());
    const run = async (...args) =>
      JSON.parse((await runCommand(bot.sandbox, [...args, "--json"])).stdout);
    const octokit = new Octokit({
      baseUrl: bot.sandbox.apiUrl,
      auth: bot.sandbox.userToken("maintainer"),
    });
    const verdicts = async () => [
      (await run("status", repo.fullName)).backports[0].state,
      (await run("pick", repo.fullName, "#1", "-n", "--to", "v1")).results[0].kind,
      (await cherryPick(octokit, { owner: repo.owner, repo: repo.name, pull: 1, onto: "v1" })).kind,
    ];
    await push(app({ 10: "reworked" }), "Move on");
    expect(await verdicts()).toEqual(["merged", "exists", "already-present"]);
    await push(app(), revertOf(backports()[0].mergeCommit));
    expect(await verdicts()).toEqual(["reverted", "clean", "picked"]);
  });
});

test("a change is not done once its words are taken out of lines that were reworked", async () => {
  const { pull, ask, backports, mergeInto } = await merged({ files: app({ 10: "call(a)" }) });
  const rework = async (line) => {
    await mergeInto("v1", app({ 10: line }), "Tidy up");
    return rowOf(pull, "v1");
  };
  await ask();
  await after(backports()[0].merge());
  expect(await rework("fixed; log()")).toContain("#2 is merged");
  expect(await rework("call(a); log()")).toContain("does not have the change now");
  expect(await rework("fixed; log()")).toContain("✅");
});

test("a change stays done when another line gains the common word that it took out", async () => {
  const list = (changes) => app({ 1: "c // old", 10: "a // old", 18: "b", ...changes });
  const { repo, land, backports } = await bot.project({ files: list() });
  const pull = await land(list({ 10: "a" }));
  await after(backports()[0].merge());
  for (const changes of [{ 10: "a2" }, { 10: "a2", 18: "b // old" }]) {
    await repo.commit({ branch: "v1", files: list(changes) });
  }
  await after(pull.label("bug"));
  expect(rowOf(pull, "v1")).toContain("#2 is merged");
});

test("a backport that merges after the change has come loses its branch too", async () => {
  const { repo, ask, push, backports } = await merged();
  await ask();
  await push(FIX, "The same, by hand");
  await after(backports()[0].merge({ method: "squash" }));
  expect(repo.branches()).not.toContain("backport-1-to-v1");
});

test("a backport that came after the change is not called lost when the lines are reworked", async () => {
  const { pull, ask, push, backports } = await merged();
  await ask();
  await bot.unheard(async () => {
    await push(FIX, "The same, by hand");
    await backports()[0].push({ files: { note: "x" }, author: "maintainer" });
    await backports()[0].merge({ method: "squash" });
    await push(app({ 10: "fixed better" }), "Move on");
  });
  await after(pull.label("bug"));
  expect(rowOf(pull, "v1")).toContain("Already on this branch");
});

test("a change that came without -x is not brought back after its revert", async () => {
  const { pull, push, ask, mergeInto, backports } = await merged();
  const commit = await push(FIX, "The same fix");
  expect(await ask()).toContain("Already on this branch");
  await mergeInto("v1", app(), revertOf(commit));
  expect([rowOf(pull, "v1"), backports()]).toEqual([expect.stringContaining("reverted it"), []]);
});

test("a change that came without -x stays done when its lines are reworked", async () => {
  const { pull, push, ask, mergeInto } = await merged();
  await push(FIX, "The same fix");
  await ask();
  await mergeInto("v1", app({ 10: "reworked" }), "Move on");
  expect(rowOf(pull, "v1")).toContain("Already on this branch");
});

test.each([
  ["a note of the backport's own", { note: "x" }, {}],
  ["the changelog's fragment", {}, { "changes/1.fix": "Fixed" }],
])("a change is not done when only %s is left of it", async (_, pushed, fragment) => {
  const { land, backports } = await bot.project();
  const pull = await land({ ...FIX, ...fragment });
  await backports()[0].push({ files: pushed, author: "maintainer" });
  await after(backports()[0].merge());
  await land(app(), { base: "v1", labels: [], title: "Tidy up" });
  await after(pull.label("bug"));
  expect(rowOf(pull, "v1")).toContain("does not have the change now");
});

test("a change stays done when its file moves and its fragment goes", async () => {
  const { repo, land, backports } = await bot.project();
  const pull = await land({ ...FIX, "changes/1.fix": "Fixed" });
  await after(backports()[0].merge());
  await repo.commit({
    branch: "v1",
    files: { "app.txt": null, "src/main.txt": FIX["app.txt"], changes: null },
  });
  await after(pull.label("bug"));
  expect(rowOf(pull, "v1")).toBe("| `v1` | ✅ #2 is merged. |");
});

test("a backport that merges without the change is not done", async () => {
  const { pull, ask, backports } = await merged();
  await ask();
  await backports()[0].push({ files: { ...app(), note: "x" }, author: "maintainer" });
  await after(backports()[0].merge());
  expect(rowOf(pull, "v1")).toContain("does not have the change now");
});

describe("the source is reverted while its backport is open", () => {
  async function withRevert(message) {
    const made = await merged({
      config: "auto_merge: squash",
      settings: { autoMergeAllowed: true },
    });
    await made.ask();
    const labels = ["backport v1"];
    const revert = await made.mergeInto("main", app(), message(made.pull.mergeCommit), { labels });
    return { ...made, revert, backport: made.backports()[0] };
  }

  test("the backport is warned of once and disarmed, and the revert follows its merge", async () => {
    const { repo, pull, revert, backport, backports } = await withRevert(revertOf);
    expect(rowOf(revert, "v1")).toContain("#2 would bring the change");
    expect(statusOf(pull)).toContain(`reverted on its base, by ${revert.mergeCommit}`);
    pull.deleteComment(pull.comments[0]);
    await after(pull.label("bug"));
    expect(botComments(backport)).toEqual([expect.stringContaining("#1 was reverted on `main`")]);
    expect(backport.autoMerge).toBeNull();

    await after(backport.merge());
    await after(backports()[1].merge());
    expect(await git(repo.gitDir, "diff", "--name-only", "v1", "main", "--", "app.txt")).toBe("");
    expect(rowOf(pull, "v1")).toContain("reverted it");
  });

  test("a revert that does not say so follows too", async () => {
    const { revert, backport } = await withRevert(() => "Tidy up");
    await after(backport.merge());
    expect(rowOf(revert, "v1")).toContain("#4 is open");
  });

  test("the wait ends too when the backport merges without the change", async () => {
    const { revert, backport } = await withRevert(revertOf);
    await after(backport.push({ files: { ...app(), note: "x" }, author: "maintainer" }));
    await after(backport.merge());
    expect(rowOf(revert, "v1")).toContain("Already on this branch");
  });

  test("a revert that would conflict waits too, unless it is forced", async () => {
    const { revert, push } = await withRevert(revertOf);
    await push(app({ 10: "other" }), "Move on");
    await after(revert.comment("/backport v1"));
    expect(rowOf(revert, "v1")).toContain("#2 would bring the change");
    await after(revert.comment("/backport v1 --force"));
    expect(rowOf(revert, "v1")).toContain("Conflict in");
  });

  test("closing the backport ends the wait", async () => {
    const { revert, backport } = await withRevert(revertOf);
    await after(backport.close());
    expect(rowOf(revert, "v1")).toContain("Already on this branch");
  });

  test("a later backport of it is not auto-merged", async () => {
    const { repo, pull, backports } = await withRevert(revertOf);
    await repo.setBranch("v2", "v1");
    await after(pull.label("backport v2"));
    expect(backports("v2")).toMatchObject([{ autoMerge: null }]);
  });
});

describe("a prerequisite", () => {
  test("that makes a draft clean with the same tree puts it on the new tip", async () => {
    const { repo, land, backports } = await bot.project({ config: "on_conflict: propose" });
    await land(app({ 10: "first" }));
    const pull = await land(app({ 10: "first", 11: "second" }));
    const [prerequisite, draft] = backports();
    // As if the proposal had been just what the clean pick will be.
    const tree = {
      parents: ["v1"],
      files: app({ 10: "first", 11: "second" }),
      committer: draft.author,
    };
    await after(repo.commit({ branch: draft.head, ...tree }));
    await after(prerequisite.merge());
    expect(await git(repo.gitDir, "rev-parse", `${draft.head}^`)).toBe(repo.branch("v1"));
    await after(draft.merge());
    expect(rowOf(pull, "v1")).toContain("is merged");
  });

  test("ends the wait however it arrives, and with no cross-reference to go by", async () => {
    bot.sandbox.faults.crossReferencesHidden = true;
    const { repo, land } = await bot.project();
    await land(app({ 5: "one" }), { labels: [] });
    const pull = await land(app({ 5: "fixed" }));
    await repo.commit({ branch: "v1", files: app({ 5: "one" }) });
    await bot.restart();
    await land({ other: "x" }, { base: "v1", labels: [] });
    expect(rowOf(pull, "v1")).toContain("is open");
  });
});

test("a later mention of a hand-made backport takes a few passes", async () => {
  const { repo, land } = await merged();
  await after((await repo.openPull({ ...BY_HAND, files: FIX, body: "Backport of #1" })).merge());
  bot.logs.length = 0;
  await land({ other: "x" }, { labels: [], body: "After the backport of #1.\nBackport of #1" });
  expect(bot.logs.filter(({ msg }) => msg === "Job done").length).toBeLessThan(6);
});

test("two merged pull requests that claim each other take a few passes", async () => {
  const { repo } = await bot.project();
  const pulls = [
    await repo.openPull({ files: FIX, body: "Backport of #2" }),
    await repo.openPull({ ...BY_HAND, files: FIX, body: "Backport of #1" }),
  ];
  await bot.settled();
  bot.logs.length = 0;
  for (const pull of pulls) await pull.merge();
  await bot.settled();
  expect(bot.logs.filter(({ msg }) => msg === "Job done").length).toBeLessThan(10);
});

describe("where words leave doubt, half of the edits make it the change", () => {
  const EDITS = { 3: "first fix", 8: "second fix", 13: "third fix", 18: "fourth fix" };
  const some = (count) => app(Object.fromEntries(Object.entries(EDITS).slice(0, count)));
  const source = async () => {
    const made = await bot.project();
    return { ...made, pull: await made.land(app(EDITS), { labels: [] }) };
  };

  test.each([
    [1, "🟢 #2 is open"],
    [2, "Only a part"],
  ])("a commit that only mentions it, and makes %i of 4", async (count, words) => {
    const { repo, pull } = await source();
    await repo.commit({ branch: "v1", files: some(count), message: "Harden it, as in #1" });
    await after(pull.label("backport v1"));
    expect(statusOf(pull)).toContain(words);
  });

  test.each([
    [1, 1],
    [2, 0],
  ])("an open backport by hand that makes %i of 4", async (count, opened) => {
    const { repo, pull, backports } = await source();
    await after(repo.openPull({ ...BY_HAND, files: some(count), body: "Backport of #1" }));
    await after(pull.label("backport v1"));
    expect(backports()).toHaveLength(opened);
  });
});

test("a change that came by hand is known on a line that lacks an earlier change's word", async () => {
  const { repo, land, backports } = await bot.project();
  await land(app({ 10: "line number 10 earlier" }), { labels: [] });
  const pull = await land(app({ 10: "line number 10 earlier later" }), { labels: [] });
  await repo.commit({ branch: "v1", files: app({ 10: "line number 10 later" }), author: "bob" });
  await after(pull.label("backport v1"));
  expect([rowOf(pull, "v1"), backports()]).toEqual([expect.stringContaining("Already on"), []]);
});

test("a change to the tests and to the workflow that runs them is not there with the workflow alone", async () => {
  const workflow = (runner) => ({ ".github/workflows/ci.yml": `runs-on: ${runner}\n` });
  const { repo, land, backports } = await bot.project({
    files: { ...workflow("old"), "tests/Makefile": "all:\n" },
  });
  await repo.commit({ branch: "v1", files: workflow("new"), author: "bob" });
  await land({ ...workflow("new"), "tests/Makefile": "all: mended\n" });
  expect(backports()).toHaveLength(1);
});
