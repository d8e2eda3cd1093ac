import { expect, it } from "vitest";
import { writeMarker } from "../../src/state/marker.js";
import { EMPTY_STATUS, STATUS_MARKER } from "../../src/state/status.js";
import { BOT, lines, useBot } from "../support/project.js";
import { runCommand } from "./support.js";

const bot = useBot();
const DAY_MS = 86_400_000;

async function status(repo, ...args) {
  const { code, stdout } = await runCommand(bot.sandbox, [
    "status",
    repo.fullName,
    "--json",
    ...args,
  ]);
  const found = JSON.parse(stdout);
  const rows = found.backports?.map(({ state, target, pull }) => `${state} ${target} #${pull}`);
  return { code, rows, ...found };
}

/** A merged pull request that the bot never heard of. */
async function unheard(repo, labels = ["backport v1"]) {
  const mergeCommit = await repo.commit({ files: { "count.txt": `${repo.pulls.length}\n` } });
  return repo.recordMergedPull({ mergeCommit, labels });
}

/** A comment that sends no webhook. */
function plant(pull, author, body) {
  const { world } = pull.repo;
  const fields = { createdAt: world.now(), editedAt: null, reactions: [] };
  pull.comments.push({
    id: world.nextId(),
    body,
    author: world.accounts.get(author).login,
    ...fields,
  });
}

function marker(kind) {
  const rows = [{ target: "v1", outcome: { kind }, triggers: [], drawnOn: [], overruled: [] }];
  return writeMarker(STATUS_MARKER, { status: { ...EMPTY_STATUS, rows }, excerpts: [] });
}

it("lists every request, those that need a person first", async () => {
  const { repo, land, backports } = await bot.project({ branches: ["v1", "v2", "v3"] });
  await repo.commit({ branch: "v2", files: { "app.txt": lines({ 2: "other" }) } });
  const labels = ["backport v1", "backport v2", "backport v3", "backport v9"];
  await land({ "app.txt": lines({ 2: "fix" }) }, { labels });
  await backports("v3")[0].merge();
  const open = await repo.openPull({ files: { a: "a" }, labels: ["backport 1", "backport-maybe"] });
  open.comment("/backport v2");
  open.comment("/backport v3", "contributor");
  (await repo.openPull({ files: { b: "b" }, labels })).close();
  await bot.settled();
  await unheard(repo);

  const { code, rows, warnings } = await status(repo);
  expect([code, warnings]).toEqual([0, []]);
  expect(rows).toEqual([
    ...["conflict v2 #1", "no-branch v9 #1", "unanswered v1 #6", "open v1 #1"],
    ...["not-merged v1 #4", "not-merged v2 #4", "merged v3 #1"],
  ]);
  expect(await status(repo, "--branch", "release-2")).toMatchObject({
    rows: ["conflict v2 #1", "not-merged v2 #4"],
    warnings: [expect.stringContaining("#1 asks for v9")],
  });
  expect(await status(repo, "--branch", "v7")).toMatchObject({ code: 2 });
});

it("counts a closed backport while it is requested, and a request after a cancel", async () => {
  const { repo, land, backports } = await bot.project();
  const pull = await land({ "app.txt": lines({ 2: "fix" }) });
  await bot.after(backports()[0].close());
  expect(await status(repo, "--check")).toMatchObject({ code: 1, rows: ["closed v1 #1"] });
  await bot.after(pull.unlabel("backport v1"));
  expect(await status(repo, "--check")).toMatchObject({ code: 0, rows: ["closed v1 #1"] });

  await bot.after(pull.comment("/backport cancel v1"));
  expect(await status(repo, "--check")).toMatchObject({ code: 0, rows: ["cancelled v1 #1"] });
  plant(pull, "maintainer", "/backport v1");
  expect((await status(repo, "--check")).code).toBe(1);
});

it("takes a gate from today's labels, not from the bot's last word", async () => {
  const { repo, land } = await bot.project({ config: "skip_labels: [hold]" });
  const pull = await land({ "app.txt": lines({ 2: "fix" }) }, { labels: ["hold", "backport v1"] });
  expect(await status(repo, "--check")).toMatchObject({ code: 0, rows: ["skipped v1 #1"] });
  await bot.unheard(() => pull.unlabel("hold"));
  expect(await status(repo, "--check")).toMatchObject({ code: 1, rows: ["unanswered v1 #1"] });
});

it("believes one bot's markers, and says when it cannot read one", async () => {
  // With the branch gone, there is only the marker to go by.
  const { repo } = await bot.project({ branches: [] });
  const [first, second] = [await unheard(repo), await unheard(repo)];
  plant(first, "contributor", marker("already-present"));
  expect((await status(repo)).rows).toEqual(["no-branch v1 #1", "no-branch v1 #2"]);

  plant(first, BOT, marker("already-present"));
  plant(second, BOT, marker("already-present").replace(`:v${STATUS_MARKER.version} `, ":v99 "));
  plant(second, "echo[bot]", marker("already-present"));
  expect(await status(repo)).toMatchObject({ code: 2, error: expect.stringContaining("--app") });
  expect(await status(repo, "--app", "Backporter[bot]")).toMatchObject({
    rows: ["no-branch v1 #2", "already-present v1 #1"],
    warnings: [expect.stringContaining("#2: the bot's comment")],
  });
  expect((await status(repo, "--app", "typo")).warnings).toHaveLength(1);
});

it("reads every page in few requests, and misses none that is updated meanwhile", async () => {
  // With no branch to check the requests against, only the listing is read.
  const { repo } = await bot.project({ branches: [] });
  for (let age = 120; age > 0; age--) {
    const pull = await unheard(repo);
    pull.updatedAt = new Date(Date.now() - age * 60_000).toISOString();
  }
  for (let count = 0; count < 150; count++) plant(repo.pull(2), "contributor", "Any news?");
  plant(repo.pull(2), BOT, marker("already-present"));
  const bump = () => {
    repo.pull(1).updatedAt = new Date().toISOString();
  };
  bot.sandbox.faults.once("RecentPulls", { when: "after", run: bump });
  bot.sandbox.requests.clear();

  const { rows } = await status(repo);
  expect([rows.length, rows[0], rows.at(-1)]).toEqual([
    120,
    "no-branch v1 #1",
    "already-present v1 #2",
  ]);
  expect(bot.sandbox.requests.log).toHaveLength(7);
});

it("states its window, which --days widens", async () => {
  const { repo } = await bot.project();
  const old = await unheard(repo);
  old.updatedAt = new Date(Date.now() - 100 * DAY_MS).toISOString();
  old.title = "Old\x1b[2J";
  const run = (...args) => runCommand(bot.sandbox, ["status", repo.fullName, ...args]);
  expect((await run()).stdout).toMatch(/^No backport is requested.\n.* in the last 90 days/);
  expect((await status(repo, "--days", 101)).rows).toHaveLength(1);
  expect((await run("--days", "all")).stdout).toMatch(/unanswered +v1 +#1 +- +Old\\x1b\[2J\n/);
});

it("prints no table when a page cannot be read", async () => {
  const { repo } = await bot.project();
  bot.sandbox.faults.hook = ({ operation }) =>
    operation === "RecentPulls" ? { status: 502 } : undefined;
  expect(await runCommand(bot.sandbox, ["status", repo.fullName])).toMatchObject({
    code: 3,
    stdout: "",
  });
});
