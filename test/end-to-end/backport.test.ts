import { describe, expect, test } from "vitest";
import { git, gitPick, treeOf } from "../support/git.js";
import { BOT, botComments, lines, rowOf, statusOf, useBot } from "../support/project.js";

const bot = useBot({ sandbox: { omitMergeCommitSha: true } });
const FIX = { "app.txt": lines({ 10: "fixed" }) };

describe("the main job", () => {
  test("a labelled pull request is backported when it merges", async () => {
    const { repo, backports } = await bot.project();
    await repo.commit({ branch: "v1", files: { "app.txt": lines({ 1: "only on v1" }) } });
    const pull = await repo.openPull({
      files: FIX,
      title: "Fix the bug",
      body: "It was broken.",
      labels: ["backport v1"],
    });
    await bot.settled();
    expect(backports()).toEqual([]);
    const merged = await pull.merge();
    await bot.settled();

    const [backport] = backports();
    expect(backports()).toHaveLength(1);
    expect(backport).toMatchObject({
      head: "backport-1-to-v1",
      base: "v1",
      title: "[Backport v1] Fix the bug",
      draft: false,
    });
    expect(backport.body).toMatch(/^Backport of #1 to `v1`\.\n\nIt was broken\./);
    expect(await treeOf(repo, backport.head)).toBe((await gitPick(repo, "v1", merged)).tree);
    expect(statusOf(pull)).toMatch(/^\*\*Review and merge #2\.\*\*/);
    expect(rowOf(pull, "v1")).toContain("#2 is open");
  });

  test("takes three reads and four writes up to the open pull request", async () => {
    const { repo, land } = await bot.project({ files: { "src/deep/app.txt": lines() } });
    await repo.commit({ branch: "v1", files: { "src/deep/app.txt": lines({ 1: "old" }) } });
    const pull = await land({ "src/deep/app.txt": lines({ 10: "fixed" }) }, { labels: [] });
    bot.sandbox.requests.clear();
    pull.label("backport v1");
    await bot.settled();

    const requests = bot.sandbox.requests.log
      .filter(({ login }) => login === BOT)
      .map(({ operation, route }) => operation ?? route.split("/").at(-1));
    const [first, ...rest] = requests;
    expect([first, ...rest.slice(0, 2).sort(), ...rest.slice(2, 6)]).toEqual([
      ...["Pull", "Branches", "Objects"],
      ...["trees", "commits", "refs", "pulls"],
    ]);
  });

  test("keeps author, date and message, with the origin among the trailers", async () => {
    const { repo } = await bot.project();
    const author = {
      name: "Zoë Contributor",
      email: "z@example.com",
      date: "2020-02-03T04:05:06Z",
    };
    const message = "Fix\n\nWhy.\n\nReviewed-by: maintainer <m@example.com>";
    const head = await repo.commit({ branch: "fix", files: FIX, author, message });
    const pull = await repo.openPull({ head: "fix", labels: ["backport v1"] });
    await pull.merge({ method: "push" });
    await bot.settled();

    const show = (format) =>
      git(repo.gitDir, "log", "-1", `--format=${format}`, "backport-1-to-v1");
    expect(await show("%an <%ae> %at %cn")).toBe(
      `Zoë Contributor <z@example.com> 1580702706 ${BOT}`,
    );
    expect(await show("%B")).toBe((await gitPick(repo, "v1", head)).message);
    expect(await show("%(trailers:key=Reviewed-by)")).toContain("maintainer");
  });

  test("works for a fork's pull request into any base branch", async () => {
    const { repo, land, backports } = await bot.project({ branches: ["v1", "dev/next#1"] });
    const pull = await land(FIX, { base: "dev/next#1", fromFork: true });
    expect(await treeOf(repo, backports()[0].head)).toBe(await treeOf(repo, pull.mergeCommit));
  });

  test("does nothing for a pull request that is closed unmerged", async () => {
    const { repo, backports } = await bot.project();
    const pull = await repo.openPull({ files: FIX });
    pull.close();
    pull.label("backport v1");
    await bot.settled();
    expect([backports(), botComments(pull)]).toEqual([[], []]);
  });

  test("cuts a long title and description to GitHub's limits, and pings nobody", async () => {
    const { land, backports } = await bot.project();
    const body = `Thanks @contributor. Run \`@decorator\`.\n\n${"word @maintainer ".repeat(3800)}`;
    await land(FIX, { title: `@contributor ${"😀".repeat(240)}`, body });

    const [{ title, body: copy }] = backports();
    expect(title).toMatch(/^\[Backport v1\] @\u200bcontributor (😀)+…$/u);
    expect(copy).toContain("Thanks @\u200bcontributor.");
    expect(copy).not.toMatch(/@maintainer/);
  });
});

describe("targets", () => {
  test.each(["v0.6-branch", "release/v0.6", "release-0.6", "0.6.x", "stable-0.6"])(
    "`backport v0.6` finds %s",
    async (branch) => {
      const { land, backports } = await bot.project({ branches: [branch, "v0.60", "v0.6.1"] });
      await land(FIX, { labels: ["backport v0.6"] });
      expect(backports().map(({ base }) => base)).toEqual([branch]);
    },
  );

  test("finds branches past the first hundred", async () => {
    const many = Array.from({ length: 120 }, (_, index) => `feature-${index}`);
    const { land, backports } = await bot.project({ branches: [...many, "v1", "release/2.0"] });
    await land(FIX, { labels: ["backport v1", "backport v2.0"] });
    expect(
      backports()
        .map(({ base }) => base)
        .sort(),
    ).toEqual(["release/2.0", "v1"]);
  });

  test("two spellings of one branch give one backport", async () => {
    const { land, backports } = await bot.project({ branches: ["v1.0-branch"] });
    await land(FIX, { labels: ["backport v1.0", "backport v1.0-branch"] });
    expect(backports()).toHaveLength(1);
  });

  test("every request ends in its own row of one comment", async () => {
    const branches = ["v1", "has-it", "differs", "release-2.0", "stable-2.0"];
    const { repo, land, backports } = await bot.project({ branches });
    await repo.commit({ branch: "has-it", files: FIX });
    await repo.commit({ branch: "differs", files: { "app.txt": lines({ 10: "other" }) } });
    const targets = ["differs", "v1", "has-it", "2.0", "v2.1", "main"];
    const pull = await land(FIX, { labels: targets.map((target) => `backport ${target}`) });

    expect(backports().map(({ base }) => base)).toEqual(["v1"]);
    expect(rowOf(pull, "has-it")).toContain("Already on this branch");
    expect(rowOf(pull, "differs")).toContain("Conflict in `app.txt`");
    expect(rowOf(pull, "2.0")).toContain(
      "Several branches spell this version: `release-2.0` and `stable-2.0`",
    );
    expect(rowOf(pull, "v2.1")).toMatch(/No such branch.*`release-2.0`/);
    expect(rowOf(pull, "main")).toContain("Skipped");
    expect(repo.branches().filter((name) => name.startsWith("backport"))).toEqual([
      "backport-1-to-v1",
    ]);
  });

  test("a branch that was cut after the merge and reworked the change has it", async () => {
    const { repo, land } = await bot.project();
    const pull = await land(FIX, { labels: [] });
    await repo.commit({ branch: "v2", files: { "app.txt": lines({ 10: "reworked" }) } });
    pull.label("backport v2");
    await bot.settled();
    expect(rowOf(pull, "v2")).toContain(`Already on this branch as ${pull.mergeCommit}`);
  });
});

describe("events", () => {
  test("repeated, simultaneous and reordered ones give one backport a target", async () => {
    const { repo, backports } = await bot.project({ branches: ["v1", "v2"] });
    bot.sandbox.webhooks.hold();
    const pull = await repo.openPull({ files: FIX, labels: ["backport v1"] });
    await pull.merge();
    pull.label("backport v2");
    await bot.sandbox.webhooks.release((held) => [...held.toReversed(), ...held, ...held], {
      atOnce: true,
    });
    await bot.settled();
    expect(
      backports()
        .map(({ base }) => base)
        .sort(),
    ).toEqual(["v1", "v2"]);
    expect(botComments(pull)).toHaveLength(1);
  });

  test("an unrelated label makes no write, even after the targets have moved", async () => {
    const { repo, land } = await bot.project({ branches: ["v1", "v2"] });
    await repo.commit({ branch: "v2", files: { "app.txt": lines({ 10: "other" }) } });
    const pull = await land(FIX, { labels: ["backport v1", "backport v2", "backport v3"] });
    await bot.unheard(() => repo.commit({ branch: "v2", files: { "app.txt": lines() } }));
    await repo.setBranch("v4", "main");
    bot.sandbox.requests.clear();
    pull.label("bug");
    await bot.settled();
    expect(bot.sandbox.requests.log.length).toBeGreaterThan(0);
    expect(bot.sandbox.requests.writes).toEqual([]);
  });

  test("the bot's own events start no loop", async () => {
    const config = "add_labels: [backport v1]\nstatus_labels: true";
    const { land, backports } = await bot.project({ config });
    await land(FIX);
    expect(backports()).toHaveLength(1);
    expect(botComments(backports()[0])).toEqual([]);
  });

  test("a label that is taken back takes its row along", async () => {
    const { land } = await bot.project();
    const pull = await land(FIX, { labels: ["backport v9"] });
    pull.unlabel("backport v9");
    await bot.settled();
    expect(statusOf(pull).trim()).toBe("**Nothing to do:** no backport is requested any more.");
  });

  test("finds its comment, and commands, in a conversation of several pages", async () => {
    const { land, backports } = await bot.project({ branches: ["v1", "v2"] });
    const pull = await land(FIX, { labels: [] });
    bot.sandbox.webhooks.hold();
    for (let count = 0; count < 110; count++) {
      pull.comment("Any news?", "contributor");
      pull.label("noise");
      pull.unlabel("noise");
    }
    await bot.sandbox.webhooks.release(() => []);
    pull.label("backport v1");
    await bot.settled();
    pull.comment("/backport v2");
    await bot.settled();
    expect(backports()).toHaveLength(2);
    expect(botComments(pull)).toHaveLength(1);
  });
});
