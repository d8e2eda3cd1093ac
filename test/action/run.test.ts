import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { asAnnotation, asLogLine } from "../../src/action/runner.js";
import { spawnBackporter } from "../support/bot-process.js";
import { gitPick, temporaryFolder, treeOf } from "../support/git.js";
import { app, BOT, lines } from "../support/project.js";
import { HOUR, outcomeOf, statusComment, useAction, WORKFLOW } from "./support.js";

const { bot, project } = useAction();

function appKey() {
  const { APP_ID, PRIVATE_KEY } = bot.sandbox.botEnvironment();
  return { APP_ID, PRIVATE_KEY };
}

describe("a run", () => {
  it.each([
    ["the workflow's token", () => ({}), WORKFLOW],
    ["an App's key", appKey, BOT],
    [
      "an App's token",
      (repo) => ({ GITHUB_TOKEN: bot.sandbox.installationToken(repo.owner) }),
      BOT,
    ],
    [
      "a person's token",
      () => ({ GITHUB_TOKEN: bot.sandbox.userToken("maintainer") }),
      "maintainer",
    ],
  ])("opens git's pick once, with %s", async (_, credentials, author) => {
    const { repo, merge, run, backports, takeEvents } = await project();
    const source = await merge(app({ 3: "fix" }));
    const event = (await takeEvents()).findLast(({ name }) => name === "pull_request_target");
    const { code, outputs, summary } = await run(credentials(repo), event);

    const [backport] = backports();
    expect(await treeOf(repo, backport.headSha)).toBe(
      (await gitPick(repo, "v1", source.mergeCommit)).tree,
    );
    expect({ code, author: backport.author }).toEqual({ code: 0, author });
    expect(outputs).toEqual({
      created_pull_numbers: String(backport.number),
      was_successful: "true",
      was_successful_by_target: "v1=true",
      results: '[{"source":1,"target":"v1","backport":2,"was_successful":true}]',
    });
    expect(summary).toContain(`Review and merge #${backport.number}`);
    for (const text of [summary, backport.body])
      expect(text.includes("CI does not start by itself")).toBe(author === WORKFLOW);

    bot.sandbox.requests.clear();
    const again = await run(credentials(repo), event);
    expect(again.outputs).toMatchObject({ created_pull_numbers: "", was_successful: "true" });
    // A person's token is refused a check run, each time anew.
    expect(bot.sandbox.requests.writes.filter(({ status }) => status < 300)).toEqual([]);

    await backport.merge({ method: "squash" });
    await run(credentials(repo));
    expect(outcomeOf(source)).toMatchObject({ state: "merged", pull: backport.number });
    expect(source.comments).toHaveLength(1);
    expect(repo.branch(backport.head)).toBeUndefined();
  });

  it("is a command that reads no .env", async () => {
    const { merge, backports, takeEvents, variablesFor } = await project();
    await merge(app({ 3: "fix" }));
    const cwd = await temporaryFolder();
    await writeFile(join(cwd, ".env"), "APP_ID=none\n");
    const env = await variablesFor((await takeEvents()).at(-1));
    const { code, stdout } = await spawnBackporter(["action"], { cwd, env }).exited;
    expect({ code, count: backports().length }).toEqual({ code: 0, count: 1 });
    expect(stdout).toMatch(/^#1 to v1: #2 is open$/m);
  });

  it("takes a conflict for a result", async () => {
    const { repo, merge, run, backports } = await project({ branches: ["v1", "v2"] });
    await repo.commit({ branch: "v1", files: app({ 3: "other" }) });
    const source = await merge(app({ 3: "fix" }), { labels: ["backport v1", "backport v2"] });
    const { code, outputs, summary } = await run();
    expect({ code, ...outputs }).toEqual({
      code: 0,
      created_pull_numbers: String(backports()[0].number),
      was_successful: "false",
      was_successful_by_target: "v1=false\nv2=true",
      results: JSON.stringify([
        { source: 1, target: "v1", backport: null, was_successful: false },
        { source: 1, target: "v2", backport: 2, was_successful: true },
      ]),
    });
    expect(summary).toContain("This conflicts on `v1`");

    source.comment("/backport v1 --theirs app.txt");
    expect((await run()).outputs.was_successful).toBe("true");
    await backports()[1].merge({ method: "squash" });
    await run();
    expect(outcomeOf(source)).toMatchObject({ state: "merged" });
  });

  it("catches up on a schedule", async () => {
    const { merge, run } = await project();
    await merge(app({ 3: "fix" }));
    const event = { name: "schedule", payload: '{"schedule":"0 * * * *"}' };
    expect(await run({}, event)).toMatchObject({ code: 0, outputs: { created_pull_numbers: "2" } });
  });

  it("gives a merge group its check", async () => {
    const { repo, run, takeEvents } = await project({ config: "require_decision: true" });
    repo.settings.rulesets = [
      { pattern: "main", rules: ["merge_queue"], requiredChecks: ["Backport decision"] },
    ];
    const pull = await repo.openPull({ files: app({ 3: "fix" }), labels: ["backport v1"] });
    await run();
    await pull.enqueue();
    expect(pull.groupBlockers()).toEqual(["Backport decision"]);
    const event = (await takeEvents()).findLast(({ name }) => name === "merge_group");
    expect((await run({}, event)).code).toBe(0);
    expect(pull.groupBlockers()).toEqual([]);
  });

  it("names a backport whose answer was lost", async () => {
    const { merge, run, backports } = await project();
    await merge(app({ 3: "fix" }));
    bot.sandbox.faults.once("POST /pulls", { when: "after", status: 502 });
    const { outputs } = await run();
    expect(backports().map(({ number }) => String(number))).toEqual([outputs.created_pull_numbers]);
  });

  it("doubles nothing beside another run", async () => {
    const { merge, run, backports, takeEvents } = await project();
    const source = await merge(app({ 3: "fix" }));
    source.comment("/backport help");
    const events = (await takeEvents()).slice(-2);
    const runs = await Promise.all(events.map((event) => run({}, event)));
    expect(runs.map(({ code }) => code)).toEqual([0, 0]);
    expect(runs.map(({ outputs }) => outputs.created_pull_numbers).join("")).toBe(
      backports()
        .map(({ number }) => number)
        .join(),
    );
    expect(backports()).toHaveLength(1);
    expect(source.comments.filter(({ author }) => author === WORKFLOW)).toHaveLength(2);
    expect(outcomeOf(source)).toMatchObject({ state: "open" });
  });
});

describe("with nothing kept", () => {
  it("does the work of dropped runs, and leaves old labels alone", async () => {
    const { repo, merge, run, backports } = await project({ files: { a: "a", b: "b", c: "c" } });
    const old = await merge({ a: "old" });
    const later = await merge({ c: "later" }, { labels: [] });
    bot.sandbox.advanceClock(48 * HOUR);
    const merged = await merge({ b: "new" });
    later.comment("/backport v1");
    bot.sandbox.advanceClock(2 * HOUR);
    await repo.openPull({ files: { other: "x" } });
    old.comment("Is there a /backport of this?", "stranger");
    await run();
    expect(
      backports()
        .map(({ head }) => head)
        .sort(),
    ).toEqual([later, merged].map(({ number }) => `backport-${number}-to-v1`));
  });

  it("takes neither a deleted comment nor a mended typo for a new request", async () => {
    const { merge, run, backports, takeEvents } = await project();
    const old = await merge(app({ 3: "fix" }), {
      author: "maintainer",
      body: "Tpyo\n\n/backport v1",
    });
    const comment = old.comment("Will you /backport it?", "stranger");
    bot.sandbox.advanceClock(48 * HOUR);
    old.edit({ body: "Typo\n\n/backport v1" });
    await takeEvents();
    old.deleteComment(comment, "stranger");
    await run();
    expect(backports()).toEqual([]);
  });

  it("follows a label that was removed or added again, hours after its run was dropped", async () => {
    const settings = { autoMergeAllowed: true };
    const { repo, merge, run, backports } = await project({
      config: "auto_merge: squash",
      settings,
    });
    const source = await merge(app({ 3: "fix" }));
    await run();
    const later = async (change) => {
      bot.sandbox.advanceClock(HOUR);
      change();
      bot.sandbox.advanceClock(HOUR);
      await repo.commit({ files: { other: String(change) } });
      await run();
    };
    await later(() => source.unlabel("backport v1"));
    expect(backports()[0].autoMerge).toBeFalsy();
    await later(() => backports()[0].close());
    await later(() => source.label("backport v1"));
    expect(backports().map(({ state }) => state)).toEqual(["closed", "open"]);
  });

  it("keeps a cancel whose writer has left", async () => {
    const { repo, merge, run, backports } = await project();
    repo.settings.collaborators.leaver = "write";
    const source = await merge(app({ 3: "fix" }));
    source.comment("/backport cancel v1", "leaver");
    await run();
    delete repo.settings.collaborators.leaver;
    source.label("noise");
    await run();
    expect([backports(), outcomeOf(source).kind]).toEqual([[], "cancelled"]);
  });

  it("finishes a backport that a failed run opened, and says that auto-merge is off", async () => {
    const config = "auto_merge: squash\nadd_assignees: maintainer";
    const { merge, run, backports, takeEvents } = await project({
      config,
      settings: { autoMergeAllowed: true },
    });
    const source = await merge(app({ 3: "fix" }));
    const event = (await takeEvents()).at(-1);
    bot.sandbox.faults.hook = () => (backports().length > 0 ? { status: 503 } : undefined);
    expect(await run({}, event)).toMatchObject({ code: 1, outputs: { created_pull_numbers: "2" } });
    bot.sandbox.faults.clear();
    expect((await run({}, event)).code).toBe(0);
    expect(backports()[0].assignees).toEqual(["maintainer"]);
    expect(statusComment(source)).toContain("auto-merge stays off");
  });

  it("does not wake two locked pull requests in turn", async () => {
    const { merge, run, backports } = await project();
    for (const changes of [{ 3: "fix" }, { 3: "fix", 15: "more" }])
      (await merge(app(changes))).lock();
    bot.sandbox.requests.clear();
    await run();
    expect(backports()).toHaveLength(2);
    expect(
      bot.sandbox.requests.log.filter(({ operation }) => operation === "Pull").length,
    ).toBeLessThan(12);
  });

  it("opens a waiting backport when its prerequisite's backport merges", async () => {
    const { merge, run, backports } = await project();
    await merge(app({ 3: "first" }));
    await run();
    const second = await merge(app({ 3: "second" }));
    await run();
    expect(outcomeOf(second).kind).toBe("conflict");
    bot.sandbox.advanceClock(72 * HOUR);
    await backports()[0].merge({ method: "squash" });
    expect((await run()).outputs.created_pull_numbers).toBe(String(backports()[1].number));
    expect(outcomeOf(second)).toMatchObject({ kind: "backport", state: "open" });
  });

  it("hears of a push that reverts a backport, and of a branch that is cut late", async () => {
    const { repo, merge, run, backports } = await project();
    const start = repo.branch("v1");
    const source = await merge(app({ 3: "fix" }), { labels: ["backport v1", "backport v2"] });
    await run();
    await backports()[0].merge({ method: "squash" });
    await run();
    bot.sandbox.advanceClock(72 * HOUR);
    await repo.commit({ branch: "v1", files: app() });
    await repo.setBranch("v2-branch", start);
    await repo.openPull({ files: { other: "x" } });
    await run();
    expect(outcomeOf(source).kind).toBe("reverted");
    expect(outcomeOf(source, "v2-branch")).toMatchObject({ kind: "backport", state: "open" });
  });

  it("turns auto-merge off when a push reverts the source", async () => {
    const settings = { autoMergeAllowed: true };
    const { repo, merge, run, backports } = await project({
      config: "auto_merge: squash",
      settings,
    });
    const source = await merge(app({ 3: "fix" }));
    await run();
    expect(backports()[0].autoMerge).toBeTruthy();
    bot.sandbox.advanceClock(72 * HOUR);
    await repo.commit({
      files: app(),
      message: `Revert\n\nThis reverts commit ${source.mergeCommit}.`,
    });
    await run();
    expect(backports()[0].autoMerge).toBeFalsy();
  });

  it("turns auto-merge off hours after a push whose run was dropped", async () => {
    const { repo, merge, run, backports } = await project({
      config: "auto_merge: squash",
      settings: { autoMergeAllowed: true },
    });
    await merge(app({ 3: "fix" }));
    await run();
    expect(backports()[0].autoMerge).toBeTruthy();
    bot.sandbox.advanceClock(HOUR);
    await backports()[0].push({ files: { extra: "x" } });
    bot.sandbox.advanceClock(23 * HOUR);
    await repo.openPull({ files: { other: "x" } });
    await run();
    expect(backports()[0].autoMerge).toBeFalsy();
  });

  it("only reads what it doubts, so the doubt ends after a day", async () => {
    const { repo, merge, run } = await project({ branches: ["v1", "v2"] });
    await repo.commit({ branch: "v2", files: app({ 3: "other" }) });
    await merge(app({ 3: "fix" }), { labels: ["backport v1", "backport v2"] });
    bot.sandbox.advanceClock(10_000);
    await run();
    const other = await repo.openPull({ files: { other: "x" } });
    const { requests } = bot.sandbox;
    const costs = [];
    for (const hours of [12, 13]) {
      bot.sandbox.advanceClock(hours * HOUR);
      other.comment("Hello");
      requests.clear();
      await run();
      const passes = requests.log.filter(({ operation }) => operation === "Pull");
      costs.push({ passes: passes.length, writes: requests.writes.length });
    }
    expect(costs).toEqual([
      // The source, its open backport, and the source again.
      { passes: 3, writes: 0 },
      { passes: 0, writes: 0 },
    ]);
  });

  it.each([
    ["an hour, as an App", 1, appKey],
    ["a day, under the shared login", 25, () => ({})],
  ])(
    "spends no pass on conflicts that a merge does not concern after %s",
    async (_, hours, credentials) => {
      const files = { "app.txt": lines(), other: "other" };
      const { repo, merge, run } = await project({ files });
      await repo.commit({ branch: "v1", files: app({ 3: "other" }) });
      await merge(app({ 3: "fix" }));
      // A runner takes some time to start.
      bot.sandbox.advanceClock(10_000);
      await run(credentials());
      bot.sandbox.advanceClock(hours * HOUR);
      await merge({ other: "new" }, { base: "v1", labels: [] });
      bot.sandbox.requests.clear();
      await run(credentials());
      expect(bot.sandbox.requests.log.filter(({ operation }) => operation === "Pull")).toHaveLength(
        1,
      );
    },
  );
});

describe("a step fails, with the remedy, and works when it is run again", () => {
  const token = (repo, permissions) => ({
    GITHUB_TOKEN: bot.sandbox.workflowToken(repo.owner, permissions),
  });

  it.each([
    [
      "contents",
      (repo) => token(repo, { contents: "read", pull_requests: "write" }),
      "Add `contents: write`",
    ],
    [
      "pull requests",
      (repo) => token(repo, { contents: "write", pull_requests: "read" }),
      "Add `pull-requests: write`",
    ],
    [
      "the setting",
      (repo) => void Object.assign(repo.settings, { actionsMayOpenPulls: false }),
      "Allow GitHub Actions to create and approve pull requests",
    ],
    [
      "GitHub",
      () => void Object.assign(bot.sandbox.faults, { hook: () => ({ status: 503 }) }),
      "Run this job again",
    ],
  ])("for want of %s", async (_, withhold, remedy) => {
    const { repo, merge, run, backports, takeEvents } = await project();
    await merge(app({ 3: "fix" }));
    const event = (await takeEvents()).at(-1);
    const { code, log, outputs } = await run(withhold(repo), event);
    expect({ code, ...outputs }).toMatchObject({ code: 1, was_successful: "false" });
    expect(
      log
        .split("\n")
        .filter((line) => line.startsWith("::error::"))
        .join(),
    ).toContain(remedy);

    repo.settings.actionsMayOpenPulls = true;
    bot.sandbox.faults.clear();
    expect((await run({}, event)).code).toBe(0);
    expect(backports()).toHaveLength(1);
  });

  it("where auto-merge cannot be turned off", async () => {
    const { repo, merge, run } = await project({
      config: "auto_merge: squash",
      settings: { autoMergeAllowed: true },
    });
    const source = await merge(app({ 3: "fix" }));
    await run();
    source.unlabel("backport v1");
    const { code, log } = await run(token(repo, { contents: "read", pull_requests: "write" }));
    expect({ code, log }).toEqual({
      code: 1,
      log: expect.stringContaining("needs `contents: write`"),
    });
  });

  it("for a workflow file, which takes an App", async () => {
    const { merge, run, backports } = await project();
    const source = await merge({ ".github/workflows/ci.yml": "on: push\n" });
    expect((await run()).code).toBe(1);
    expect(statusComment(source)).toContain("Give the Action an App's `app_id` and `private_key`");
    source.comment("/backport");
    expect((await run(appKey())).code).toBe(0);
    expect(backports()).toHaveLength(1);
  });
});

it.each([
  [{ GITHUB_EVENT_NAME: "" }, "GITHUB_EVENT_NAME is missing"],
  [{ GITHUB_EVENT_PATH: import.meta.filename }, "it is not JSON"],
  [
    { GITHUB_EVENT_NAME: "merge_group", GITHUB_EVENT_PATH: "package.json", GITHUB_REPOSITORY: "" },
    "GITHUB_REPOSITORY is missing",
  ],
  [{ GITHUB_TOKEN: "" }, "GITHUB_TOKEN is missing"],
  [{ GITHUB_TOKEN: "ghs_expiredexpiredexpired" }, "does not accept GITHUB_TOKEN"],
  [{ APP_ID: "1" }, "PRIVATE_KEY is missing"],
])("refuses %o", async (variables, message) => {
  const { repo, run } = await project();
  await repo.openPull({ files: { other: "x" } });
  const { code, log } = await run(variables);
  expect({ code, log }).toEqual({ code: 2, log: expect.stringContaining(message) });
});

it("lets no text steer the runner", () => {
  expect(asLogLine(" ::set-output name=a::b ##[error]c")).not.toMatch(/^\s*::|##\[/);
  expect(asLogLine("a\n::stop-commands::b")).not.toContain("\n");
  expect(asAnnotation("error", "100%0A\n::x")).toBe("::error::100%250A%0A: :x");
});

it("hands over to the App with nothing redone or doubled", async () => {
  const { repo, merge, run, backports, moveToApp } = await project({ branches: ["v1", "v2"] });
  await repo.commit({ branch: "v2", files: app({ 3: "other" }) });
  const source = await merge(app({ 3: "fix" }), { labels: ["backport v2"] });
  source.comment("/backport v1");
  await run();
  moveToApp();
  bot.sandbox.requests.clear();
  await bot.after(source.label("noise"));
  expect(bot.sandbox.requests.writes).toEqual([]);

  await bot.after(backports()[0].merge({ method: "squash" }));
  expect(source.comments.map(({ author }) => author)).toEqual(["maintainer", BOT]);
  expect([outcomeOf(source).state, outcomeOf(source, "v2").kind]).toEqual(["merged", "conflict"]);
  expect(repo.branches().filter((name) => name.startsWith("backport-"))).toEqual([]);
});
