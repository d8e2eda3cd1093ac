import { describe, expect, test } from "vitest";
import { rateLimited } from "../../src/tools/sandbox/index.js";
import { gitPick, treeOf } from "../support/git.js";
import { BOT, botComments, lines, rowOf, useBot } from "../support/project.js";

const bot = useBot({ tuning: { retry: { firstPauseMs: 5, longestPauseMs: 20, attempts: 4 } } });
const FIX = { "app.txt": lines({ 10: "fixed" }) };

/** A merged pull request that has not been labelled yet. */
async function ready({ theirs = { 1: "only on v1" }, ...options } = {}) {
  const made = await bot.project(options);
  await made.repo.commit({ branch: "v1", files: { "app.txt": lines(theirs) } });
  const pull = await made.land(FIX, { labels: [] });
  async function ask(...targets) {
    bot.sandbox.requests.clear();
    for (const target of targets.length > 0 ? targets : ["v1"]) pull.label(`backport ${target}`);
    await bot.settled();
  }
  function expectOneOfEach() {
    expect(made.backports()).toHaveLength(1);
    expect(made.repo.branches().filter((name) => name.startsWith("backport"))).toEqual([
      "backport-1-to-v1",
    ]);
    expect(botComments(pull)).toHaveLength(1);
    expect(rowOf(pull, "v1")).toMatch(/#2 is (an )?open/);
  }
  return { ...made, pull, ask, expectOneOfEach };
}

const isTheBots = ({ login }) => login === BOT;
const sent = (route) =>
  bot.sandbox.requests.log.filter(
    (request) => request.route?.endsWith(route) && request.kind === "write",
  );

describe.each([
  ["a clean backport", {}],
  ["a draft", { theirs: { 10: "other" }, config: "on_conflict: draft" }],
])("each request of %s fails in turn", (_, options) => {
  test.each([
    { when: "before", status: 502 },
    { when: "after", status: 500 },
    { when: "after", reset: true },
  ])("%j", async (fault) => {
    const rehearsal = await ready(options);
    await rehearsal.ask();
    const count = bot.sandbox.requests.log.filter(isTheBots).length;
    const tree = await treeOf(rehearsal.repo, "backport-1-to-v1");
    expect(count).toBeGreaterThanOrEqual(9);
    if (!options.config)
      expect(tree).toBe((await gitPick(rehearsal.repo, "v1", rehearsal.pull.mergeCommit)).tree);

    for (let failing = 0; failing < count; failing++) {
      const { repo, ask, backports, expectOneOfEach } = await ready(options);
      let seen = 0;
      bot.sandbox.faults.hook = (request) =>
        isTheBots(request) && seen++ === failing ? fault : undefined;
      await ask();
      bot.sandbox.faults.clear();

      // Reads that come together share a request, so a run can take one fewer than the rehearsal.
      expect(seen).toBeGreaterThan(Math.min(failing, count - 2));
      expectOneOfEach();
      expect(await treeOf(repo, "backport-1-to-v1")).toBe(tree);
      expect(backports()[0].assignees).toEqual(["maintainer"]);
      expect(repo.checkRuns).toHaveLength(options.config ? 2 : 1);
      // A write whose answer was lost is looked up, not repeated.
      const once = ["/git/refs", "/pulls", "/comments"].map((route) => sent(route).length);
      if (fault.when === "after") expect(once).toEqual([1, 1, 1]);
      repo.objects.close();
    }
  });
});

test("a new branch that is not visible at first", async () => {
  const { ask, expectOneOfEach } = await ready();
  bot.sandbox.faults.newRefsHiddenFor = 2;
  await ask();
  expectOneOfEach();
});

test("a new branch that is not visible, after the answer to its making was lost", async () => {
  const { ask, expectOneOfEach } = await ready();
  bot.sandbox.faults.newRefsHiddenFor = 1;
  bot.sandbox.faults.once("POST /git/refs", { when: "after", reset: true });
  await ask();
  expectOneOfEach();
});

test.each([
  ["a token that expires", () => bot.sandbox.expireTokens()],
  ["a repository that is renamed", (repo) => repo.rename("renamed")],
  ["a target that moves", (repo) => repo.commit({ branch: "v1", files: { later: "x" } })],
])("%s in mid-job", async (_, event) => {
  const { repo, ask, backports, expectOneOfEach } = await ready();
  bot.sandbox.faults.once("POST /git/trees", { when: "after", run: () => event(repo) });
  await ask();
  expectOneOfEach();
  await backports()[0].merge();
  expect((await repo.readFile("v1", "app.txt")).toString()).toBe(
    lines({ 1: "only on v1", 10: "fixed" }),
  );
});

test("a target that is deleted in mid-job leaves no branch, and a row that says so", async () => {
  const { repo, pull, ask } = await ready();
  bot.sandbox.faults.once("POST /git/trees", { run: () => repo.deleteBranch("v1") });
  await ask();
  expect(rowOf(pull, "v1")).toContain("No such branch");
  expect(repo.branch("backport-1-to-v1")).toBeUndefined();
});

test("an installation that is suspended in mid-job gets its backport afterwards", async () => {
  const { repo, ask, expectOneOfEach } = await ready();
  bot.sandbox.faults.once("POST /git/refs", { run: () => repo.installation.suspend() });
  let refused = 0;
  bot.sandbox.faults.hook = () => {
    if (repo.installation.state === "suspended" && ++refused === 8) repo.installation.unsuspend();
  };
  await ask();
  expect(refused).toBe(8);
  expectOneOfEach();
});

test.each([403, 429, 200])(
  "a rate limit with status %i is waited out, and no write is made twice",
  async (status) => {
    const { ask, expectOneOfEach } = await ready();
    const limit = rateLimited({ limit: "secondary", status, seconds: 3 });
    bot.sandbox.faults.once(status === 200 ? "Branches" : "POST /git/refs", limit);
    await ask();
    expectOneOfEach();
    expect([sent("/git/trees").length, sent("/git/commits").length]).toEqual([1, 1]);
  },
);

test("when retries run out the comment says why, the other target stands, and /backport works", async () => {
  const { pull, ask, backports } = await ready({ branches: ["v1", "v2"] });
  bot.sandbox.faults.hook = ({ route, body }) =>
    route?.endsWith("/pulls") && body.base === "v1" ? { status: 503 } : undefined;
  await ask("v1", "v2");
  expect(rowOf(pull, "v1")).toMatch(/GitHub answered 503.*Comment `\/backport` to try again/);
  expect(rowOf(pull, "v2")).toContain("is open");

  bot.sandbox.faults.clear();
  pull.comment("/backport");
  await bot.settled();
  expect(backports()).toHaveLength(2);
});

test("when the pull request cannot even be read, the comment says so, and the backport still comes", async () => {
  const { pull, ask, expectOneOfEach } = await ready();
  let said = "";
  bot.sandbox.faults.hook = ({ operation }) => {
    said ||= botComments(pull).join();
    return operation === "Pull" && !said ? { status: 502 } : undefined;
  };
  await ask();
  expect(said).toMatch(/^\*\*Comment `\/backport` to try again now.*GitHub answered 502/);
  expectOneOfEach();
  expect(botComments(pull)[0]).not.toContain("502");
});

test("a comment that landed twice is made one again", async () => {
  const { pull, ask, expectOneOfEach } = await ready();
  await ask();
  pull.comment(botComments(pull)[0], BOT);
  pull.label("bug");
  await bot.settled();
  expectOneOfEach();
});
