import { describe, expect, test } from "vitest";
import { botComments, lines, rowOf, statusOf, textOf, useBot } from "../support/project.js";

const bot = useBot();
const { after } = bot;
const FIX = { "app.txt": lines({ 10: "fixed" }) };

async function opened(options = {}) {
  const made = await bot.project(options);
  const pull = await made.land(FIX);
  async function relabel() {
    pull.unlabel("backport v1");
    pull.label("backport v1");
    await bot.settled();
  }
  return { ...made, pull, backport: made.backports()[0], relabel };
}

test("a merge shows in the comment, and the branch goes, a person's commits and all", async () => {
  const { repo, pull, backport } = await opened();
  await backport.push({ files: { extra: "merged too" }, author: "maintainer" });
  await after(backport.merge());
  expect(rowOf(pull, "v1")).toContain("#2 is merged");
  expect(repo.branch(backport.head)).toBeUndefined();

  await repo.setBranch(backport.head, backport.headSha);
  await after(pull.label("bug"));
  expect(repo.branch(backport.head)).toBe(backport.headSha);
});

describe("a backport closed unmerged", () => {
  test("loses its branch, and stays closed through other events", async () => {
    const { repo, pull, backport, backports } = await opened();
    await after(backport.close());
    expect(rowOf(pull, "v1")).toContain("#2 was closed unmerged");
    expect(repo.branch(backport.head)).toBeUndefined();

    pull.announce("closed");
    pull.announce("labeled", "maintainer", { label: "backport v1" });
    await after(pull.comment("/backport"));
    pull.deleteComment(pull.comments[0]);
    await after(pull.label("bug"));
    expect(backports()).toHaveLength(1);
    expect(rowOf(pull, "v1")).toContain("#2 was closed unmerged");
  });

  test("is made anew each time the label is added again", async () => {
    const { pull, backports, relabel } = await opened();
    for (const number of [3, 4]) {
      await after(backports().at(-1).close());
      await relabel();
      expect(rowOf(pull, "v1")).toContain(`#${number} is open`);
    }
    expect(backports().map(({ state }) => state)).toEqual(["closed", "closed", "open"]);
  });

  test("is made anew by a command that names its target", async () => {
    const { pull, backport } = await opened();
    await after(backport.close());
    await after(pull.comment("/backport v1"));
    expect(rowOf(pull, "v1")).toContain("#3 is open");
  });

  test("keeps a person's commits, and comes back with them", async () => {
    const { repo, pull, backport, backports, relabel } = await opened();
    const pushed = await backport.push({ files: { extra: "mine" }, author: "maintainer" });
    await after(backport.close());
    expect(repo.branch(backport.head)).toBe(pushed);
    await relabel();
    expect(backports()).toMatchObject([{ state: "open", headSha: pushed }]);
    expect(rowOf(pull, "v1")).toContain("#2 is open");
    bot.sandbox.advanceClock(1000);
    await after(backport.close());
    expect(backport.state).toBe("closed");
  });

  test("gives way to the conflict that a new attempt meets", async () => {
    const { repo, pull, backport, relabel } = await opened();
    await after(backport.close());
    await repo.commit({ branch: "v1", files: { "app.txt": lines({ 10: "other" }) } });
    await relabel();
    await after(pull.label("bug"));
    expect(rowOf(pull, "v1")).toContain("Conflict in");
  });
});

test("asking again never touches an open backport", async () => {
  const { repo, pull, backport, relabel } = await opened();
  const pushed = await backport.push({ files: { extra: "mine" }, author: "maintainer" });
  await relabel();
  await after(pull.comment("/backport v1 --draft"));
  expect(repo.branch(backport.head)).toBe(pushed);
});

test("a person's branch of the backport's name is left alone", async () => {
  const { repo, land } = await bot.project();
  await repo.commit({ branch: "backport-1-to-v1", parents: ["v1"], files: { mine: "mine" } });
  const pull = await land(FIX);
  expect(rowOf(pull, "v1")).toContain("holds a person's commits");
  expect(await textOf(repo, "backport-1-to-v1", "mine")).toBe("mine");
});

describe("a backport made by hand", () => {
  async function inConflict() {
    const made = await bot.project();
    await made.repo.commit({ branch: "v1", files: { "app.txt": lines({ 10: "other" }) } });
    return { ...made, pull: await made.land(FIX) };
  }

  test.each([
    ["its description", { body: "This is a backport of #1." }],
    ["its description, from a fork", { body: "Backport of #1", fromFork: true }],
    ["the bot's branch name", { head: "backport-1-to-v1" }],
  ])("counts by %s, and keeps its branch", async (_, how) => {
    const { repo, pull } = await inConflict();
    const byHand = await repo.openPull({ base: "v1", files: FIX, ...how });
    await bot.settled();
    expect(rowOf(pull, "v1")).toContain("#2, made by hand, is open");
    await after(byHand.merge());
    expect(rowOf(pull, "v1")).toContain("#2, made by hand, is merged");
    expect(repo.branches().includes(byHand.head)).toBe(!how.fromFork);
  });

  test("does not count for a mere mention, or another number", async () => {
    const { repo, pull } = await inConflict();
    await after(repo.openPull({ base: "v1", files: FIX, body: "See #1. Backport of #12" }));
    expect(rowOf(pull, "v1")).toContain("Conflict in");
  });

  test("that was closed cancels no request", async () => {
    const { repo, land, backports } = await bot.project();
    const pull = await land(FIX, { labels: [] });
    bot.sandbox.webhooks.hold();
    pull.label("backport v1");
    (
      await repo.openPull({ base: "v1", files: FIX, body: "Backport of #1", author: "stranger" })
    ).close();
    await after(bot.sandbox.webhooks.release());
    expect(backports()).toHaveLength(1);
  });

  test.each([
    ["stranger", "#3 is open"],
    ["maintainer", "#2, made by hand, was closed"],
  ])("that %s closes later leaves: %s", async (author, row) => {
    const { repo, land } = await bot.project();
    const pull = await land(FIX, { labels: [] });
    const byHand = await repo.openPull({ base: "v1", files: FIX, body: "Backport of #1", author });
    await after(pull.label("backport v1"));
    await after(byHand.close(author));
    expect(rowOf(pull, "v1")).toContain(row);

    await after(pull.comment("/backport v1"));
    bot.sandbox.requests.clear();
    await after(pull.label("bug"));
    expect(bot.sandbox.requests.writes).toEqual([]);
  });

  test("counts for the branch that it is moved to", async () => {
    const { repo, pull } = await inConflict();
    await repo.setBranch("v2", "v1");
    const byHand = await repo.openPull({ base: "v1", files: FIX, body: "Backport of #1" });
    await bot.settled();
    Object.assign(byHand, { base: "v2" });
    await after(byHand.merge());
    expect(rowOf(pull, "v1")).toContain("Conflict in");
    expect(rowOf(pull, "v2")).toContain("is merged");
  });

  test("brings no comment where nobody asked the bot", async () => {
    const { repo, land } = await bot.project();
    const pull = await land(FIX, { labels: [] });
    await after(repo.openPull({ base: "v1", files: FIX, body: "Backport of #1" }));
    expect(botComments(pull)).toEqual([]);
  });
});

test("status labels follow each branch", async () => {
  const { repo, land, backports } = await bot.project({
    branches: ["v1", "v2"],
    config: "status_labels: true",
  });
  await repo.commit({ branch: "v2", files: { "app.txt": lines({ 10: "other" }) } });
  const pull = await land(FIX, { labels: ["backport v1", "backport v2"] });
  const status = () => pull.labels.filter((label) => label.includes("/")).sort();
  expect(status()).toEqual(["backport-conflict/v2", "backport-pending/v1"]);
  await after(backports()[0].merge());
  expect(status()).toEqual(["backport-conflict/v2", "backport-done/v1"]);
  await after(pull.unlabel("backport v2"));
  expect(status()).toEqual(["backport-done/v1"]);
  expect(statusOf(pull)).toMatch(/^\*\*Nothing is left to do/);
});

test("a backport of a backport stacks no prefix, and belongs to its own source", async () => {
  const { pull, backport, backports } = await opened({ branches: ["v1", "v0"] });
  backport.label("backport v0");
  await after(backport.merge());
  expect(backports("v0")[0].title).toBe("[Backport v0] Fix the bug");
  expect(backports("v0")[0].body.match(/<!-- backporter/g)).toHaveLength(1);
  expect(rowOf(backport, "v0")).toContain("#3 is open");
  expect(rowOf(pull, "v1")).toContain("#2 is merged");
});

test("a deleted comment comes back, and turns no auto-merge on over a person's commits", async () => {
  const { pull, backport, configure } = await opened({ settings: { autoMergeAllowed: true } });
  await after(backport.push({ files: { extra: "mine" }, author: "maintainer" }));
  await configure("auto_merge: merge");
  bot.sandbox.requests.clear();
  pull.deleteComment(pull.comments[0]);
  await after(pull.label("bug"));
  expect(rowOf(pull, "v1")).toContain("#2 is open");
  expect(bot.sandbox.requests.writes).toHaveLength(1);
});
