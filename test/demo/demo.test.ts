import { readdir, readFile, stat, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { findRequest } from "../../src/tools/demo/local-repository.js";
import { spawnBackporter } from "../support/bot-process.js";
import { git, temporaryFolder } from "../support/git.js";
import { useHistory } from "./support.js";

const history = useHistory();

async function start(...args) {
  const [cwd, temporary] = [await temporaryFolder(), await temporaryFolder()];
  await writeFile(join(cwd, ".env"), "CONCURRENCY=many\n");
  const env = { TMPDIR: temporary, TSX_DISABLE_CACHE: "1", REDIS_URL: "not a URL" };
  const files = async () => [...(await readdir(cwd)), ...(await readdir(temporary))];
  return { ...spawnBackporter(["demo", ...args], { cwd, env }), files };
}

async function stepsOf(...args) {
  const { code, stdout, stderr } = await (await start("--json", ...args)).exited;
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  return Object.fromEntries(
    ["comment", "backport"].map((kind) => [
      kind,
      JSON.parse(stdout).steps.filter((step) => step.kind === kind),
    ]),
  );
}

async function snapshot(folder) {
  const entries = (await readdir(folder, { recursive: true })).sort().map(async (name) => {
    const info = await stat(join(folder, name));
    return [
      name,
      info.mode,
      info.mtimeMs,
      info.isFile() && (await readFile(join(folder, name), "base64")),
    ];
  });
  return Promise.all(entries);
}

describe("the example", () => {
  it("goes from labels to merged backports in plain text, whatever the user's settings", async () => {
    const demo = await start();
    const { code, stdout, stderr } = await demo.exited;

    expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
    expect(stdout).toMatch(
      /\+ +await sleep\(500.*Conflict in `src\/retry.js`.*--with #1.*#4 is merged/s,
    );
    expect(stdout).not.toMatch(/<\/?\w+>|<!--|\| ---|\*\*\w|```/);
    expect(stdout).not.toContain("\u001b");
    expect(stdout.split("\n").length).toBeLessThan(120);
    expect(await demo.files()).toEqual([".env"]);
  });

  it("leaves nothing behind after Ctrl-C", async () => {
    const demo = await start();
    await demo.printed(/signed webhook/);
    expect(await demo.files()).toHaveLength(2);

    expect((await demo.kill("SIGINT")).code).toBe(130);
    expect(await demo.files()).toEqual([".env"]);
  });
});

describe("the user's own repository", () => {
  it("gets git's trees and a conflict's way out, and is left untouched", async () => {
    const { path, fix } = history;
    const before = await snapshot(path);
    const steps = await stepsOf("--repo", path, "--commit", fix.slice(0, 7), "--to", "2.0", "v1.0");
    expect(await snapshot(path)).toEqual(before);

    expect(steps.comment.map(({ outcomes }) => outcomes)).toEqual([
      { "v2.0-branch": "open", "release/1.0": "conflict" },
      { "v2.0-branch": "merged", "release/1.0": "merged" },
    ]);
    expect(steps.comment[0].markdown).toContain("<details>");
    expect(steps.backport[0].tree).toBe(await git(path, "rev-parse", "picked-2^{tree}"));
    // The prerequisite is the whole merged branch, not just the commit that touches the file.
    expect(steps.backport[1].diff).toMatch(/\+notes.*\+ground\n\+fixed/s);
  });

  it("picks a merge commit, also to a branch named as the sandbox's default", async () => {
    const clone = await temporaryFolder();
    await git(clone, "clone", "--quiet", history.path, ".");
    await git(clone, "reset", "--quiet", "--hard", "origin/release/1.0");
    const steps = await stepsOf("--repo", clone, "--commit", "origin/main~1", "--to", "main");

    await git(clone, "cherry-pick", "-m1", history.groundwork);
    expect(steps.backport).toMatchObject([
      { target: "main", tree: await git(clone, "rev-parse", "HEAD^{tree}") },
    ]);
  });

  it("may be a subfolder, bare, a linked work tree, or have only origin's branches", async () => {
    const root = await temporaryFolder();
    await git(root, "clone", "--quiet", "--bare", history.path, "bare.git");
    await git(root, "clone", "--quiet", history.path, "clone");
    await git(join(root, "clone"), "worktree", "add", "--quiet", "--detach", "../linked");

    for (const folder of ["bare.git", "clone", "clone/src", "linked"]) {
      expect(await findRequest(join(root, folder), "HEAD", ["release/1.0, 1.0.x"])).toMatchObject({
        commit: history.fix,
        targets: [{ branch: "release/1.0", tip: history.tips["1.0"] }],
      });
    }
    const steps = await stepsOf(
      "--repo",
      join(root, "linked"),
      "--commit",
      "HEAD",
      "--to",
      "origin/v2.0-branch",
    );
    expect(steps.comment[0].outcomes).toEqual({ "v2.0-branch": "open" });
  });

  it.each([
    ["missing", "HEAD", "1.0", /missing does not exist/],
    ["..", "HEAD", "1.0", /Git cannot open .*not a git repository/],
    [".", "nothing", "1.0", /"nothing" does not name one commit/],
    [".", "--all", "1.0", /"--all" does not name one commit/],
    [".", "HEAD~1..HEAD", "1.0", /does not name one commit/],
    [".", "HEAD~2", "1.0", /has no parent/],
    [".", "HEAD", "1.1", /no branch "1.1" \(nearest: release\/1.0 and v2.0-branch\)/],
    [".", "HEAD", " ", /--to is empty/],
  ])("refuses --repo %s --commit %s --to %s", async (folder, commit, to, message) => {
    await expect(findRequest(join(history.path, folder), commit, [to])).rejects.toThrow(message);
  });

  it("asks for a shallow clone's history, and says that a tag is no branch", async () => {
    const clone = await temporaryFolder();
    const shallow = ["--no-local", "--depth=2", "--no-single-branch"];
    await git(clone, "clone", "--quiet", ...shallow, history.path, ".");
    await expect(findRequest(clone, "HEAD", ["1.0"])).rejects.toThrow("git fetch --unshallow");

    await git(clone, "fetch", "--quiet", "--unshallow");
    await git(clone, "tag", "v0.9.1", "HEAD~1");
    for (const tag of ["v0.9.1", "refs/tags/v0.9.1"]) {
      await expect(findRequest(clone, "HEAD", [tag])).rejects.toThrow(`"${tag}" is a tag`);
    }
    expect((await findRequest(clone, "HEAD", ["1.0"])).targets).toHaveLength(1);
  });

  it("blames a partial clone for the files that it lacks, and fetches none", async () => {
    const clone = await temporaryFolder();
    const filter = [
      "--filter=blob:none",
      "--upload-pack=git -c uploadpack.allowFilter upload-pack",
    ];
    await git(clone, "clone", "--quiet", "--no-local", "--bare", ...filter, history.path, ".");
    const before = await snapshot(clone);
    const { code, stderr } = await (await start("--repo", clone, "--commit", "HEAD", "--to", "2.0"))
      .exited;

    expect([code, stderr]).toEqual([1, expect.stringContaining("partial clone lacks files")]);
    expect(await snapshot(clone)).toEqual(before);
  });

  it("says in one line which option is missing", async () => {
    expect(await (await start("--commit", "HEAD")).exited).toEqual({
      code: 2,
      stdout: "",
      stderr: expect.stringMatching(/^backporter: --to is missing\.[^\n]*\n$/),
    });
  });
});
