import { Script } from "node:vm";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { app, botComments, rowOf, statusOf, useBot } from "../support/project.js";

const bot = useBot();
const { after } = bot;
const FIX = app({ 10: "fixed" });
const ARMED = { config: "auto_merge: squash", settings: { autoMergeAllowed: true } };
const STRANGER = { base: "v1", author: "stranger", fromFork: true };

async function opened(options = {}) {
  const made = await bot.project(options);
  const pull = await made.land(FIX);
  return { ...made, pull, backport: made.backports()[0] };
}

describe("what was asked before the App arrived", () => {
  async function old() {
    const made = await bot.project({ branches: ["v1", "v2", "v3"] });
    const pull = await bot.unheard(async () => {
      const landed = await made.land(FIX);
      landed.comment("/backport v3");
      return landed;
    });
    return { ...made, pull, targets: () => made.backports().map(({ base }) => base) };
  }

  test("starts nothing on an edit, a link, another label or a stranger's command", async () => {
    const { pull, targets } = await old();
    pull.edit({ title: "Better title" });
    pull.comment("See docs/backporting");
    await after(pull.label("bug"));
    expect(botComments(pull)).toEqual([]);
    await after(pull.comment("/backport", "stranger"));
    expect(targets()).toEqual([]);
  });

  test("is shown beside a new request, and runs when a maintainer asks again", async () => {
    const { pull, targets } = await old();
    await after(pull.label("backport v2"));
    expect([targets(), rowOf(pull, "v1")]).toEqual([
      ["v2"],
      expect.stringContaining("before the bot was installed"),
    ]);
    await after(pull.comment("/backport"));
    expect(targets()).toEqual(["v2", "v1"]);
  });

  test("counts if the pull request merges afterwards", async () => {
    const { repo, backports } = await bot.project();
    const pull = await bot.unheard(() => repo.openPull({ files: FIX, labels: ["backport v1"] }));
    await after(pull.merge());
    expect(backports()).toHaveLength(1);
  });

  test("draws no report of a broken configuration", async () => {
    const { pull, configure } = await old();
    await configure("nonsense: [");
    await after(pull.edit({ title: "Better title" }));
    expect(botComments(pull)).toEqual([]);
  });
});

test("a request outlives the queue", async () => {
  const { pull, backport } = await opened(ARMED);
  await bot.restart(() => {});
  pull.deleteComment(pull.comments[0]);
  await after(pull.label("bug"));
  expect(rowOf(pull, "v1")).toBe("| `v1` | 🟢 #2 is open. |");
  expect(backport.autoMerge).not.toBeNull();
});

describe("a stranger's pull request", () => {
  const ALMOST = { ...FIX, backdoor: "x" };

  test.each([{ body: "Backport of #1" }, { head: "backport-1-to-v1" }])(
    "with %j blocks nothing, and is not recommended",
    async (how) => {
      const { repo, land } = await bot.project();
      const pull = await land(FIX, { labels: [] });
      await repo.openPull({ ...STRANGER, files: ALMOST, ...how });
      await after(pull.label("backport v1"));
      expect(statusOf(pull)).toMatch(/^\*\*Review and merge #3\.\*\*/);
      expect(rowOf(pull, "v1")).toContain("#2, made by hand, is open. Its author has no write");
    },
  );

  test("revives no closed backport, even by crowding it out of every list", async () => {
    const { repo, pull, backport, backports } = await opened({ config: "pull_description: Hello" });
    await after(backport.close());
    pull.deleteComment(pull.comments[0]);
    await bot.unheard(async () => {
      for (let count = 0; count < 25; count++) {
        (await repo.openPull({ ...STRANGER, files: FIX, head: backport.head })).close("stranger");
      }
    });
    const last = await after(repo.openPull({ ...STRANGER, files: FIX, body: "Backport of #1" }));
    await after(last.close("stranger"));
    expect([backports().length, rowOf(pull, "v1")]).toEqual([
      1,
      expect.stringContaining("#2 was closed"),
    ]);
  });

  test("is not what a conflict waits for", async () => {
    const { repo, land } = await bot.project();
    await land(app({ 5: "one" }), { labels: [] });
    await repo.openPull({ ...STRANGER, files: app({ 5: "one!" }), body: "Backport of #1" });
    expect(statusOf(await land(app({ 5: "fixed" })))).toMatch(
      /^\*\*Comment `\/backport v1 --with #1`/,
    );
  });
});

test("refused commands stay refused after their writer gains access, and a new one runs", async () => {
  const { repo, land, backports } = await bot.project({ branches: ["v1", "v2", "v3"] });
  const pull = await land(FIX, { labels: [] });
  for (const target of ["v1", "v2"]) await after(pull.comment(`/backport ${target}`, "newcomer"));
  repo.settings.collaborators.newcomer = "write";
  await bot.sandbox.webhooks.send(
    bot.sandbox.webhooks.deliveries.findLast(({ sender }) => sender === "newcomer"),
    true,
  );
  await after(pull.label("bug"));
  await bot.restart(() => {});
  await after(pull.announce("closed"));
  expect(backports()).toEqual([]);
  await after(pull.comment("/backport v3", "newcomer"));
  expect(backports().map(({ base }) => base)).toEqual(["v3"]);
});

describe("a cancel", () => {
  test.each(["/cherry-pick cancel", "/backport cancel v1"])(
    "%s before the merge withdraws the label's request",
    async (text) => {
      const { repo, backports } = await bot.project();
      const pull = await repo.openPull({ files: FIX, labels: ["backport v1"] });
      pull.comment(text);
      await after(pull.merge());
      expect([backports(), rowOf(pull, "v1")]).toEqual([
        [],
        expect.stringContaining("Cancelled by `maintainer`"),
      ]);
    },
  );

  test("closes an untouched backport and only that, until the label comes again", async () => {
    const { repo, pull, backport, backports } = await opened({ branches: ["v1", "v2"] });
    await after(pull.label("backport v2"));
    await after(pull.comment("/backport cancel v1"));
    await after(pull.comment("/backport"));
    expect(backports().map(({ state }) => state)).toEqual(["closed", "open"]);
    expect(repo.branch(backport.head)).toBeUndefined();
    pull.unlabel("backport v1");
    await after(pull.label("backport v1"));
    expect(rowOf(pull, "v1")).toContain("#4 is open");
  });

  test("leaves a person's commits open, with auto-merge off", async () => {
    const { pull, backport } = await opened(ARMED);
    await backport.push({ files: { extra: "mine" }, author: "maintainer" });
    await after(pull.comment("/backport cancel"));
    expect(backport).toMatchObject({ state: "open", autoMerge: null });
    expect(rowOf(pull, "v1")).toContain("no longer requested");
  });

  test("reaches a backport whose label was swapped", async () => {
    const { pull, backport } = await opened();
    await after(pull.unlabel("backport v1"));
    await after(pull.comment("/backport cancel"));
    expect(backport.state).toBe("closed");
  });
});

describe("auto-merge", () => {
  test("goes off with the label, and the backport stays open", async () => {
    const { pull, backport } = await opened(ARMED);
    await after(pull.unlabel("backport v1"));
    expect(backport).toMatchObject({ state: "open", autoMerge: null });
  });

  test("that a person turned on stays on", async () => {
    const { pull, backport } = await opened(ARMED);
    backport.autoMerge.by = "maintainer";
    await after(pull.unlabel("backport v1"));
    expect(backport.autoMerge).not.toBeNull();
  });

  test("that a maintainer turned off stays off over a lost comment and a restart", async () => {
    const { pull, backport } = await opened(ARMED);
    backport.autoMerge = null;
    pull.deleteComment(pull.comments[0]);
    await bot.restart();
    await after(pull.comment("/backport v1"));
    expect([backport.autoMerge, rowOf(pull, "v1")]).toEqual([
      null,
      expect.stringContaining("#2 is open"),
    ]);
  });

  test("stays off too if that was before the bot could report", async () => {
    const { land, backports } = await bot.project(ARMED);
    const pull = await land(FIX, { labels: [] });
    let isStopping = Promise.resolve();
    bot.sandbox.faults.once("POST /comments", {
      status: 502,
      run() {
        backports()[0].autoMerge = null;
        isStopping = bot.restart();
      },
    });
    pull.label("backport v1");
    await expect.poll(() => botComments(pull), { timeout: 60_000 }).toHaveLength(1);
    await after(isStopping);
    expect(backports()[0].autoMerge).toBeNull();
  });

  test.each(["clean", "unstable", "unprotected"])(
    "refused as %s is explained, and nothing merges",
    async (mergeState) => {
      const { pull, backport } = await opened({
        ...ARMED,
        settings: { autoMergeAllowed: true, mergeState },
      });
      expect(rowOf(pull, "v1")).toMatch(
        /only while a required check.*require a check on the branch/,
      );
      expect(backport.state).toBe("open");
    },
  );
});

describe("a merge into a topic branch", () => {
  async function onTopic({ name = "feature", author = "maintainer", ...options } = {}) {
    const made = await bot.project(options);
    await made.repo.commit({ branch: name, files: { feature: "begun" } });
    const topic = await made.repo.openPull({ head: name, author });
    return { ...made, topic, pull: await made.land(FIX, { base: name }) };
  }

  test("waits for that branch's pull request, over a restart", async () => {
    const { repo, topic, pull, backports } = await onTopic();
    expect(statusOf(pull)).toMatch(/^\*\*Merge #1 first/);
    await bot.restart();
    await topic.merge();
    await after(repo.deleteBranch("feature"));
    expect(backports()).toHaveLength(1);
  });

  test("waits on through a second topic branch", async () => {
    const { repo, land, backports } = await bot.project();
    await repo.commit({ branch: "outer", files: { outer: "x" } });
    await repo.commit({ branch: "inner", parents: ["outer"], files: { inner: "x" } });
    const outer = await repo.openPull({ head: "outer", author: "maintainer" });
    const inner = await repo.openPull({ head: "inner", base: "outer", author: "maintainer" });
    const pull = await land(FIX, { base: "inner" });
    await after(inner.merge());
    expect(rowOf(pull, "v1")).toContain("Waiting for #1");
    await after(outer.merge());
    expect(backports()).toHaveLength(1);
  });

  test("is not backported when that is closed, unless a command says so", async () => {
    const { topic, pull, backports } = await onTopic();
    await after(topic.close());
    expect([backports(), rowOf(pull, "v1")]).toEqual([
      [],
      expect.stringContaining("closed unmerged"),
    ]);
    await after(pull.comment("/backport v1"));
    expect(backports()).toHaveLength(1);
  });

  test.each([
    { name: "release-2.0" },
    { name: "develop", settings: { protectedBranches: ["develop"] } },
    { name: "develop", author: "stranger" },
  ])("never waits with %j", async (options) => {
    expect((await onTopic(options)).backports()).toHaveLength(1);
  });

  test("nor on the default branch", async () => {
    const { repo, land, backports } = await bot.project({ branches: ["v1", "next"] });
    await repo.commit({ files: { ahead: "x" } });
    await repo.openPull({ head: "main", base: "next", author: "maintainer" });
    await land(FIX);
    expect(backports()).toHaveLength(1);
  });
});

test("--with refuses a pull request from outside allowed_source_branches", async () => {
  const { land, backports } = await bot.project({
    branches: ["v1", "scratch"],
    config: "allowed_source_branches: main",
  });
  await land({ unreviewed: "x" }, { base: "scratch", labels: [] });
  const pull = await land(FIX, { labels: [] });
  await after(pull.comment("/backport v1 --with #1"));
  expect([backports(), rowOf(pull, "v1")]).toEqual([
    [],
    expect.stringContaining("from `scratch` are not allowed"),
  ]);
});

test("a command on a pull request that was closed unmerged gets one reply", async () => {
  const { repo } = await bot.project();
  const pull = await repo.openPull({ files: FIX });
  pull.close();
  await after(pull.comment("/backport v1"));
  await after(pull.label("bug"));
  expect(botComments(pull)).toEqual([expect.stringContaining("closed unmerged")]);
});

test("a pull request based on the bot's branch stays open when the backport merges", async () => {
  const { repo, backport } = await opened();
  const stacked = await repo.openPull({ base: backport.head, files: { more: "x" } });
  await after(backport.merge());
  expect(stacked.state).toBe("open");
});

test("a title keeps its packages, and gains nothing on a second hop", async () => {
  const { land, backports } = await bot.project({ branches: ["v1", "v0"], owner: "acme" });
  await land(FIX, { title: "Bump @types/node for @someone of @acme/team", body: "For @someone" });
  backports()[0].label("backport v0");
  await after(backports()[0].merge());
  expect(backports().map(({ title }) => title.slice(14))).toEqual(
    Array(2).fill("Bump @types/node for @\u200bsomeone of @\u200bacme/team"),
  );
  expect(backports()[1].body).toContain("For @\u200bsomeone");
});

describe("comments that are slow to read", () => {
  const slow = (count) => `${"> ".repeat(2000)}${count}\n\n\`\`\`\n/backport v2\n\`\`\``;

  test.each(["stranger", "maintainer"])(
    "by %s are not all read, or read again, and stop no command",
    async (author) => {
      const { repo, land, backports } = await bot.project({ branches: ["v1", "v2"] });
      const pull = await repo.openPull({ files: FIX });
      await bot.settled();
      const parse = vi.spyOn(Script.prototype, "runInContext");
      onTestFinished(() => parse.mockRestore());
      await bot.unheard(() => {
        for (let count = 0; count < 150; count++) pull.comment(slow(`${author} ${count}`), author);
      });
      await after(pull.comment("Thanks!\n/backport v1"));
      expect(parse.mock.calls.length).toBeLessThan(75);
      expect(botComments(pull).length).toBeLessThanOrEqual(1);

      parse.mockClear();
      await after(pull.merge());
      await land({ other: "x" }, { labels: [] });
      expect([parse.mock.calls.length, backports().map(({ base }) => base)]).toEqual([0, ["v1"]]);
    },
  );
});
