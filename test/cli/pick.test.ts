// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the configuration has such placeholders
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { rateLimited } from "../../src/tools/sandbox/index.js";
import { git, gitPick, temporaryFolder, treeOf } from "../support/git.js";
import { lines, outcomeOf, textOf, useBot } from "../support/project.js";
import { runCommand } from "./support.js";

const bot = useBot();
const UNLABELLED = { labels: [] };

function run(repo, args, env = {}) {
  return runCommand(bot.sandbox, ["pick", repo.fullName, ...args], env);
}

async function pick(repo, args, env = {}) {
  const { code, stdout, stderr } = await run(repo, [...args, "--json"], env);
  const { results, error } = JSON.parse(stdout);
  return { code, results, result: results?.[0], error, stderr };
}

const edit = (repo, changes, more = {}) =>
  repo.commit({ files: { "app.txt": lines(changes) }, ...more });
const log = (repo, { branch, target }, format) =>
  git(repo.gitDir, "log", "--reverse", `--format=${format}`, `${target}..${branch}`);
const writes = () => bot.sandbox.requests.writes.filter(({ login }) => login === "maintainer");

describe("a pull request", () => {
  it.each(["squash", "merge", "rebase"])("merged by %s gives git's tree", async (method) => {
    const { repo } = await bot.project();
    await edit(repo, { 18: "target's own" }, { branch: "v1" });
    const pull = await repo.openPull({ files: { "app.txt": lines({ 2: "fix" }) } });
    await pull.push({ files: { "new.txt": "new\n" } });
    await pull.merge({ method });
    const { code, result } = await pick(repo, [pull.number, "--to", "v1"]);
    expect([code, result.kind, result.branch]).toEqual([0, "opened", "backport-1-to-v1"]);
    const judged = await gitPick(repo, "v1", ...pull.commits);
    expect(await treeOf(repo, result.branch)).toBe(judged.tree);
  });

  it("follows the repository's spellings, templates and skips, and the bot follows it", async () => {
    const { repo, land } = await bot.project({
      files: { "app.txt": lines(), CHANGES: "start\n" },
      branches: ["release-1.2"],
      config: [
        "branch_name: port/${target_branch}/${pull_number}",
        "pull_title: '${pull_title} (${target_branch})'",
        "pull_description: For ${target_branch}",
        "skip_on_conflict: CHANGES",
      ].join("\n"),
    });
    await repo.commit({ branch: "release-1.2", files: { CHANGES: "old\n" } });
    const source = await land({ "app.txt": lines({ 2: "fix" }), CHANGES: "new\n" }, UNLABELLED);
    const { results } = await pick(repo, [source.url, "--to", "v1.2,release-1.2"]);
    expect(results).toMatchObject([{ target: "release-1.2", leftOut: ["CHANGES"], pull: 2 }]);
    expect(repo.pull(2)).toMatchObject({
      head: "port/release-1.2/1",
      title: "Fix the bug (release-1.2)",
      body: expect.stringMatching(/^For release-1.2\n\nLeft out/),
    });
    expect(await textOf(repo, "port/release-1.2/1", "CHANGES")).toBe("old\n");

    source.label("backport 1.2");
    await bot.settled();
    expect(outcomeOf(source, "release-1.2")).toMatchObject({ pull: 2, state: "open" });
    expect(repo.pulls).toHaveLength(2);
  });

  it("is not doubled by a second run, nor after the bot or a person", async () => {
    const { repo, land } = await bot.project({ branches: ["v1", "v2", "v3"] });
    await land({ "app.txt": lines({ 2: "fix" }) });
    await repo.openPull({
      base: "v2",
      files: { "app.txt": lines({ 2: "fix" }) },
      body: "Backport of #1",
    });
    await pick(repo, ["#1", "--to", "v3"]);
    bot.sandbox.requests.clear();
    const { code, results } = await pick(repo, ["#1", "--to", "v1", "v2", "v3"]);
    expect(results).toMatchObject([2, 3, 4].map((pull) => ({ kind: "exists", pull })));
    expect([code, writes()]).toEqual([0, []]);
  });

  it("goes on past a conflict, a taken branch and a missing one", async () => {
    const { repo, land } = await bot.project({ branches: ["v1", "v2", "v3"] });
    await edit(repo, { 2: "other" }, { branch: "v1" });
    const taken = await repo.commit({ branch: "backport-1-to-v2", files: { mine: "work" } });
    await land({ "app.txt": lines({ 2: "fix" }) }, UNLABELLED);
    const { code, results } = await pick(repo, [1, "--to", "v1", "v2", "v9", "main", "v3"]);
    expect(code).toBe(1);
    expect(results).toMatchObject([
      { kind: "conflict", files: [{ path: "app.txt", hunks: [{ line: 2, target: ["other"] }] }] },
      { kind: "refused", reason: "branch" },
      { kind: "no-branch", candidates: ["v3", "v2", "v1"] },
      { kind: "already-present" },
      { kind: "opened" },
    ]);
    expect(repo.branch("backport-1-to-v2")).toBe(taken);
  });

  it("must be merged", async () => {
    const { repo } = await bot.project();
    await repo.openPull({ files: { a: "a" } });
    expect(await pick(repo, [1, "--to", "v1"])).toMatchObject({
      code: 1,
      error: expect.stringContaining("#1 is not merged"),
    });
  });
});

describe("commits", () => {
  it("get git's message, with -x, -s and the token's user", async () => {
    const { repo } = await bot.project({ branches: ["v1", "v2"] });
    const id = await edit(repo, { 2: "fix" }, { message: "Fix\n\nBecause." });
    const env = { GIT_COMMITTER_EMAIL: "maintainer@example.com", GIT_COMMITTER_NAME: "maintainer" };
    const { result } = await pick(repo, [id.slice(0, 10).toUpperCase(), "-xs", "--to", "v1"], env);
    expect(await log(repo, result, "%B")).toBe((await gitPick(repo, "v1", "-s", id)).message);
    expect(repo.pull(1).title).toBe("[Backport v1] Fix");

    const { name, id: user } = bot.sandbox.user("maintainer");
    const bare = await pick(repo, [id, "--no-x", "--to", "v2"]);
    expect(await log(repo, bare.result, "%an|%cn <%ce>|%B")).toBe(
      `contributor|${name} <${user}+maintainer@users.noreply.127.0.0.1>|Fix\n\nBecause.\n`,
    );
    expect((await pick(repo, [id, "--to", "v1"])).result).toMatchObject({ kind: "exists" });
  });

  it("come oldest first from every page of a range, up to the limit", async () => {
    const { repo } = await bot.project();
    const subjects = Array.from({ length: 251 }, (_, index) => `Step ${index}`);
    const ids = [];
    for (const message of subjects) {
      ids.push(await repo.commit({ files: { count: message }, message }));
    }
    const { result } = await pick(repo, [`v1..${ids[104]}`, "--to", "v1"]);
    expect(await log(repo, result, "%s")).toBe(subjects.slice(0, 105).join("\n"));
    expect((await pick(repo, ["v1..main", "--to", "v1"])).error).toContain("limit is 250");
    expect((await pick(repo, ["main..v1", "--to", "v1"])).error).toContain("holds no commits");
  });

  it("come after their parents, in whatever order GitHub lists them", async () => {
    const { repo } = await bot.project();
    const first = await edit(repo, { 2: "one" }, { message: "First" });
    const second = await edit(repo, { 2: "two" }, { message: "Second" });
    const commits = [
      { sha: second, parents: [{ sha: first }] },
      { sha: first, parents: [{ sha: repo.branch("v1") }] },
    ];
    const body = { total_commits: 2, commits };
    bot.sandbox.faults.once("GET /compare/{basehead}", { status: 200, body });
    const { result } = await pick(repo, ["v1..main", "--to", "v1"]);
    expect(await log(repo, result, "%s")).toBe("First\nSecond");
  });

  it("need -m for a merge, as in git", async () => {
    const { repo } = await bot.project({ branches: ["v1", "side"] });
    const parents = [
      await repo.commit({ files: { one: "1" } }),
      await repo.commit({ branch: "side", files: { two: "2" } }),
    ];
    const merge = await repo.commit({ branch: "main", parents, files: { two: "2" } });
    expect(await pick(repo, [merge, "--to", "v1"])).toMatchObject({ code: 2 });
    expect((await pick(repo, [merge, "-m", 3, "--to", "v1"])).error).toContain("no parent 3");
    for (const parent of ["1", "2"]) {
      const { result } = await pick(repo, [merge, "-m", parent, "--to", "v1"]);
      const { tree } = await gitPick(repo, "v1", "-m", parent, merge);
      expect(await treeOf(repo, result.branch)).toBe(tree);
    }
  });

  it("that change nothing are kept only with --allow-empty", async () => {
    const { repo } = await bot.project();
    const id = await repo.commit({ files: {}, message: "Nothing" });
    expect((await pick(repo, [id, "--to", "v1"])).result.kind).toBe("already-present");
    const { result } = await pick(repo, [id, "--allow-empty", "--to", "v1"]);
    expect(await log(repo, result, "%s")).toBe("Nothing");
  });

  it("become one with --message, which keeps their origins and authors", async () => {
    const { repo } = await bot.project();
    const first = await edit(repo, { 2: "fix" });
    const author = { name: "reviewer", email: "reviewer@example.com" };
    const second = await repo.commit({ files: { b: "b" }, author });
    const { result } = await pick(repo, [first, second, first, "--message", "Both", "--to", "v1"]);
    expect(await log(repo, result, "%an %B")).toBe(`contributor Both

(cherry picked from commit ${first})
(cherry picked from commit ${second})
Co-authored-by: reviewer <reviewer@example.com>
`);
    expect(await treeOf(repo, result.branch)).toBe(await treeOf(repo, "main"));
  });

  it("with an all-digit id are not taken for a pull request", async () => {
    const { repo } = await bot.project();
    let id = "";
    for (let n = 0; !/^[1-9]\d{4}/.test(id); n++) {
      id = await repo.commit({ parents: ["main"], files: { n: String(n) } });
    }
    const digits = id.slice(0, 5);
    expect((await pick(repo, [digits, "-n", "--to", "v1"])).result.branch).toContain(digits);
    for (const number of [Number(digits), 123456]) {
      await (await repo.openPull({ number, files: { [number]: "x" } })).merge();
    }
    expect(await pick(repo, [digits, "--to", "v1"])).toMatchObject({
      code: 2,
      error: expect.stringContaining("both a pull request and a commit"),
    });
    for (const name of [`#${digits}`, "123456"]) {
      const { result } = await pick(repo, [name, "-n", "--to", "v1"]);
      expect(result.branch).toBe(`backport-${name.replace("#", "")}-to-v1`);
    }
  });
});

it("--from uploads what the repository lacks, and claims none of its pull requests", async () => {
  const upstream = await bot.project();
  const { repo, land } = await bot.project();
  const local = await land({ local: "x" });
  await edit(repo, { 18: "own" }, { branch: "v1" });
  const binary = Buffer.from([0, 255, 1]);
  const files = { "app.txt": lines({ 2: "fix" }), "deep/er/logo": binary, "deep/text": "new\n" };
  const source = await upstream.land(files, { labels: [], body: "Backport of #1" });

  const { result } = await pick(repo, [source.url, "--from", upstream.repo.fullName, "--to", "v1"]);
  expect(await textOf(repo, result.branch, "app.txt")).toBe(lines({ 2: "fix", 18: "own" }));
  expect(await repo.readFile(result.branch, "deep/er/logo")).toEqual(binary);
  await git(repo.gitDir, "fsck", "--connectivity-only");
  expect(repo.pull(result.pull).body).toContain(`Cherry-pick of ${upstream.repo.fullName}#1`);
  await bot.settled();
  expect(outcomeOf(local, "v1").pull).toBe(2);
  expect((await pick(repo, [source.url, "--to", "v1"])).error).toContain("give --from");
});

it("--dry-run prints a diff that git applies, and writes nothing", async () => {
  const files = { "app.txt": lines(), old: lines({}, 20, "old"), dos: "a\r\nb\r\n" };
  const { repo } = await bot.project({ files });
  const changes = {
    "app.txt": lines({ 2: "\tfix" }),
    old: null,
    new: files.old,
    dos: "a\r\nc\r\n",
  };
  const id = await repo.commit({ files: changes });
  bot.sandbox.requests.clear();
  const { code, stdout } = await run(repo, [id, "--dry-run", "--to", "v1"]);
  expect([code, writes()]).toEqual([0, []]);

  const clone = await temporaryFolder();
  await git(clone, "clone", "--quiet", "--branch", "v1", repo.gitDir, ".");
  await writeFile(join(clone, "patch"), stdout);
  await git(clone, "apply", "--index", "patch");
  expect(await git(clone, "write-tree")).toBe(await treeOf(repo, "main"));
});

it("lets no escape code and no token reach the terminal", async () => {
  const GITHUB_TOKEN = bot.sandbox.userToken("maintainer");
  const text = `a\x1b[2J\x9b31m\x07\r\u202eb ${GITHUB_TOKEN}`;
  const { repo, land } = await bot.project({ branches: ["v1", "v2"] });
  await edit(repo, { 2: `other ${text}` }, { branch: "v2" });
  await land({ "app.txt": lines({ 2: text }), "x\x1b[1m": "x" }, { title: text, labels: [] });
  for (const json of [[], ["--json"]]) {
    const { stdout, stderr } = await run(repo, [1, "-n", "--to", "v1", "v2", ...json], {
      GITHUB_TOKEN,
    });
    expect(stdout + stderr).toMatch(/^[\n -~]*$/);
    expect(stdout + stderr).not.toContain(GITHUB_TOKEN);
    expect(stdout).toContain(json.length > 0 ? "+a\\u001b[2J\\u009b31m" : "+a\\x1b[2J\\x9b31m");
  }
});

describe("when GitHub fails", () => {
  async function ready() {
    const { repo } = await bot.project({ branches: ["v1", "v2"] });
    return { repo, id: await edit(repo, { 2: "fix" }) };
  }

  it("waits out a rate limit", async () => {
    const { repo, id } = await ready();
    const fault = rateLimited({ limit: "secondary", status: 403, seconds: 1 });
    bot.sandbox.faults.once("POST /git/refs", fault);
    const { code, stderr } = await pick(repo, [id, "--to", "v1"]);
    expect([code, repo.pulls.length]).toEqual([0, 1]);
    expect(stderr).toContain("rate limit is reached. Waiting 1 s");
  });

  it.each([
    ["POST /git/refs", "after"],
    ["POST /pulls", "before"],
    ["POST /pulls", "after"],
  ])("opens one pull request though %s breaks %s it takes effect", async (route, when) => {
    const { repo, id } = await ready();
    bot.sandbox.faults.once(route, { when, reset: true });
    const { code, result } = await pick(repo, [id, "--to", "v1"]);
    expect([code, result.pull, repo.pulls.length]).toEqual([0, 1, 1]);
  });

  it("exits with 3 for one target, and does the next", async () => {
    const { repo, id } = await ready();
    bot.sandbox.faults.hook = ({ body }) => (body?.base === "v1" ? { status: 502 } : undefined);
    const { code, results } = await pick(repo, [id, "--to", "v1", "v2"]);
    expect([code, ...results.map(({ kind }) => kind)]).toEqual([3, "failed", "opened"]);
    expect((await pick(repo, [id, "--to", "v1"], { GHE_HOST: "127.0.0.1:1" })).code).toBe(3);
  });

  it("names what the token lacks, and leaves no branch", async () => {
    const { repo, id } = await ready();
    const reader = { GITHUB_TOKEN: bot.sandbox.userToken("contributor") };
    expect((await pick(repo, [id, "--to", "v1"], reader)).result.reason).toBe("permission");
    const body = { message: "Resource not accessible by personal access token" };
    bot.sandbox.faults.once("POST /pulls", { status: 403, body });
    const { code, result } = await pick(repo, [id, "--to", "v1"]);
    expect([code, result.message]).toEqual([1, expect.stringContaining("Pull requests: write")]);
    expect(repo.branches()).toEqual(["main", "v1", "v2"]);
  });
});

it("takes GH_TOKEN and GITHUB_API_URL", async () => {
  const { repo } = await bot.project();
  const id = await edit(repo, { 2: "fix" });
  const env = {
    ...{ GITHUB_TOKEN: "", GH_TOKEN: ` ${bot.sandbox.userToken("maintainer")}\r\n` },
    ...{ GHE_HOST: "", GITHUB_API_URL: `${bot.sandbox.apiUrl}/` },
  };
  expect((await pick(repo, [id, "--to", "v1"], env)).code).toBe(0);
});

it.each([
  [["1"], { GITHUB_TOKEN: "" }, "GITHUB_TOKEN is missing"],
  [["1"], { GITHUB_TOKEN: "two\nlines" }, "is not a token"],
  [["1"], { GITHUB_TOKEN: "wrong" }, "does not accept the token"],
  [["1"], {}, "no pull request #1"],
  [["1234"], {}, "no pull request or commit 1234"],
  [["abcdef1"], {}, "no single commit"],
  [["v1..nowhere"], {}, "no range"],
  [["v1...main"], {}, "is not a pull request"],
  [["1", "2"], {}, "one pull request at a time"],
  [["1", "-m", "1"], {}, "-m is for commits"],
  [["1", "--from", "no/where"], {}, "no/where was not found"],
  [["https://elsewhere.test/a/b/pull/1"], {}, "Set GHE_HOST"],
])("%j with %j is bad usage", async (args, env, message) => {
  const { repo } = await bot.project();
  expect(await run(repo, [...args, "--to", "v1"], env)).toEqual({
    code: 2,
    stdout: "",
    stderr: expect.stringContaining(message),
  });
});
