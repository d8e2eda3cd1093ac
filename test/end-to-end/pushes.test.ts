import { describe, expect, test } from "vitest";
import { app, lines, outcomeOf, rowOf, statusOf, useBot } from "../support/project.js";

const FIX = app({ 10: "fixed" });
const OLD_CONFLICTS = Number(process.env.OLD_CONFLICTS ?? 8);
/** A merge sends a push too, and the two make one pass or two, as they happen to arrive. */
const WEBHOOK_ORDER = 6;
const ARMED = { config: "auto_merge: squash", settings: { autoMergeAllowed: true } };

describe("with the push event", () => {
  const bot = useBot();
  const { after } = bot;
  const push = (repo, files, message = "Work") =>
    after(repo.commit({ branch: "v1", files, message }));

  test("a push that undoes a backport, or brings the fix again, changes the row", async () => {
    const { repo, land, backports } = await bot.project();
    const pull = await land(FIX);
    await after(backports()[0].merge());
    await push(repo, app());
    expect(outcomeOf(pull, "v1").kind).toBe("reverted");
    await push(repo, FIX);
    expect(rowOf(pull, "v1")).toContain("✅");
  });

  test("a push that brings the fix ends a conflict", async () => {
    const { repo, land } = await bot.project();
    await push(repo, app({ 10: "theirs" }));
    const pull = await land(FIX);
    await push(repo, FIX);
    expect(outcomeOf(pull, "v1").kind).toBe("already-present");
  });

  test("a hotfix under an open backport turns its auto-merge off", async () => {
    const { repo, land, backports } = await bot.project(ARMED);
    const pull = await land(FIX);
    expect(backports()[0].autoMerge).toBeTruthy();
    await push(repo, FIX, "Hotfix");
    expect(statusOf(pull)).toMatch(/^\*\*Close #2\.\*\*.*Already on this branch/s);
    expect(backports()[0].autoMerge).toBeNull();
  });

  test("a branch that is cut after the label gets its backport", async () => {
    const { repo, land, backports } = await bot.project();
    await land(FIX, { labels: ["backport v2"] });
    expect(backports()).toEqual([]);
    await after(repo.setBranch("v2", "v1"));
    expect(backports("v2")).toHaveLength(1);
  });

  test("a push that nobody watches costs no request", async () => {
    const { repo, land, backports } = await bot.project({ branches: ["v1", "v2"] });
    await land(FIX);
    await after(backports()[0].merge());
    bot.sandbox.requests.clear();
    await push(repo, { "other.txt": "other\n" });
    for (const branch of ["main", "v2", "topic"])
      await after(repo.commit({ branch, files: app({ 1: "x" }) }));
    expect(bot.sandbox.requests.log).toEqual([]);
  });

  test("a push that the bot missed is noticed with the next", async () => {
    const { repo, land } = await bot.project();
    await push(repo, app({ 10: "theirs" }));
    const pull = await land(FIX);
    await bot.unheard(() => push(repo, FIX));
    await push(repo, { "other.txt": "other\n" });
    expect(outcomeOf(pull, "v1").kind).toBe("already-present");
  });

  test("old conflicts add nothing to the cost of an unrelated backport", async () => {
    const costs = [];
    for (const count of [0, OLD_CONFLICTS]) {
      const names = Array.from({ length: count }, (_, index) => `old-${index}.txt`);
      const all = (changes) => Object.fromEntries(names.map((name) => [name, lines(changes)]));
      const { repo, land, backports } = await bot.project({ files: { ...app(), ...all() } });
      await push(repo, { ...all({ 10: "theirs" }), "other.txt": "other\n" });
      for (const name of names) await land({ [name]: lines({ 10: "ours" }) });
      expect(backports()).toEqual([]);
      const pull = await land(FIX, { labels: [] });
      bot.sandbox.requests.clear();
      await after(pull.label("backport v1"));
      await after(backports()[0].merge());
      costs.push(bot.sandbox.requests.log.length);
    }
    expect(costs[0]).toBeLessThanOrEqual(32);
    expect(costs[1]).toBeLessThanOrEqual(costs[0] + WEBHOOK_ORDER);
  });
});

describe("an App that was registered without it", () => {
  const bot = useBot({ sandbox: { app: { events: ["issue_comment", "pull_request"] } } });

  test("backports, and hears of a revert that merges", async () => {
    const { repo, land, backports } = await bot.project();
    const pull = await land(FIX);
    await bot.after(backports()[0].merge());
    expect(outcomeOf(pull, "v1").state).toBe("merged");
    await bot.after((await repo.openPull({ base: "v1", files: app() })).merge());
    expect(outcomeOf(pull, "v1").kind).toBe("reverted");
  });
});
