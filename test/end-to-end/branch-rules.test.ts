import { describe, expect, test } from "vitest";
import { runCommand } from "../cli/support.js";
import { git } from "../support/git.js";
import { app, rowOf, statusOf, useBot } from "../support/project.js";
import { armed, checkOf, wordsFor } from "../support/vouching.js";

// Merge queues, required checks, signature rules, re-runs and very large pull requests.

const bot = useBot();
const { after } = bot;
const FIX = app({ 10: "fixed" });
const CONFLICTS = "Backport conflicts";
const ruled = (ruleset, settings = {}) => ({
  rulesets: [{ pattern: "v1", rules: [], ...ruleset }],
  ...settings,
});

describe("in a merge queue", () => {
  async function queued(by = undefined) {
    const made = await bot.project(armed("", ruled({ rules: ["merge_queue"] })));
    const source = await made.land(FIX);
    const [backport] = made.backports();
    await after(backport.enqueue(by));
    expect(backport.queueEntry).not.toBeNull();
    return { ...made, source, backport };
  }

  test.each([
    ["its label is removed", ({ source }) => source.unlabel("backport v1")],
    ["its source is reverted", ({ repo }) => repo.commit({ files: app(), message: "Reverts #1" })],
  ])("the bot takes its backport out when %s", async (_, happen) => {
    const made = await queued();
    await after(happen(made));
    expect([made.backport.queueEntry, made.backport.autoMerge]).toEqual([null, null]);
  });

  test("it leaves what a person put there", async () => {
    const { source, backport } = await queued("maintainer");
    await after(source.unlabel("backport v1"));
    expect(backport.queueEntry).not.toBeNull();
  });

  test("the row does not say that it is off, where GitHub refuses", async () => {
    const { source } = await queued();
    const body = {
      data: null,
      errors: [{ type: "FORBIDDEN", message: "Resource not accessible by integration" }],
    };
    bot.sandbox.faults.hook = ({ operation }) =>
      operation === "Dequeue" ? { status: 200, body } : undefined;
    await after(source.unlabel("backport v1"));
    expect(rowOf(source, "v1")).toMatch(/no longer requested\. .*may still merge by itself/);
  });
});

describe("a branch that requires the check for conflicts", () => {
  const settings = ruled({ rules: ["merge_queue"], requiredChecks: [CONFLICTS] });

  test("takes a clean backport and an ordinary pull request, through its queue", async () => {
    const { repo, land, backports } = await bot.project({ settings });
    await land(FIX);
    const ordinary = await after(
      repo.openPull({ base: "v1", files: { other: "x" }, fromFork: true }),
    );
    for (const pull of [backports()[0], ordinary]) {
      await after(pull.enqueue());
      await after(pull.mergeFromQueue());
      expect(pull.merged).toBe(true);
    }
  });

  test("holds back a draft with markers, whoever proposes its commit", async () => {
    const { repo, land, backports } = await bot.project({
      settings,
      config: "on_conflict: draft",
      branches: ["v1", "v2"],
    });
    repo.settings.rulesets[0].pattern = "v*";
    await repo.commit({ branch: "v1", files: app({ 10: "other" }) });
    await land(FIX);
    await after(repo.openPull({ base: "v2", head: backports()[0].head, author: "stranger" }));
    expect(await backports()[0].blockers()).toEqual([CONFLICTS]);
    await after(backports()[0].edit({ body: "Rewritten" }));
    await after(backports()[0].push({ files: { other: "x" }, author: "maintainer" }));
    expect(await backports()[0].blockers()).toEqual([CONFLICTS]);
  });

  test("is the only kind on which an ordinary pull request gets it", async () => {
    const { repo } = await bot.project();
    await after(repo.openPull({ base: "v1", files: FIX }));
    bot.sandbox.requests.clear();
    await after(repo.openPull({ files: { other: "x" } }));
    expect([repo.checkRuns, bot.sandbox.requests.log.length]).toEqual([[], 1]);
  });
});

describe("a signature rule on the target", () => {
  const settings = ruled({ rules: ["required_signatures"] }, { autoMergeAllowed: true });

  test("is named in place of advice to merge", async () => {
    const { land, backports } = await bot.project({ settings, config: "auto_merge: squash" });
    let failures = 3;
    bot.sandbox.faults.hook = ({ route = "" }) =>
      route.includes("/rules/") && failures-- > 0 ? { status: 502 } : undefined;
    const source = await land(FIX);
    await after(source.label("bug"));
    expect(statusOf(source)).toMatch(/^\*\*Sign the commits of #2.*`SIGNING_KEY`/s);
    expect([await backports()[0].blockers(), backports()[0].autoMerge]).toEqual([
      ["required_signatures"],
      null,
    ]);
  });

  test.each([
    ["squash", /is open\. \|$/],
    ["rebase", /a rebase drops signatures/],
  ])("with signed commits and %s", async (method, row) => {
    const config = `auto_merge: ${method}\ncommit_identity: verified`;
    const { land, backports } = await bot.project({ settings, config });
    expect(rowOf(await land(FIX), "v1")).toMatch(row);
    expect(backports()[0].autoMerge !== null).toBe(method === "squash");
  });
});

test("a branch with restricted pushes gets a remedy for auto-merge", async () => {
  const { land } = await bot.project(armed("", { pushRestrictions: { v1: ["maintainer"] } }));
  expect(rowOf(await land(FIX), "v1")).toContain("add the App to those who may");
});

test.each(["run", "suite"])("a re-run of a fork's %s renews an outdated preview", async (what) => {
  const { repo } = await bot.project();
  const pull = await after(repo.openPull({ files: FIX, labels: ["backport v1"], fromFork: true }));
  const preview = () => checkOf(pull, "Backport preview");
  await bot.unheard(() => after(repo.commit({ branch: "v1", files: app({ 10: "other" }) })));
  expect(preview().conclusion).toBe("success");
  const { webhooks } = bot.sandbox;
  await after(
    what === "run" ? webhooks.rerunCheck(repo, preview()) : webhooks.rerunSuite(repo, pull.headSha),
  );
  expect(preview().conclusion).toBe("neutral");
});

describe("a pull request that is too large for GitHub to list", () => {
  async function large(repo, fields) {
    const pull = await repo.openPull(fields);
    pull.isTooLargeToDiff = true;
    await after(pull.merge());
    return pull;
  }

  test("is not Ready once a push has undone its backport", async () => {
    const { repo, backports } = await bot.project(armed());
    const source = await large(repo, { files: FIX, labels: ["backport v1"] });
    expect(wordsFor(backports()[0])).toHaveLength(3);
    await after(backports()[0].merge());
    await after(repo.commit({ branch: "v1", files: app() }));
    const { code } = await runCommand(bot.sandbox, ["status", repo.fullName, "--check"]);
    expect([code, rowOf(source, "v1")]).toEqual([1, expect.stringContaining("↩️")]);
  });

  test("can make an open backport stale", async () => {
    const { repo, land } = await bot.project();
    const source = await land(FIX);
    await large(repo, { base: "v1", files: app({ 11: "a neighbour" }) });
    expect(rowOf(source, "v1")).toContain("now conflicts");
  });
});

test("a passing error that has a type is not taken for the owner's having no configuration", async () => {
  const shared = await bot.sandbox.createRepository({ owner: "careful", name: ".github" });
  await shared.commit({ files: { ".github/backport.yml": "allowed_source_branches: develop" } });
  const { land } = await bot.project({ owner: "careful" });
  bot.sandbox.faults.failField("owner.repository", { type: "SERVICE_UNAVAILABLE" });
  expect(rowOf(await land(FIX), "v1")).toContain("not allowed");
});

test("auto-merge goes off though GitHub never says that it is on", async () => {
  const { land, backports } = await bot.project(armed());
  await land(FIX);
  bot.sandbox.faults.failField("autoMergeRequest", { type: "SERVICE_UNAVAILABLE" });
  await after(backports()[0].push({ files: { extra: "x" }, author: "maintainer" }));
  expect(wordsFor(backports()[0])).toEqual([]);
});

test("the committer's address has the bot's account id and the server's host", async () => {
  const { repo, land, backports } = await bot.project();
  await land(FIX);
  const { id } = await (await fetch(`${bot.sandbox.apiUrl}/users/backporter[bot]`)).json();
  expect(await git(repo.gitDir, "log", "-1", "--format=%ce", backports()[0].headSha)).toBe(
    `${id}+backporter[bot]@users.noreply.${new URL(repo.url).hostname}`,
  );
});
