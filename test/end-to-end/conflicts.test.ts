import { execFile } from "node:child_process";
import { readdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { describe, expect, onTestFinished, test } from "vitest";
import { BACKPORT_LIMITS } from "../../src/backport/common/limits.js";
import { GIT_ENV, git, temporaryFolder } from "../support/git.js";
import { app, lines, rowOf, statusOf, textOf, useBot } from "../support/project.js";

const bot = useBot();

test("a conflict names the commit, each file and its kind, and folds the hunks", async () => {
  const { repo, land } = await bot.project({ files: { ...app(), gone: lines({}, 9, "gone") } });
  await repo.commit({ branch: "v1", files: { ...app({ 10: "theirs" }), gone: null } });
  const pull = await land({ ...app({ 10: "fixed" }), gone: "edited" });

  const [summary, details] = statusOf(pull).split("<details>");
  expect(summary).toMatch(/^\*\*Comment `\/backport v1 --draft`/);
  expect(summary).toContain("Conflict in `app.txt` and `gone`.");
  expect(details).toContain(`Git stops at ${pull.mergeCommit}`);
  expect(details).toContain("**`app.txt`** (content:");
  expect(details).toContain(
    "**`gone`** (modify/delete: the change edits it, and `v1` does not have it)",
  );
  expect(details).toContain("At line 10, `v1` has:\n\n```\ntheirs\n```");
  expect(details).toContain("```diff\n-line number 10\n+fixed\n```");
});

describe("the commands in the comment", () => {
  const target = "v1;$(>ran)'x";
  const title = "Fix 'it' $(touch ran) `touch ran` \\ !! \"now\"";

  /** Runs the comment's three scripts in a fresh clone, and settles `app.txt` where git stops. */
  async function pasteCommands(repo, pull, cloneOptions = []) {
    const [clone, bin] = [await temporaryFolder(), await temporaryFolder()];
    await git(clone, "clone", "--quiet", ...cloneOptions, `file://${repo.gitDir}`, ".");
    await writeFile(join(bin, "gh"), `#!/bin/sh\nprintf '%s\\0' "$@" > "$0.args"`, { mode: 0o755 });
    const env = { ...GIT_ENV, PATH: `${bin}:${GIT_ENV.PATH}` };
    const paste = (script) =>
      promisify(execFile)("bash", ["-e", "-c", script], { cwd: clone, env });
    const [start, resume, publish] = [...statusOf(pull).matchAll(/^(`{3,})sh\n(.*?)\n\1$/gms)].map(
      ([, , script]) => script,
    );

    await expect(paste(start)).rejects.toMatchObject({
      stdout: expect.stringContaining("CONFLICT"),
    });
    await writeFile(join(clone, "app.txt"), lines({ 10: "settled" }));
    await paste(resume);
    await paste(publish);
    return { clone, bin };
  }

  test("work as pasted for a pushed pull request that had merged its base", async () => {
    const { repo } = await bot.project();
    await repo.commit({ branch: "v1", files: app({ 10: "theirs" }) });
    await repo.commit({ branch: "fix", files: app({ 10: "fixed" }) });
    const files = { neighbour: "meanwhile" };
    await repo.commit({ files });
    await repo.commit({ branch: "fix", parents: ["fix", "main"], files });
    await repo.commit({ branch: "fix", files: { last: "new" } });
    const pull = await repo.openPull({ head: "fix", labels: ["backport v1"] });
    await bot.after(pull.merge({ method: "push" }));

    const { clone } = await pasteCommands(repo, pull);
    expect(await git(repo.gitDir, "diff", "--name-only", "v1", "backport-1-to-v1")).toBe(
      "app.txt\nlast",
    );
    expect(await git(clone, "replace", "--list")).toBe("");
  });

  test.each([
    ["squash", []],
    ["rebase", []],
    ["merge", []],
    ["squash", ["--depth", "1"]],
  ])("work as pasted after a %s, in a fresh clone %j", async (method, cloneOptions) => {
    const { repo } = await bot.project({ branches: [target] });
    await repo.commit({ branch: target, files: app({ 10: "theirs" }) });
    for (const step of [1, 2, 3, 4]) await repo.commit({ branch: "fix", files: { [step]: "new" } });
    await repo.commit({ branch: "fix", files: app({ 10: "fixed" }) });
    const pull = await repo.openPull({ head: "fix", title, labels: [`backport ${target}`] });
    await pull.merge({ method });
    await repo.commit({ files: { later: "unrelated" } });
    await bot.settled();

    const { clone, bin } = await pasteCommands(repo, pull, cloneOptions);
    const args = (await readFile(join(bin, "gh.args"), "utf8")).split("\0");
    const option = (name) => args[args.indexOf(`--${name}`) + 1];
    expect(args.slice(0, 4)).toEqual(["pr", "create", "--repo", repo.url]);
    expect(option("title")).toBe(`[Backport ${target}] ${title}`);
    const byHand = await repo.openPull({
      base: option("base"),
      head: option("head"),
      body: option("body"),
    });
    await bot.settled();
    expect(await git(repo.gitDir, "diff", "--name-only", target, byHand.head)).toBe(
      "1\n2\n3\n4\napp.txt",
    );
    expect(await readdir(clone)).not.toContain("ran");
    expect(rowOf(pull, target)).toContain(`#${byHand.number}, made by hand, is open`);
  });
});

describe("why it conflicts", () => {
  /** #1 and #3 are needed. #2 changed the same file, and #4 another. */
  async function withPrerequisites(options = {}) {
    const made = await bot.project({ files: { ...app(), other: lines() } });
    const earlier = { labels: [], ...options };
    const first = await made.land(app({ 5: "one" }), earlier);
    await made.land(app({ 5: "one", 20: "needless" }), earlier);
    bot.sandbox.advanceClock(1000);
    const third = await made.land(app({ 5: "one", 20: "needless", 12: "three" }), earlier);
    await made.land({ other: "unrelated" }, earlier);
    const pull = await made.land(app({ 5: "one, fixed", 20: "needless", 12: "three, fixed" }));
    return { ...made, first, third, pull };
  }

  test.each(["squash", "rebase", "merge"])(
    "names just the prerequisites, each a %s",
    async (method) => {
      const { pull } = await withPrerequisites({ method });
      expect(rowOf(pull, "v1")).toContain("It applies cleanly after #1 and #3.");
      expect(statusOf(pull)).toMatch(/^\*\*Comment `\/backport v1 --with #1 #3`/);
    },
  );

  test("`--with` opens one backport that holds them all, in order", async () => {
    const { repo, pull, first, third, backports } = await withPrerequisites();
    pull.comment("/backport v1 --with #3 #1");
    await bot.settled();

    const [backport] = backports();
    expect(backport.draft).toBe(false);
    expect(backport.body).toContain("It also holds #1 and #3");
    expect(await textOf(repo, backport.head, "app.txt")).toBe(
      lines({ 5: "one, fixed", 12: "three, fixed" }),
    );
    const log = await git(repo.gitDir, "log", "--reverse", "--format=%B", `v1..${backport.head}`);
    expect(log.match(/[0-9a-f]{40}/g)).toEqual(
      [first, third, pull].map((each) => each.mergeCommit),
    );

    first.label("backport v1");
    await bot.settled();
    expect(backports()).toHaveLength(1);
    expect(rowOf(first, "v1")).toContain(`#${backport.number} is open`);
  });

  test.each([
    ["#3", "With #3, it applies cleanly after #1."],
    ["#2", "With #2, it applies cleanly after #1 and #3."],
  ])("after `--with %s`, the advice keeps it and works as pasted", async (given, proof) => {
    const { pull, backports } = await withPrerequisites();
    await bot.after(pull.comment(`/backport v1 --with ${given}`));
    expect(rowOf(pull, "v1")).toContain(proof);
    await bot.after(pull.comment(/`(.*?)`/.exec(statusOf(pull))[1]));
    expect(backports()).toMatchObject([{ draft: false, body: expect.stringContaining(given) }]);
  });

  test("`--with` puts a later pull request after the source", async () => {
    const { repo, land, backports } = await bot.project();
    const pull = await land(app({ 5: "fixed" }), { labels: [] });
    bot.sandbox.advanceClock(1000);
    await land(app({ 5: "fixed again" }), { labels: [] });
    pull.comment("/backport v1 --with #2");
    await bot.settled();
    expect(await textOf(repo, backports()[0].head, "app.txt")).toBe(lines({ 5: "fixed again" }));
  });

  test("`--with` refuses what is not a merged pull request", async () => {
    const { pull } = await withPrerequisites();
    pull.comment("/backport v1 --with #1 #99");
    await bot.settled();
    expect(rowOf(pull, "v1")).toMatch(/99 is not a merged pull request/);
  });

  test("follows a prerequisite's own prerequisite in another file", async () => {
    const { land } = await bot.project({ files: { ...app(), other: lines() } });
    await land({ other: lines({ 3: "first" }) }, { labels: [] });
    await land({ other: lines({ 3: "second" }), ...app({ 5: "second" }) }, { labels: [] });
    const pull = await land(app({ 5: "fixed" }));
    expect(rowOf(pull, "v1")).toContain("It applies cleanly after #1 and #2.");
  });

  test("finds the pull request that added the file", async () => {
    const { land } = await bot.project();
    await land({ added: lines({}, 9, "added") }, { labels: [] });
    const pull = await land({ added: lines({ 3: "fixed" }, 9, "added") });
    expect(rowOf(pull, "v1")).toContain("It applies cleanly after #1.");
  });

  test("a prerequisite with too many files is not advised, and none of its files is read", async () => {
    const usual = { ...BACKPORT_LIMITS };
    onTestFinished(() => void Object.assign(BACKPORT_LIMITS, usual));
    const { land } = await bot.project();
    await land({ ...app({ 5: "one" }), "theme/style": "new" }, { labels: [] });
    const [small, large] = [
      await land(app({ 5: "fixed" }), { labels: [] }),
      await land(app({ 5: "fixed", 6: "again" }), { labels: [] }),
    ];
    BACKPORT_LIMITS.prerequisiteFiles = 2;
    bot.sandbox.requests.clear();
    await bot.after(large.label("backport v1"));
    const operations = bot.sandbox.requests.log.map(({ operation }) => operation);
    expect(rowOf(large, "v1")).toContain("Unproven cause: these lines were last changed by #2,");
    expect(operations.slice(operations.indexOf("Landings"))).not.toContain("Objects");

    await bot.after(small.label("backport v1"));
    expect(rowOf(small, "v1")).toContain("It applies cleanly after #1.");
  });

  test("reads a file's earlier versions in one request, or level by level if that fails", async () => {
    const file = (changes) => ({ "a/b/c/d/app.txt": lines(changes) });
    const objectReads = [];
    for (const fault of [undefined, { status: 502 }]) {
      const { land } = await bot.project({ files: file() });
      for (const word of ["one", "two"]) await land(file({ 5: word }), { labels: [] });
      bot.sandbox.faults.hook = ({ operation }) => (operation === "Versions" ? fault : undefined);
      bot.sandbox.requests.clear();
      const pull = await land(file({ 5: "fixed" }));
      expect(rowOf(pull, "v1")).toContain("It applies cleanly after #1 and #2.");
      expect(bot.sandbox.requests.log.filter((one) => one.operation === "Versions")).toHaveLength(
        1,
      );
      objectReads.push(
        bot.sandbox.requests.log.filter((one) => one.operation === "Objects").length,
      );
    }
    expect(objectReads[0]).toBe(2);
    expect(objectReads[1]).toBeGreaterThan(4);
  });

  test("with no proof, lists who last changed the lines, as unproven", async () => {
    const { land } = await bot.project();
    await land(app({ 5: "on main" }), { labels: [] });
    await land(app({ 5: "on main", 20: "elsewhere" }), { labels: [] });
    await land(app({ 5: "on v1" }), { labels: [], base: "v1" });
    const pull = await land(app({ 5: "fixed", 20: "elsewhere" }));
    expect(rowOf(pull, "v1")).toContain(
      "Unproven cause: these lines were last changed by #1, which `v1` lacks, and by #3 on `v1`.",
    );
    expect(statusOf(pull)).not.toContain("cleanly");
  });

  test("waits for the prerequisites' backports, and tries again as each merges", async () => {
    const { pull, first, third, backports } = await withPrerequisites();
    first.label("backport v1");
    await bot.settled();
    third.label("backport v1");
    await bot.settled();
    const [one, two] = backports();
    expect(statusOf(pull)).toMatch(`**Merge #${one.number} and #${two.number} first.**`);

    await one.merge();
    await bot.settled();
    expect(rowOf(pull, "v1")).toContain(`after #3.<br>Waiting for #${two.number} to merge`);
    await two.merge();
    await bot.settled();
    expect(rowOf(pull, "v1")).toContain(`#${backports()[2].number} is open`);
    expect(pull.comments).toHaveLength(1);
  });

  test("is not left waiting by a backport that merges while the conflict is worked out", async () => {
    const { land, backports } = await bot.project();
    await land(app({ 5: "one" }));
    bot.sandbox.faults.once("POST /comments", {
      async run() {
        await backports()[0].merge();
        await expect
          .poll(() => statusOf(backports()[0].repo.pull(1)), { timeout: 20_000 })
          .toContain("is merged");
      },
    });
    const pull = await land(app({ 5: "fixed" }));
    expect(rowOf(pull, "v1")).toContain("is open");
  });
});
