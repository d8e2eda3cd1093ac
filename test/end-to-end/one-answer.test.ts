import { describe, expect, test } from "vitest";
import { EVERY_FRONT_END, expectEverywhere } from "../support/front-ends.js";
import { gitPick, treeOf } from "../support/git.js";
import { lines, outcomeOf, rowOf, statusOf, textOf, useBot } from "../support/project.js";

// Whether a branch has a change, edit by edit, as every front end tells it.

const bot = useBot({ tuning: { dashboardQuietMs: 5 } });
const { after } = bot;
const HUNKS = { 5: "lock(a);", 15: "free(b);", 25: "check(c);", 35: "flush(d);", 45: "wait(e);" };
const only = (...numbers) => Object.fromEntries(numbers.map((number) => [number, HUNKS[number]]));
const a = (changes) => ({ "a.c": lines(changes, 50, "alpha") });
const b = (changes) => ({ "b.c": lines(changes, 50, "beta") });
const picked = (id) => `Fix the bug\n\n(cherry picked from commit ${id})`;

async function project({ config = "", files = {}, ...options } = {}) {
  const made = await bot.project({
    files: { ...a(), ...b(), ...files },
    config: EVERY_FRONT_END + config,
    ...options,
  });
  const push = (changes, message = "Other work") =>
    after(made.repo.commit({ branch: "v1", files: changes, message }));
  const mergeByHand = async (changes, body = "") => {
    const fields = { base: "v1", author: "maintainer", title: "By hand", files: changes, body };
    const pull = await made.repo.openPull(fields);
    await after(pull.merge());
    return pull;
  };
  return { ...made, push, mergeByHand };
}

describe("a branch with only some of the edits is partial", () => {
  test("after a pick with -x of one hunk in five, and a command picks the rest", async () => {
    const { repo, land, push, backports } = await project();
    const pull = await land(a(HUNKS), { labels: [] });
    await push(a(only(15)), picked(pull.mergeCommit));
    await after(pull.label("backport v1"));
    const { missing } = await expectEverywhere(bot, pull, "partial");
    expect(missing).toEqual([5, 25, 35, 45].map((line) => ({ path: "a.c", line })));
    expect(rowOf(pull, "v1")).toContain("`a.c` at lines 5, 25, 35 and 45");
    expect(backports()).toEqual([]);

    await after(pull.comment("/backport v1"));
    const [rest] = backports();
    expect(await treeOf(repo, rest.headSha)).toBe(
      (await gitPick(repo, "v1", pull.mergeCommit)).tree,
    );
    await after(rest.merge());
    await expectEverywhere(bot, pull, "merged");
  });

  test("after a hand-made backport that forgets a file, until the next one brings it", async () => {
    const { land, mergeByHand } = await project();
    const pull = await land({ ...a(only(5)), ...b(only(15)) }, { labels: [] });
    await mergeByHand(a(only(5)), "Backport of #1");
    await after(pull.label("backport v1"));
    expect((await expectEverywhere(bot, pull, "partial")).missing).toEqual([
      { path: "b.c", line: 15 },
    ]);
    await mergeByHand(b(only(15)), "Backport of #1");
    await expectEverywhere(bot, pull, "merged");
  });

  test("after a draft is merged with its markers", async () => {
    const { repo, land, push, backports } = await project({ config: "on_conflict: draft" });
    await push(a({ 5: "quite another thing" }));
    const pull = await land({ ...a(only(5)), ...b(only(15)) });
    const [draft] = backports();
    await after(draft.markReady());
    expect(statusOf(pull)).toMatch(
      /^\*\*Resolve the conflict markers.*not ready to merge.*`a\.c`/s,
    );
    await after(draft.merge());
    expect(await textOf(repo, "v1", "a.c")).toContain("<<<<<<<");
    await expectEverywhere(bot, pull, "partial");
    expect(rowOf(pull, "v1")).toContain("Conflict markers remain in `a.c`");
    await push(a(only(5)), "Resolve the conflict");
    await expectEverywhere(bot, pull, "merged");
  });

  test.each([
    ["if (size > limit) return;", "if (size >= limit) return;"],
    ["if (ready && open) go();", "if (ready || open) go();"],
    ["retry(3);", "retry(5);"],
    ["close(input);", "close(output);"],
    ["notify(peer, FORCE);", "notify(peer);"],
    ["buffer = NULL;\nfree(peer);", "buffer = NULL;"],
    ["buffer = NULL;", "buffer = NULL;\nfd = -1;"],
    ["put(peer);\nwake(peer);", "wake(peer);\nput(peer);"],
    ["size += used + pad * 2;", "size += (used + pad) * 2;"],
    ["    flush(cache)", "flush(cache)"],
  ])("when its backport took %j, and the source was corrected to %j", async (early, final) => {
    const { repo, mergeByHand } = await project();
    const pull = await repo.openPull({ files: a({ 5: early }), labels: ["backport v1"] });
    await mergeByHand(a({ 5: early }), "Backport of #1");
    await pull.push({ files: a({ 5: final }) });
    await after(pull.merge({ method: "squash" }));
    expect((await expectEverywhere(bot, pull, "partial")).missing).toEqual([
      { path: "a.c", line: 5 },
    ]);
  });

  test("after a later pull request backs out two of three edits", async () => {
    const { land, backports, mergeByHand } = await project();
    const pull = await land(a(only(5, 15, 25)));
    await after(backports()[0].merge());
    await mergeByHand(a(only(15)));
    expect((await expectEverywhere(bot, pull, "partial")).missing).toHaveLength(2);
    await after(pull.comment("/backport v1"));
    expect(backports().map(({ state }) => state)).toEqual(["closed", "open"]);
  });
});

test("an inserted line that goes while its neighbour is edited is reverted", async () => {
  const { land, backports, mergeByHand } = await project();
  const pull = await land(a({ 5: "alpha number 5\nlock(a);" }));
  await after(backports()[0].merge());
  await mergeByHand(a({ 5: "alpha number 5, edited" }));
  await expectEverywhere(bot, pull, "reverted");
});

test("a pick with -x of the finished change may be worded differently", async () => {
  const { land, push } = await project();
  const pull = await land(a({ 8: "if (sync(file)) cancel(job, 1);" }), { labels: [] });
  await push(a({ 8: "if (sync(file)) cancel(job);" }), picked(pull.mergeCommit));
  await after(pull.label("backport v1"));
  await expectEverywhere(bot, pull, "already-present");
});

test("a change to the docs outlasts its changelog entry", async () => {
  const { land, push, backports } = await project();
  const pull = await land({ "docs/use.md": "Use it so.\n", "changelog/1.doc.rst": "Said how.\n" });
  await after(backports()[0].merge());
  await push({ "changelog/1.doc.rst": null }, "Prepare the release");
  await expectEverywhere(bot, pull, "merged");
});

test.each([
  ["jinja2==3.1.1", "jinja2==3.1.2", "jinja2==2.3.1"],
  ["copy(buffer, size);", "copy(buffer, size - 1);", "copy(buffer - 1, size);"],
])("a change from %s to %s is not on a branch that has %s", async (old, fixed, own) => {
  const { land, push } = await project({ files: a({ 8: old }) });
  await push(a({ 8: own }));
  await expectEverywhere(bot, await land(a({ 8: fixed })), "conflict");
});

test("a hotfix that no commit names is done, and then reverted, with no backport unasked", async () => {
  const { land, push, backports } = await project();
  await push(a(only(5)), "Hotfix");
  const pull = await land(a(only(5)));
  await expectEverywhere(bot, pull, "already-present");
  await push(a(), "Back that out, as it crashes");
  await expectEverywhere(bot, pull, "reverted");
  expect(backports()).toEqual([]);
});

test("an open backport by hand that lacks a file says so, and a hotfix beside it is done", async () => {
  const { repo, land, push } = await project();
  const pull = await land({ ...a(only(5)), ...b(only(15)) }, { labels: [] });
  const half = { base: "v1", author: "maintainer", files: a(only(5)), body: "Backport of #1" };
  await repo.openPull({ ...half, head: "backport-1-to-v1" });
  await after(pull.label("backport v1"));
  expect(rowOf(pull, "v1")).toContain("It lacks a part of the change to `b.c`");
  await push({ ...a(only(5)), ...b(only(15)) }, "Hotfix");
  await expectEverywhere(bot, pull, "already-present");
});

test("the same line in another file is another change", async () => {
  const { land, mergeByHand } = await project({ files: { "usb.c": lines(), "pci.c": lines() } });
  const first = await land({ "usb.c": lines(only(5)) }, { labels: [] });
  const second = await land({ "pci.c": lines(only(5)) }, { labels: [] });
  await mergeByHand({ "usb.c": lines(only(5)) }, "Backport of #1 and #2");
  for (const pull of [first, second]) await after(pull.label("backport v1"));
  expect([first, second].map((pull) => outcomeOf(pull, "v1").state)).toEqual(["merged", "open"]);
});

describe("what is left out holds nothing back, and is named", () => {
  test("tests, docs and changelogs beside code", async () => {
    const { land, mergeByHand } = await project();
    const others = { "CHANGES.md": "Fixed\n", "tests/a_test.c": "test();\n" };
    const pull = await land({ ...a(only(5)), ...others }, { labels: [] });
    await mergeByHand(a(only(5)), "Backport of #1");
    await after(pull.label("backport v1"));
    expect((await expectEverywhere(bot, pull, "merged")).leftOut).toEqual(Object.keys(others));
  });

  test.each(["docs/render.go", "news/views.py", "news/index.html", "pkg/pod_spec.go"])(
    "but %s is code",
    async (path) => {
      const { land, mergeByHand } = await project();
      const pull = await land({ ...a(only(5)), [path]: "run();\n" }, { labels: [] });
      await mergeByHand(a(only(5)), "Backport of #1");
      await after(pull.label("backport v1"));
      await expectEverywhere(bot, pull, "partial");
    },
  );

  test.each([
    ["a choice of sides", "", "/backport v1 --ours b.c"],
    ["skip_on_conflict", "skip_on_conflict: b.c", "/backport v1"],
  ])("%s", async (_, config, command) => {
    const { land, push, backports } = await project({ config });
    await push(b({ 15: "quite another thing" }));
    const pull = await land({ ...a(only(5)), ...b(only(15)) }, { labels: [] });
    await after(pull.comment(command));
    await after(backports()[0].merge());
    expect((await expectEverywhere(bot, pull, "merged")).leftOut).toEqual(["b.c"]);
    expect(rowOf(pull, "v1")).toContain("`b.c`");
  });

  test("where that is the whole change, nothing was backported", async () => {
    const { land, push } = await project({ config: "skip_on_conflict: b.c" });
    await push(b({ 15: "quite another thing" }));
    const pull = await land(b(only(15)));
    expect(statusOf(pull)).toMatch(/^\*\*Nothing was backported to `v1`/);
    expect(pull.labels).not.toContain("backport-done/v1");
  });
});

describe("/backport done", () => {
  test("accepts a part, from a writer alone, and a later revert still counts", async () => {
    const { land, push } = await project();
    const pull = await land(a(only(5, 15)), { labels: [] });
    await push(a(only(5)), picked(pull.mergeCommit));
    await after(pull.label("backport v1"));
    await after(pull.comment("/backport done v1", "stranger"));
    await expectEverywhere(bot, pull, "partial");

    await after(pull.comment("/backport done v1"));
    expect(await expectEverywhere(bot, pull, "accepted")).toMatchObject({
      acceptedBy: "maintainer",
    });
    expect(rowOf(pull, "v1")).toContain("`maintainer` accepted this branch");
    await push(a({ ...only(5), 30: "more work" }));
    await expectEverywhere(bot, pull, "accepted");
    await push(a({ 30: "more work" }), "Tidy up");
    await expectEverywhere(bot, pull, "reverted");
  });

  test("stays the answer when a part arrives later", async () => {
    const { land, push } = await project();
    const pull = await land(a(only(5, 15)), { labels: [] });
    await after(pull.comment("/backport done v1"));
    await push(a(only(5)), picked(pull.mergeCommit));
    await expectEverywhere(bot, pull, "accepted");
  });

  test("ends with a force push that drops what it accepted", async () => {
    const { repo, land, push } = await project();
    const before = await push(a({ 5: "quite another thing" }));
    const pull = await land(a(only(5)));
    await push(b({ 8: "guard();" }), "Guard it");
    await after(pull.comment("/backport done v1"));
    await after(repo.setBranch("v1", before));
    await expectEverywhere(bot, pull, "conflict");
  });

  test("ends a conflict that was solved some other way, until that is reverted", async () => {
    const { land, push } = await project();
    await push(a({ 5: "quite another thing" }));
    const pull = await land(a(only(5)));
    const solution = await push(a({ 5: "quite another thing", 8: "guard();" }), "Guard it");
    await expectEverywhere(bot, pull, "conflict");
    await after(pull.comment("/backport done v1"));
    await expectEverywhere(bot, pull, "accepted");
    await push(a({ 5: "quite another thing" }), `Undo\n\nThis reverts commit ${solution}.`);
    await expectEverywhere(bot, pull, "reverted");
  });
});

test("a request keeps the branch that it meant", async () => {
  const rule = (branch) => `branches:\n  current: ${branch}\n`;
  const { land, push, configure, backports } = await project({
    branches: ["v1", "v2"],
    config: rule("v1"),
  });
  await push(a({ 5: "quite another thing" }));
  const pull = await land(a(only(5)), { labels: ["backport current"] });
  await configure(EVERY_FRONT_END + rule("v2"));
  await after(pull.label("bug"));
  await expectEverywhere(bot, pull, "conflict");
  expect(backports()).toEqual([]);
});

test("a backport gains the deletion of a file that arrives after it was opened", async () => {
  const { repo, land, backports } = await project();
  await land({ "new.c": lines() });
  const second = await land({ "new.c": null, ...a(only(5)) });
  const [first, next] = backports();
  await after(first.merge());
  await after(next.merge());
  expect(await textOf(repo, "v1", "new.c")).toBeUndefined();
  expect(outcomeOf(second, "v1").state).toBe("merged");
});

describe("a pick without -x is found, though the branch moved on", () => {
  test.each([
    ["its subject", () => "Fix the bug in the lock"],
    ["its subject with a prefix", () => "[1.x] Fix the bug in the lock (#77)"],
    ["its number", () => "Take the lock first\n\nFrom #1."],
    ["its commit", (id) => `Take the lock first\n\ncommit ${id} upstream.`],
  ])("by %s", async (_, message) => {
    const { land, push, backports } = await project();
    const pull = await land(a(only(5, 15)), { labels: [], title: "Fix the bug in the lock" });
    const commit = await push(a(only(5, 15)), message(pull.mergeCommit));
    await push(a({ 5: "acquire(mutex, timeout);", 15: "release(buffer, pool);" }));
    await after(pull.label("backport v1"));
    await expectEverywhere(bot, pull, "already-present");
    expect(rowOf(pull, "v1")).toContain(commit);
    expect(backports()).toEqual([]);
  });
});

// These three bound the share of the edits that makes a commit the change, where words leave doubt.
describe("a commit that only mentions the change", () => {
  test.each([
    ["three of its five edits", [5, 15, 25], "partial"],
    ["two", [5, 15], "backport"],
    ["one", [5], "backport"],
  ])("with %s", async (_, numbers, kind) => {
    const { land, push } = await project();
    const pull = await land(a(HUNKS), { labels: [] });
    await push(a(only(...numbers)), "Some hardening, as in #1");
    await after(pull.label("backport v1"));
    expect(outcomeOf(pull, "v1").kind).toBe(kind);
  });
});

test("the preview knows a change that is there with -x and was reworked", async () => {
  const { repo, push } = await project();
  const pull = await repo.openPull({ files: a(only(5)) });
  await push(a(only(5)), picked(pull.headSha));
  await push(a({ 5: "acquire(mutex, timeout);" }));
  await after(pull.label("backport v1"));
  const [preview] = repo.checkRuns.filter(({ name }) => name === "Backport preview");
  expect(preview.conclusion).toBe("success");
  expect(preview.output.summary).toContain("Already on this branch");
});

test("the preview and the review check know a branch that has only a part", async () => {
  const { repo, push } = await project();
  const pull = await repo.openPull({ files: a(HUNKS) });
  await push(a(only(15)), picked(pull.headSha));
  await after(pull.label("backport v1"));
  const runOf = (name) => repo.checkRuns.findLast((run) => run.name === name);
  expect(runOf("Backport preview").output.summary).toContain("Only a part of this is on");
  await after(pull.merge({ method: "merge" }));
  const rest = { base: "v1", author: "maintainer", body: "Backport of #1", files: a(HUNKS) };
  await after(repo.openPull(rest));
  expect(runOf("Backport review").conclusion).toBe("success");
});
