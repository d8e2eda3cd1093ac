import { describe, expect, test } from "vitest";
import { runCommand } from "../cli/support.js";
import { app, botComments, lines, outcomeOf, rowOf, statusOf, useBot } from "../support/project.js";
import { armed, checkOf, EVERY_WORD, wordsFor } from "../support/vouching.js";

// What a branch needs although nobody has asked for it.

const bot = useBot({ tuning: { dashboardQuietMs: 5 } });
const { after } = bot;
const FIX = app({ 10: "fixed" });
const REPAIR = app({ 10: "fixed", 11: "and mended" });
const MAINTAINED = {
  branches: ["v0.5", "v0.6", "v0.7", "v0.10"],
  config: "maintained_branches: 'v0.*'",
};

async function project(options = {}) {
  const made = await bot.project(options);
  const status = async (...flags) => {
    const { code, stdout } = await runCommand(bot.sandbox, [
      "status",
      made.repo.fullName,
      ...flags,
    ]);
    return { code, stdout, advice: flags.includes("--json") && JSON.parse(stdout).advice };
  };
  const mend = (body, files = REPAIR, more = {}) =>
    made.land(files, { title: "Mend it", body, labels: [], ...more });
  /** #1, and its merged backport #2. */
  const shipped = async () => {
    const source = await made.land(FIX);
    await after(made.backports()[0].merge());
    return source;
  };
  return { ...made, status, mend, shipped };
}

describe("a follow-up of a change that a branch has", () => {
  test.each([
    ["its number", () => "A regression from #1."],
    ["a short id", ({ mergeCommit }) => `Fixes: ${mergeCommit.slice(0, 12)} ("Fix the bug")`],
  ])("is offered where it names %s, and nothing opens", async (_, words) => {
    const { shipped, mend, backports, status } = await project();
    const followUp = await mend(words(await shipped()));
    expect(botComments(followUp)).toHaveLength(1);
    expect(statusOf(followUp)).toContain(
      "**Comment `/backport v1` to backport this too.** This mends #1, which `v1` has.",
    );
    expect(backports()).toHaveLength(1);
    expect(await status("--check")).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/#3: This mends #1.*\/backport v1/),
    });
    expect((await status("--strict", "--branch", "v1")).code).toBe(1);

    await after(followUp.comment("/backport v1"));
    expect(statusOf(followUp)).not.toContain("mends");
    await after(backports()[1].merge());
    expect([(await status("--strict")).code, botComments(backports()[1])]).toEqual([0, []]);
  });

  test.each([
    ["only mentions it", "See #1."],
    ["closes an issue of that number", "Fixes #1"],
    ["names no pull request", "A regression from #77."],
  ])("is quiet where it %s", async (_, body) => {
    const { shipped, mend } = await project();
    await shipped();
    expect(botComments(await mend(body))).toEqual([]);
  });

  test.each([
    ["the branch lacks the change", {}, false],
    ["advice is off", { config: "advice: false" }, true],
    ["the pull request has a skip label", { config: "skip_labels: no-backport" }, true],
  ])("is quiet where %s", async (_, options, isShipped) => {
    const { repo, land, shipped, status } = await project(options);
    await (isShipped ? shipped() : land(FIX, { labels: [] }));
    const pull = await repo.openPull({
      files: REPAIR,
      body: "Follow-up to #1",
      labels: ["no-backport"],
    });
    await after(pull.merge());
    expect([botComments(pull), (await status("--json")).advice]).toEqual([[], []]);
  });

  test.each(["/backport cancel v1", "/backport cancel"])("is dismissed by %s", async (command) => {
    const { shipped, mend, status } = await project();
    await shipped();
    const followUp = await mend("Follow-up to #1");
    await after(followUp.comment(command));
    expect([statusOf(followUp).includes("mends"), (await status("--strict")).code]).toEqual([
      false,
      0,
    ]);
  });

  test("ends when it is reverted itself", async () => {
    const { shipped, mend, status } = await project();
    await shipped();
    const followUp = await mend("Follow-up to #1");
    await mend("Reverts #3", FIX);
    expect([statusOf(followUp).includes("mends"), (await status("--json")).advice]).toEqual([
      false,
      [],
    ]);
  });

  test("ends when a push brings it", async () => {
    const { repo, shipped, mend } = await project();
    await shipped();
    const followUp = await mend("Follow-up to #1");
    await after(repo.commit({ branch: "v1", files: REPAIR }));
    expect(statusOf(followUp)).toContain("Nothing to do");
  });

  test("comes with the follow-ups in between", async () => {
    const { shipped, mend, backports } = await project();
    await shipped();
    const between = await mend("Follow-up to #1");
    const last = await mend("Follow-up to #3", app({ 10: "fixed", 11: "mended well" }));
    expect(statusOf(last)).toContain("`/backport v1 --with #3`");
    await after(last.comment("/backport v1 --with #3"));
    expect(outcomeOf(last, "v1")).toMatchObject({ pull: backports()[1].number, state: "open" });
    await after(backports()[1].merge());
    expect(statusOf(between)).not.toContain("mends");
  });

  test("is known for a pushed commit that a maintained branch has", async () => {
    const { repo, mend } = await project({ config: "maintained_branches: v*" });
    const commit = await repo.commit({ files: FIX, message: "Fix it" });
    await repo.setBranch("v2", commit);
    expect(statusOf(await mend(`Follow-up for ${commit}`))).toContain(
      `\`/backport v2\` to backport this too.** This mends ${commit}`,
    );
  });

  test("costs no request where nothing is named, and stays within a limit where 1,000 are", async () => {
    const { repo, shipped } = await project();
    await shipped();
    const costOf = async (body, name) => {
      const pull = await after(repo.openPull({ files: { [name]: "x" }, body }));
      bot.sandbox.requests.clear();
      await after(pull.merge());
      return bot.sandbox.requests.log.length;
    };
    expect(await costOf("Fixes #7", "a")).toBe(1);
    const many = Array.from({ length: 1000 }, (_, at) => `Follow-up to #${at + 1}.`).join("\n");
    expect(await costOf(many, "b")).toBeLessThan(40);
  });
});

describe("a source that has a merged follow-up", () => {
  test.each([
    ["by number", () => "Follow-up to #1"],
    ["by id, in its description alone", ({ mergeCommit }) => `Follow-up for ${mergeCommit}`],
  ])("%s names it, and `--with` lifts the hold", async (_, words) => {
    const { land, mend, backports } = await project(armed());
    const source = await land(FIX, { labels: [] });
    await mend(words(source), REPAIR, { method: "rebase" });
    await mend("Follow-up to #2", app({ 10: "fixed", 11: "mended well" }));
    await after(source.label("backport v1"));
    expect(rowOf(source, "v1")).toContain(
      "#2 and #3 mend this change. Comment `/backport v1 --with #2 #3`",
    );
    expect(wordsFor(backports()[0])).toEqual([]);
    await after(source.comment("/backport v1 --with #2 #3"));
    expect([backports().length, rowOf(source, "v1")]).toEqual([1, "| `v1` | 🟢 #4 is open. |"]);
    expect(
      (await backports()[0].repo.readFile(backports()[0].head, "app.txt")).toString(),
    ).toContain("mended well");
  });

  test("loses auto-merge when that merges, and that gets its advice when the backport does", async () => {
    const { land, mend, backports } = await project(armed());
    await land(FIX);
    const followUp = await mend("Follow-up to #1", { other: "x" });
    expect([wordsFor(backports()[0]), botComments(followUp)]).toEqual([[], []]);
    await after(backports()[0].merge());
    expect(statusOf(followUp)).toContain("This mends #1");
  });

  test.each([
    ["is still open", (pull) => pull.edit({ body: "Follow-up to #1" }, "stranger")],
    [
      "said so only after its merge",
      async (pull) => {
        await pull.merge();
        pull.edit({ body: "Follow-up to #1" }, "stranger");
      },
    ],
  ])("is not held back by a stranger's pull request that %s", async (_, claim) => {
    const { repo, land, backports } = await project(armed());
    const source = await land(FIX, { labels: [] });
    const theirs = await repo.openPull({ files: { other: "x" }, author: "stranger" });
    await after(claim(theirs));
    await after(source.label("backport v1"));
    expect(wordsFor(backports()[0])).toEqual(EVERY_WORD);
  });
});

describe("a revert", () => {
  test("is offered to the branches that have the change, by a backport or from before the cut", async () => {
    const { repo, shipped, mend, status } = await project({
      config: "maintained_branches: v*",
      branches: ["v0", "v1"],
    });
    const source = await shipped();
    await repo.setBranch("v2", "main");
    const revert = await mend("Reverts #1", app());
    expect(statusOf(revert)).toMatch(/`\/backport v1 v2`.*This reverts #1, which `v1` has/);
    expect(statusOf(source)).toContain("**Decide whether `v1` needs the revert too.**");
    expect((await status("--json", "--branch", "v2")).advice).toMatchObject([
      { kind: "revert", pull: 3, command: "/backport v2" },
    ]);
  });

  test("that reverts nothing is not", async () => {
    const { shipped, mend } = await project();
    await shipped();
    expect(botComments(await mend("Reverts #1", { other: "x" }))).toEqual([]);
  });
});

test("a newer maintained branch that is skipped is named, and an older one is not", async () => {
  const { repo, land } = await project(MAINTAINED);
  const source = await land(FIX, { labels: [] });
  await repo.setBranch("v0.11", "main");
  await after(source.label("backport v0.6"));
  expect(statusOf(source)).toMatch(/^\*\*Review and merge.*`\/backport v0.10 v0.7`.*an upgrade/s);
  expect(statusOf(source)).not.toMatch(/v0\.5|v0\.11/);
});

test("a fix on a release branch is listed until the default branch has it", async () => {
  const { repo, land, shipped, status } = await project({
    config: "dashboard: true",
    files: { ...app(), "b.txt": lines(), VERSION: "1.0.0\n" },
  });
  await shipped();
  const on = (title, files) => land(files, { base: "v1", title, labels: [] });
  const hotfix = await on("Stop a crash", { "b.txt": lines({ 5: "no crash" }) });
  await on("Release 1.0.1", { VERSION: "1.0.1\n" });
  await on("Add notes", { "CHANGELOG.md": "- No crash\n" });
  expect((await status("--json")).advice).toMatchObject([
    { kind: "forward-port", pull: hotfix.number, command: "/backport main" },
  ]);
  const dashboard = () => repo.issues.at(-1).body;
  expect([botComments(hotfix), dashboard()]).toEqual([
    [],
    expect.stringMatching(/## `main`.*Stop a crash.*`\/backport main`/s),
  ]);
  await land({ "b.txt": lines({ 5: "no crash" }) }, { labels: [] });
  expect([(await status("--json")).advice, dashboard().includes("Advice")]).toEqual([[], false]);
});

describe("a name with a plus", () => {
  test.each([
    ["a label", (pull) => pull.label("backport v0.6+")],
    ["another form of label", (pull) => pull.label("backport/0.6+")],
    ["a command", (pull) => pull.comment("/backport v0.6+")],
  ])("in %s asks for that branch and each newer one", async (_, ask) => {
    const { land, backports } = await project(MAINTAINED);
    await after(ask(await land(FIX, { labels: [] })));
    expect(
      backports()
        .map(({ base }) => base)
        .sort(),
    ).toEqual(["v0.10", "v0.6", "v0.7"]);
  });

  test("names the key that it needs, unless a branch is called so", async () => {
    const { land, backports } = await project({ branches: ["v1", "c++"] });
    const pull = await land(FIX, { labels: ["backport/v1+", "backport c++"] });
    expect([rowOf(pull, "v1+"), backports().map(({ base }) => base)]).toEqual([
      expect.stringContaining("`maintained_branches`"),
      ["c++"],
    ]);
  });
});

test("a label that is a slip away from a branch is asked about, and no other", async () => {
  const { land, status } = await project({ branches: ["release-1.0"] });
  const quiet = await land({ other: "x" }, { labels: ["backport/release-1.1", "backport/done"] });
  expect([botComments(quiet), (await status("--check")).code]).toEqual([[], 0]);
  const pull = await land(FIX, { labels: ["backport/relase-1.0"] });
  expect(rowOf(pull, "relase-1.0")).toContain("Did you mean `release-1.0`?");
  expect((await status("--check", "--branch", "release-1.0")).code).toBe(1);
});

describe("revert advice", () => {
  test.each([
    ["git's subject", () => ["It broke the login.", { title: 'Revert "Fix the bug (#1)"' }]],
    ["a link", ({ url }) => [`Reverts ${url}`, {}]],
  ])("is given for %s, and following it leaves the branch ready", async (_, words) => {
    const { shipped, mend, backports, status } = await project();
    const source = await shipped();
    const [body, more] = words(source);
    const revert = await mend(body, app(), more);
    expect(statusOf(revert)).toContain("This reverts #1, which `v1` has.");
    await after(revert.comment("/backport v1"));
    await after(backports()[1].merge());
    expect((await status("--strict")).code).toBe(0);
    expect(statusOf(source)).toContain("holds no release back");
    expect(statusOf(source)).not.toContain("`/backport v1`");
  });

  test("can be dismissed", async () => {
    const { shipped, mend, status } = await project();
    await shipped();
    const revert = await mend("Reverts #1", app());
    expect((await status("--strict")).code).toBe(1);
    await after(revert.comment("/backport cancel v1"));
    expect((await status("--strict")).code).toBe(0);
  });

  test("is not given to a branch that had neither the change nor its revert", async () => {
    const { land, mend } = await project({ config: "maintained_branches: v*" });
    await land(FIX, { labels: [] });
    await mend("Reverts #1", app());
    expect(botComments(await mend("Reverts #2", FIX))).toEqual([]);
  });
});

describe("follow-up advice", () => {
  test("outlasts an outsider's edit of the description, and so does the hold on auto-merge", async () => {
    const { land, mend, backports } = await project({ ...armed(), branches: ["v1", "v2"] });
    const source = await land(FIX, { labels: ["backport v1", "backport v2"] });
    await after(backports("v2")[0].merge());
    const how = { author: "stranger", method: "rebase" };
    const followUp = await mend("Follow-up to #1", { other: "x" }, how);
    await after(followUp.edit({ body: "Follow-up to #1\n\nThanks!" }, "stranger"));
    await after(source.label("bug"));
    expect([rowOf(source, "v1"), wordsFor(backports("v1")[0])]).toEqual([
      expect.stringContaining("--with #4"),
      [],
    ]);
    expect(statusOf(followUp)).toContain("This mends #1");
  });

  test("leaves a reverted link out of a chain", async () => {
    const { shipped, mend } = await project();
    await shipped();
    await mend("Follow-up to #1", { bad: "bad" });
    await mend("Reverts #3", { bad: null });
    expect(statusOf(await mend("Follow-up to #3"))).toContain("**Comment `/backport v1` to");
  });

  test("holds nothing back once the follow-up has a skip label", async () => {
    const { land, mend, backports } = await project(armed("skip_labels: no-backport"));
    const source = await land(FIX, { labels: [] });
    await mend("Follow-up to #1", { other: "x" }, { labels: ["no-backport"] });
    await after(source.label("backport v1"));
    expect(wordsFor(backports()[0])).toEqual(EVERY_WORD);
  });

  test("goes by each commit that is named", async () => {
    const { repo, mend } = await project({ config: "maintained_branches: v*" });
    const pull = await repo.openPull({ files: { feature: "x" }, title: "Feature" });
    await pull.push({ files: FIX, message: "Fix it" });
    await after(pull.merge({ method: "rebase" }));
    const [first, second] = pull.landed;
    const message = `Fix it\n\n(cherry picked from commit ${second})`;
    await after(repo.commit({ branch: "v1", files: FIX, message }));
    expect(statusOf(await mend(`Fixes: ${first}\nFixes: ${second}`))).toContain("`v1` has");
  });

  test("does not call a branch skipped that lacks what is mended", async () => {
    const { land, mend, backports } = await project(MAINTAINED);
    await land(FIX, { labels: ["backport v0.7"] });
    await after(backports()[0].merge());
    const followUp = await mend("Follow-up to #1", REPAIR, { labels: ["backport v0.7"] });
    expect(statusOf(followUp)).not.toContain("v0.10");
  });
});

test("a hotfix is listed whatever its branch or title looks like", async () => {
  const { repo, land, status } = await project();
  const hotfix = (file, more) =>
    land({ [file]: "no crash" }, { base: "v1", title: "Stop a crash", labels: [], ...more });
  const { number: issue } = repo.openIssue({ title: "Crash", author: "stranger" });
  await hotfix("a", { fromFork: true, head: "v1" });
  await hotfix("b", { head: "1.0.1-fix-crash" });
  const last = await hotfix("c", { title: `Stop a crash (#${issue})` });
  const listed = async () => (await status("--json")).advice.map(({ pull }) => pull);
  expect(await listed()).toEqual([2, 3, 4]);
  await after(last.comment("/backport cancel main"));
  expect(await listed()).toEqual([2, 3]);
});

describe("`require_decision`", () => {
  const DECISION = "Backport decision";
  const config = "require_decision: true\nskip_labels: no-backport";
  const settings = {
    rulesets: [{ pattern: "main", rules: ["merge_queue"], requiredChecks: [DECISION] }],
  };

  test.each([
    ["a label", (pull) => pull.label("backport v1")],
    ["a command", (pull) => pull.comment("/backport v1")],
    ["a skip label", (pull) => pull.label("no-backport")],
  ])("blocks a merge until %s, and then passes the queue", async (_, decide) => {
    const { repo } = await project({ config, settings });
    const pull = await after(repo.openPull({ files: FIX, labels: ["backport v9"] }));
    await after(pull.comment("/backport v1", "stranger"));
    expect([await pull.blockers(), checkOf(pull, DECISION).output.summary]).toEqual([
      [DECISION],
      expect.stringContaining("`no-backport`"),
    ]);
    await after(decide(pull));
    await after(pull.enqueue());
    await after(pull.mergeFromQueue());
    expect(pull.merged).toBe(true);
  });

  test("names no label that `label_pattern` has replaced", async () => {
    const { repo } = await project({ config: `${config}\nlabel_pattern: '^to (.+)$'` });
    const { summary } = checkOf(await after(repo.openPull({ files: FIX })), DECISION).output;
    expect(summary).toContain("add a backport label, or comment `/backport BRANCH`");
  });

  test("passes the bot's forward port, and asks nothing of other branches", async () => {
    const { land, backports } = await project({ config, settings });
    const hotfix = await land(FIX, { base: "v1", labels: ["backport main"] });
    expect([checkOf(hotfix, DECISION), await backports()[0].blockers()]).toEqual([undefined, []]);
  });

  test("does not block the pull request that mends a broken configuration", async () => {
    const { repo } = await project({ config: `${config}\ntypo: 1`, settings });
    expect(await (await after(repo.openPull({ files: FIX }))).blockers()).toEqual([]);
  });
});
