import { Octokit } from "@octokit/rest";
import { ProbotOctokit } from "probot";
import { expect, it } from "vitest";
import * as library from "../src/index.js";
import { git, gitPick, treeOf } from "./support/git.js";
import { BOT, lines, useBot } from "./support/project.js";

const bot = useBot();

async function ready() {
  const { repo, land } = await bot.project();
  await repo.commit({ branch: "v1", files: { "app.txt": lines({ 18: "own" }) } });
  const pull = await land({ "app.txt": lines({ 2: "fix" }) }, { labels: [] });
  const { apiUrl: baseUrl } = bot.sandbox;
  const log = { debug() {}, info() {}, warn() {}, error() {} };
  const user = new Octokit({ baseUrl, log, auth: bot.sandbox.userToken("maintainer") });
  const pick = (options, octokit = user) =>
    library.cherryPick(octokit, { owner: repo.owner, repo: repo.name, onto: "v1", ...options });
  return { repo, id: pull.mergeCommit, pick, baseUrl };
}

it("exports the app and cherryPick, and nothing else", () => {
  expect(Object.keys(library).sort()).toEqual(["backporter", "cherryPick", "default"]);
  expect(library.default).toBe(library.backporter);
});

it("makes git's commits and gives the head, with no ref unless asked", async () => {
  const { repo, id, pick } = await ready();
  const refs = () => git(repo.gitDir, "for-each-ref");
  const before = await refs();
  const { head } = await pick({ commits: [id] });
  expect({
    tree: await treeOf(repo, head),
    message: await git(repo.gitDir, "log", "-1", "--format=%B", head),
  }).toEqual(await gitPick(repo, "v1", id));
  expect(await refs()).toBe(before);
  expect(await pick({ pull: 1, onto: head })).toEqual({ kind: "already-present" });

  const made = await pick({ pull: 1, branch: "fix" });
  expect(made).toEqual({ kind: "picked", head: repo.branch("fix") });
});

it("works with Probot's Octokit, as the App", async () => {
  const { repo, pick, baseUrl } = await ready();
  const auth = { token: bot.sandbox.installationToken(repo.owner) };
  const octokit = new ProbotOctokit({ baseUrl, auth, throttle: { enabled: false } });
  const { head } = await pick({ pull: 1 }, octokit);
  expect(await git(repo.gitDir, "log", "-1", "--format=%an %cn", head)).toBe(`contributor ${BOT}`);
});

it("gives a conflict as a value, and writes nothing", async () => {
  const { repo, id, pick } = await ready();
  await repo.commit({ branch: "v1", files: { "app.txt": lines({ 2: "other" }) } });
  bot.sandbox.requests.clear();
  expect(await pick({ commits: [id], branch: "fix" })).toEqual({
    kind: "conflict",
    commit: id,
    files: [{ path: "app.txt", kind: "content" }],
  });
  expect(bot.sandbox.requests.writes).toEqual([]);
});

it.each([
  [{ pull: 1, branch: "main" }, "branch"],
  [{ pull: 1, branch: "main/below" }, "branch"],
  [{ pull: 1, branch: "a b" }, "branch"],
  [{ pull: 1, onto: "nowhere" }, "not-found"],
  [{ pull: 1, repo: "nowhere" }, "not-found"],
  [{ pull: 9 }, "not-found"],
  [{ commits: ["main"] }, "invalid"],
  [{ commits: [] }, "invalid"],
  [{ commits: ["abcd"], pull: 1 }, "invalid"],
  [{ pull: 1, signOff: true }, "invalid"],
])("refuses %j as %s", async (options, reason) => {
  const { pick } = await ready();
  expect(await pick(options)).toMatchObject({ kind: "refused", reason });
});

it("refuses a branch that someone makes meanwhile", async () => {
  const { repo, pick } = await ready();
  bot.sandbox.faults.once("POST /git/refs", { run: () => repo.setBranch("fix", "main") });
  expect(await pick({ pull: 1, branch: "fix" })).toMatchObject({ reason: "branch" });
  expect(repo.branch("fix")).toBe(repo.branch("main"));
});

it("throws what a retry may mend", async () => {
  const { pick } = await ready();
  bot.sandbox.faults.once("POST /git/trees", { status: 429, headers: { "retry-after": "60" } });
  await expect(pick({ pull: 1 })).rejects.toMatchObject({
    name: "RateLimitError",
    retryAt: expect.any(Number),
  });
});
