import { describe, expect, test } from "vitest";
import { app, lines, rowOf, statusOf, useBot } from "../support/project.js";
import { armed, EVERY_WORD, VOUCHING, wordsFor } from "../support/vouching.js";

// The bot's word follows a change back to where it came from, through later work and picks by hand.

const bot = useBot();
const { after } = bot;
const FIX = app({ 10: "fixed" });
const revertOf = (id) => `Revert "Fix the bug"\n\nThis reverts commit ${id}.`;
const picked = (id) => `Fix the bug\n\n(cherry picked from commit ${id})`;
async function project(options = {}) {
  const made = await bot.project({ ...armed(), branches: ["v1", "v2", "v3"], ...options });
  const push = (branch, files, message = "Work") =>
    after(made.repo.commit({ branch, files, message }));
  const merge = async (fields, how = {}) => {
    const pull = await made.repo.openPull({ title: "Other work", ...fields });
    await after(pull.merge(how));
    return pull;
  };
  return { ...made, push, merge, toV1: () => made.backports("v1").at(-1) };
}

describe("it is withheld where the change was", () => {
  test("backed out, and its line changed later", async () => {
    const { land, push, toV1 } = await project();
    const source = await land(FIX, { labels: [] });
    await push("main", app(), "Back out #1, it corrupts data");
    await push("main", app({ 10: "something else altogether" }));
    await after(source.label("backport v1"));
    expect(wordsFor(toV1())).toEqual([]);
  });

  test("backed out, and its file deleted later", async () => {
    const { land, push, toV1 } = await project({ files: { ...app(), keep: "x" } });
    const source = await land(FIX, { labels: [] });
    await push("main", app(), "Back out the fix");
    await push("main", { "app.txt": null });
    await after(source.label("backport v1"));
    expect(wordsFor(toV1())).toEqual([]);
  });

  test("reverted by a forward port, and its line changed later", async () => {
    const { land, push, toV1 } = await project();
    const source = await land(FIX, { labels: [] });
    const pick = await push("v2", FIX, picked(source.mergeCommit));
    const revert = await push("v2", app(), revertOf(pick));
    await push("main", app(), `${revertOf(pick)}\n\n(cherry picked from commit ${revert})`);
    await push("main", app({ 10: "something else altogether" }));
    await after(source.label("backport v1"));
    expect(wordsFor(toV1())).toEqual([]);
  });

  test("dropped by a force push, and its line changed later", async () => {
    const { repo, land, push, toV1 } = await project();
    const start = repo.oidOf("main");
    const source = await land(FIX, { labels: [] });
    await after(repo.setBranch("main", start));
    await push("main", app({ 10: "something else altogether" }));
    await after(source.label("backport v1"));
    expect(wordsFor(toV1())).toEqual([]);
  });

  test("replaced on its topic branch", async () => {
    const { repo, land, merge, push, toV1 } = await project();
    await repo.setBranch("work", "main");
    const source = await land(app({ 10: "unreviewed()" }), { base: "work", labels: [] });
    await push("work", app(), revertOf(source.mergeCommit));
    await push("work", app({ 10: "the reviewed fix" }));
    await merge({ head: "work" }, { method: "squash", message: "Topic" });
    await after(source.comment("/backport v1"));
    expect(wordsFor(toV1())).toEqual([]);
  });

  test("first pushed to a release branch, and reverted there", async () => {
    const { merge, push, toV1 } = await project();
    const first = await push("v3", FIX, "Fix the bug");
    const link = await merge(
      { base: "v2", files: FIX, author: "maintainer" },
      { message: picked(first) },
    );
    await push("v3", app(), revertOf(first));
    await after(link.label("backport v1"));
    expect(wordsFor(toV1())).toEqual([]);
  });

  test("backed out in a file that the backport knows by an older name", async () => {
    const { repo, land, push } = await project();
    await push("v1", { "app.txt": null, "old.txt": lines() });
    await land(FIX, { labels: [] });
    const hand = await after(
      repo.openPull({
        base: "v1",
        author: "maintainer",
        body: "Backport of #1",
        files: { "old.txt": FIX["app.txt"] },
      }),
    );
    await push("main", app(), "Back out the fix");
    expect(wordsFor(hand)).toEqual([]);
  });
});

test("it stands where the source's branch has only built on the change", async () => {
  const { land, push, toV1 } = await project();
  const source = await land(FIX, { labels: [] });
  await push("main", app({ 10: "something else altogether" }));
  await push("main", app({ 10: "and a third wording" }));
  await after(source.label("backport v1"));
  expect(wordsFor(toV1())).toEqual(EVERY_WORD);
});

test.each([
  ["release/fix-typo", []],
  ["stable/wallaby", EVERY_WORD],
])("a change that merged only into %s gets %j", async (base, words) => {
  const { repo, land, toV1 } = await project();
  await repo.setBranch(base, "main");
  const source = await land(FIX, { base, labels: [] });
  await after(source.comment("/backport v1"));
  expect(wordsFor(toV1())).toEqual(words);
});

test("a row does not warn of auto-merge that the backport's own pass has turned off", async () => {
  const { land, configure, toV1 } = await project();
  const source = await land(FIX);
  await after(configure(`${VOUCHING}allowed_source_branches: v3`));
  expect(wordsFor(toV1())).toEqual([]);
  expect(rowOf(source, "v1")).not.toContain("may still merge");
});

test("a source and its pick with -x, labelled at once, give one backport", async () => {
  const { land, merge, backports } = await project();
  const source = await land(FIX, { labels: [] });
  const link = await merge(
    { base: "v2", files: FIX, author: "maintainer" },
    { message: picked(source.mergeCommit) },
  );
  source.label("backport v1");
  await after(link.label("backport v1"));
  expect(backports("v1")).toHaveLength(1);
});

test.each(["source first", "link first"])("and so they do in turn, %s", async (order) => {
  const { land, merge, backports } = await project();
  const source = await land(FIX, { labels: [] });
  const link = await merge(
    { base: "v2", files: FIX, author: "maintainer" },
    { message: picked(source.mergeCommit) },
  );
  for (const pull of order === "source first" ? [source, link] : [link, source])
    await after(pull.label("backport v1"));
  expect(backports("v1")).toHaveLength(1);
});

test("a stranger's pick gets no word after the bot's was closed", async () => {
  const { repo, land, toV1 } = await project();
  const source = await land(FIX);
  await after(source.unlabel("backport v1"));
  await after(toV1().close());
  const theirs = await after(
    repo.openPull({
      author: "stranger",
      fromFork: true,
      base: "v1",
      body: "Backport of #1",
      files: FIX,
    }),
  );
  expect(wordsFor(theirs)).toEqual([]);
});

test("a backport still needs signatures after Update branch", async () => {
  const { repo, land, push, toV1 } = await project(
    armed("", { rulesets: [{ pattern: "v1", rules: ["required_signatures"] }] }),
  );
  const source = await land(FIX);
  await push("v1", { other: "x" });
  const { head } = toV1();
  await after(repo.commit({ branch: head, parents: [head, "v1"], files: { other: "x" } }));
  await after(source.label("bug"));
  expect(statusOf(source)).not.toContain("Review and merge");
});
