import { expect, test } from "vitest";
import { app, botComments, lines, rowOf, statusOf, textOf, useBot } from "../support/project.js";

const bot = useBot();
const { after } = bot;
const binary = (byte) => Buffer.from([0, byte]);

async function conflicted({
  start = {},
  target = {},
  change = {},
  branches = ["v1"],
  ...rest
} = {}) {
  const made = await bot.project({ files: { ...app(), ...start }, branches, ...rest });
  for (const branch of branches) {
    await made.repo.commit({ branch, files: { ...app({ 10: `kept on ${branch}` }), ...target } });
  }
  const labels = branches.map((branch) => `backport ${branch}`);
  const pull = await made.land({ ...app({ 2: "clean", 10: "fixed" }), ...change }, { labels });
  const read = (path) => textOf(made.repo, made.backports()[0].headSha, path);
  return { ...made, pull, read };
}

test.each([
  ["--theirs app.txt", { 2: "clean", 10: "fixed" }],
  ["--ours ./app.txt", { 2: "clean", 10: "kept on v1" }],
  ["--both", { 2: "clean", 10: "kept on v1\nfixed" }],
  ["--without `app.txt`", { 10: "kept on v1" }],
])("%s opens a backport that is no draft, and never merges by itself", async (choice, expected) => {
  const { pull, backports, read } = await conflicted({
    change: { other: "x\n" },
    config: "auto_merge: squash",
    settings: { autoMergeAllowed: true },
  });
  await after(pull.comment(`/backport v1 ${choice}`));
  expect([await read("app.txt"), await read("other")]).toEqual([lines(expected), "x\n"]);
  const [backport] = backports();
  expect([backport.draft, backport.autoMerge]).toEqual([false, null]);
  expect(backport.body).toMatch(new RegExp(`- \`app.txt\`: .*${choice.split(" ")[0]}`));
  await after(backport.merge());
  expect(rowOf(pull, "v1")).toContain("is merged");
});

test("choices add up over comments, for binary and deleted files too, and survive a retry", async () => {
  const { pull, backports, read } = await conflicted({
    start: { "art/a b.png": binary(1), gone: "1\n" },
    target: { "art/a b.png": binary(2), gone: null },
    change: { "art/a b.png": binary(3), gone: "2\n" },
  });
  expect(statusOf(pull)).toMatch(/`\/backport v1 --theirs`.*write its path after the side/s);
  await after(pull.comment('/backport v1 --theirs "art/a b.png" gone'));
  expect([backports(), rowOf(pull, "v1")]).toEqual([[], expect.stringContaining("in `app.txt`.")]);
  await after(pull.comment("/backport v1 --ours"));
  await after(backports()[0].close());
  await after(pull.comment("/backport v1"));
  expect(backports()[1].state).toBe("open");
  const files = await Promise.all(["art/a b.png", "gone", "app.txt"].map(read));
  expect(files).toEqual([binary(3).toString(), "2\n", lines({ 2: "clean", 10: "kept on v1" })]);
});

test("a draft links each conflict to the editor, and a choice makes it ready", async () => {
  const { repo, pull, backports, read } = await conflicted();
  await after(pull.comment("/backport v1 --draft"));
  const [draft] = backports();
  expect(draft.body).toContain(`[line 10](${repo.url}/edit/backport-1-to-v1/app.txt#L10)`);
  await after(pull.comment("/backport --theirs"));
  expect([backports(), draft.draft]).toEqual([[draft], false]);
  await after(pull.comment("/backport v1 --ours app.txt"));
  expect(await read("app.txt")).toBe(lines({ 2: "clean", 10: "kept on v1" }));

  const head = await after(draft.push({ files: { extra: "x" }, author: "maintainer" }));
  await after(pull.comment("/backport v1 --both app.txt"));
  expect([draft.headSha, rowOf(pull, "v1")]).toEqual([
    head,
    expect.stringContaining("not applied"),
  ]);
});

test("with a proposal for the other file, it is a draft", async () => {
  const { pull, backports, read } = await conflicted({
    start: { near: lines() },
    target: { near: lines({ 5: "left" }) },
    change: { near: lines({ 6: "right" }) },
  });
  await after(pull.comment("/backport v1 --theirs app.txt"));
  expect([backports()[0].draft, await read("near")]).toEqual([
    true,
    lines({ 5: "left", 6: "right" }),
  ]);
});

test("a path that is not in the change gets the nearest one, and nothing runs", async () => {
  const { pull, backports } = await conflicted({ change: { "site/config.toml": "x\n" } });
  await after(pull.comment("/backport v1 --theirs app.txt --without config.toml"));
  expect(backports()).toEqual([]);
  expect(botComments(pull).at(-1)).toContain('The nearest is "site/config.toml".');
});

test("a choice that leaves nothing is not called done", async () => {
  const { pull } = await conflicted();
  await after(pull.comment("/backport v1 --without"));
  expect(rowOf(pull, "v1")).toContain("nothing of the change is left");
});

test("what targets share is said once, and one comment opens them all", async () => {
  const { pull, backports } = await conflicted({ branches: ["v1", "v2", "v3"] });
  const times = (text) => statusOf(pull).split(text).length - 1;
  const shared = [
    "# this pull request",
    "git cherry-pick",
    "`/backport v1 v2 v3 --theirs app.txt`",
  ];
  expect(shared.map(times)).toEqual([1, 1, 1]);
  expect(times("kept on v2")).toBe(1);
  await after(pull.comment("/backport --theirs app.txt"));
  expect(backports().map(({ draft }) => draft)).toEqual([false, false, false]);
});

test("a slow search for the cause does not delay the news, and a draft does not repeat it", async () => {
  const { repo, land } = await bot.project();
  await land(app({ 10: "first" }), { labels: [] });
  const pull = await land(app({ 10: "second" }), { labels: [] });
  let early = "";
  const untilReported = async () => {
    while (botComments(pull).length === 0) await new Promise((done) => setTimeout(done, 20));
    early = statusOf(pull);
  };
  bot.sandbox.faults.once("FileHistories", { run: untilReported });
  await after(pull.label("backport v1"));
  expect(early).toContain("⚠️ Conflict in `app.txt`.<br>The bot is still looking for the cause.");
  expect(rowOf(pull, "v1")).toContain("It applies cleanly after #1.");

  await bot.restart();
  bot.sandbox.requests.log.length = 0;
  await after(pull.comment("/backport v1 --draft"));
  expect(repo.pulls.at(-1).draft).toBe(true);
  expect(rowOf(pull, "v1")).toContain("It applies cleanly after #1.");
  expect(bot.sandbox.requests.log.map(({ operation }) => operation)).not.toContain("FileHistories");
});

test("a file that is left out goes from a clean backport too, and a later command brings it", async () => {
  const { repo, land, backports } = await bot.project({
    config: "auto_merge: squash",
    settings: { autoMergeAllowed: true },
  });
  const pull = await land({ ...app({ 10: "fixed" }), THANKS: "x\n" });
  await after(pull.comment("/backport --without THANKS"));
  const [backport] = backports();
  expect([await textOf(repo, backport.head, "THANKS"), backport.autoMerge]).toEqual([
    undefined,
    null,
  ]);
  await after(backport.merge());
  await after(pull.comment("/backport v1"));
  expect(backports()[1].contents.files.map(({ path }) => path)).toEqual(["THANKS"]);
});
