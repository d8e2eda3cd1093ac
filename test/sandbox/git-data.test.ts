import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { isValidRefName } from "../../src/tools/sandbox/git/refs.js";
import { at, clone, git, refusal, setup } from "./setup.js";

const file = (path: string, content = "x") =>
  ({ path, mode: "100644", type: "blob", content }) as const;
const gone = (path: string) => ({ path, mode: "100644", type: "blob", sha: null }) as const;

describe("objects", () => {
  it("makes the tree that git makes, in objects that git accepts", async () => {
    const { repo, root, bot } = await setup();
    const work = clone(repo.gitDir);
    const bytes = Buffer.from([0, 255, 1]);
    git(work, "rm", "-r", "src");
    for (const name of ["é.txt", "a.b", "a0"]) writeFileSync(join(work, name), "x");
    mkdirSync(join(work, "a"));
    writeFileSync(join(work, "a/run"), bytes, { mode: 0o755 });
    git(work, "add", ".");

    const blob = await bot.git.createBlob({
      ...at,
      content: bytes.toString("base64"),
      encoding: "base64",
    });
    const { data } = await bot.git.createTree({
      ...at,
      base_tree: root,
      tree: [
        ...["é.txt", "a.b", "a0"].map((name) => file(name)),
        { path: "a/run", mode: "100755", type: "blob", sha: blob.data.sha },
        gone("src/a.txt"),
        gone("src/b.txt"),
      ],
    });
    expect(data.sha).toBe(git(work, "write-tree"));
    expect(data.tree.map(({ path }) => path)).toEqual(["README.md", "a.b", "a", "a0", "é.txt"]);
    git(repo.gitDir, "fsck", "--strict");
  });

  it("serves a blob larger than a pipe from a pack, wrapped as GitHub wraps it", async () => {
    const { sandbox, repo, bot } = await setup();
    const content = Buffer.from(Array.from({ length: 300_000 }, (_, i) => (i * 7) % 256));
    await repo.commit({ files: { big: content, empty: "" } });
    const work = clone(repo.gitDir);
    git(work, "gc");
    const packs = readdirSync(join(work, ".git/objects"));
    const copy = await sandbox.createRepository({
      owner: "acme",
      name: "copy",
      borrowObjectsFrom: work,
    });
    await copy.setBranch("main", git(work, "rev-parse", "HEAD"));

    const read = async (path: string) => {
      const file_sha = git(work, "rev-parse", `HEAD:${path}`);
      return (await bot.git.getBlob({ ...at, repo: "copy", file_sha })).data.content;
    };
    const [big = "", empty, small] = await Promise.all(["big", "empty", "src/a.txt"].map(read));
    expect(Buffer.from(big, "base64").equals(content)).toBe(true);
    expect([big.indexOf("\n"), empty, small]).toEqual([60, "", "YQo=\n"]);
    await copy.commit({ files: { more: "more" } });
    expect(readdirSync(join(work, ".git/objects"))).toEqual(packs);
  });

  it("lists a blob that is absent as 4 MiB, and lets a tree name it", async () => {
    const { repo, bot, ask } = await setup();
    const sha = "1".repeat(40);
    await repo.commit({ files: { huge: { mode: "100644", sha } } });
    const { data } = await bot.git.getTree({ ...at, tree_sha: "main" });
    expect(data.tree.find(({ path }) => path === "huge")?.size).toBe(4 * 1024 * 1024);
    expect(await refusal(bot.git.getBlob({ ...at, file_sha: sha }))).toMatch(/^404/);
    expect((await ask('object(expression: "main:huge") { oid }')).object).toBeNull();
    const tree = [{ path: "moved", mode: "100644", sha } as const];
    expect((await bot.git.createTree({ ...at, tree })).status).toBe(201);
  });

  it("lists trees as git does, with GitHub's quirks", async () => {
    const { sandbox, repo, root, bot } = await setup();
    const list = async (tree_sha: string) =>
      (await bot.git.getTree({ ...at, tree_sha, recursive: "false" })).data;
    const all = await list(root);
    expect(all.sha).toBe(root);
    expect(all.tree.map((e) => `${e.mode} ${e.type} ${e.sha}\t${e.path}`).join("\n")).toBe(
      git(repo.gitDir, "ls-tree", "-r", "-t", root),
    );
    sandbox.limits.treeListingEntries = 3;
    expect([all.truncated, (await list("main")).truncated]).toEqual([false, true]);
    await repo.commit({ files: [[Buffer.from("src/\xe9", "latin1"), "x"]] });
    expect((await list("main:src")).tree.at(-1)?.path).toBe("\ufffd");
    expect(await refusal(list("4b825dc642cb6eb9a060e54bf8d69288fbee4904"))).toMatch(/^404/);
  });

  it.each([
    ["no entries", [], "Invalid tree info"],
    ["an absent path", [gone("nothing")], "BadObjectState"],
    ["deleting a directory", [gone("src")], "BadObjectState"],
    [
      "a file for a directory",
      [gone("src/a.txt"), gone("src/b.txt"), file("src")],
      "BadObjectState",
    ],
    ["a directory for a file", [gone("README.md"), file("README.md/x")], "BadObjectState"],
    ["deleting every file", ["README.md", "src/a.txt", "src/b.txt"].map(gone), "Not Found"],
    ["sha and content", [{ ...file("x"), sha: "2".repeat(40) }], "Must supply either"],
    ["an unknown blob", [{ ...gone("x"), sha: "2".repeat(40) }], "is not a valid blob"],
    ["a path into .git", [file(".git/config")], "malformed path"],
    ["201 entries", Array.from({ length: 201 }, (_, i) => file(`f${i}`)), "too large"],
    ["2.5 MB", [file("x", "x".repeat(2_500_000))], "too large"],
  ])("refuses a tree with %s", async (_, tree, words) => {
    const { root, bot } = await setup();
    expect(await refusal(bot.git.createTree({ ...at, base_tree: root, tree }))).toContain(words);
  });

  it("refuses blobs that are too large, hold a secret, or go to an empty repository", async () => {
    const { sandbox, repo, bot } = await setup({ limits: { blobWriteBytes: 10 } });
    repo.settings.secretPattern = /key_/;
    await sandbox.createRepository({ owner: "acme", name: "empty" });
    const post = (content: string, name = at.repo) =>
      refusal(bot.git.createBlob({ ...at, repo: name, content }));
    expect(await post("x".repeat(11))).toMatch(/^422.*too large/);
    expect(await post("key_1")).toMatch(/^422.*bypass_placeholders/);
    expect(await post("x", "empty")).toMatch(/^409/);
  });

  it("signs only a commit with no author and no committer, and adds no newline", async () => {
    const { repo, root, bot, treeOf } = await setup();
    const fields = { ...at, message: "Text", tree: treeOf(root), parents: [root] };
    const author = { name: "author", email: "a@example.com", date: "2020-01-01T05:30:00+05:30" };
    const signed = (await bot.git.createCommit(fields)).data;
    const plain = (await bot.git.createCommit({ ...fields, author })).data;
    expect(signed).toMatchObject({
      verification: { verified: true },
      author: { name: "backporter[bot]" },
      committer: { name: "GitHub" },
    });
    expect((await bot.git.getCommit({ ...at, commit_sha: plain.sha })).data).toMatchObject({
      verification: { reason: "unsigned" },
      committer: { name: "author", date: "2020-01-01T00:00:00Z" },
    });
    expect(git(repo.gitDir, "log", "-1", "--format=%at %B|", plain.sha)).toBe("1577836800 Text|");
  });
});

describe("refs", () => {
  it("judges names as git does", () => {
    const names = ["a", "a/b", "é#+", "a..b", "a b", ".a", "a/.b", "a.", "a/", "a//b", "a.lock"];
    for (const name of [...names, "a.lock/b", "a@{b", "a@b", "a\\b", "a~", "a\x7f", "a]", "a["]) {
      const ref = `refs/heads/${name}`;
      const gitAccepts = (() => {
        try {
          return git(".", "check-ref-format", ref) === "";
        } catch {
          return false;
        }
      })();
      expect(isValidRefName(ref), name).toBe(gitAccepts);
    }
  });

  it("creates, moves and deletes refs under git's rules", async () => {
    const { repo, root, bot } = await setup();
    const next = await repo.commit({ parents: [root], files: { x: "x" } });
    const create = (name: string) =>
      refusal(bot.git.createRef({ ...at, ref: `refs/heads/${name}`, sha: next }));
    expect((await Promise.all([create("a/b#1"), create("a/b#1")])).sort()).toEqual([
      expect.stringContaining("Reference already exists"),
      "accepted",
    ]);
    expect(git(repo.gitDir, "rev-parse", "a/b#1")).toBe(next);
    expect(await create("a")).toContain("Reference update failed");
    expect(await create("main/x")).toContain("Reference update failed");
    expect(await create("x".repeat(245))).toContain("is not a valid ref name");
    expect((await bot.git.listMatchingRefs({ ...at, ref: "heads/a" })).data).toHaveLength(1);

    const ref = { ...at, ref: "heads/a/b#1" };
    expect(await refusal(bot.git.updateRef({ ...ref, sha: root }))).toContain("not a fast forward");
    await bot.git.updateRef({ ...ref, sha: root, force: true });
    expect((await bot.git.getRef(ref)).data.object.sha).toBe(root);
    await bot.git.deleteRef(ref);
    expect(await refusal(bot.git.deleteRef(ref))).toContain("Reference does not exist");
    expect(await create("a")).toBe("accepted");
  });

  it("enforces rulesets", async () => {
    const { repo, root, bot, treeOf } = await setup();
    repo.settings.rulesets = [
      { pattern: "closed-*", rules: ["creation"] },
      { pattern: "signed-*", rules: ["required_signatures", "deletion"] },
    ];
    const create = (name: string, sha: string) =>
      refusal(bot.git.createRef({ ...at, ref: `refs/heads/${name}`, sha }));
    const unsigned = await repo.commit({ parents: [root], files: { x: "x" } });
    const signed = await bot.git.createCommit({
      ...at,
      message: "m",
      tree: treeOf(root),
      parents: [root],
    });
    expect(await create("closed-1", root)).toContain("Reference update failed");
    expect(await create("signed-1", unsigned)).toContain("must have verified signatures");
    expect(await create("signed-1", signed.data.sha)).toBe("accepted");
    expect(await refusal(bot.git.deleteRef({ ...at, ref: "heads/signed-1" }))).toContain(
      "rule violations",
    );
  });

  it("guards workflows in trees and in refs", async () => {
    const { repo, root, bot } = await setup();
    repo.installation.setPermissions({ workflows: undefined });
    const path = ".github/workflows/ci.yml";
    const post = (name: string) =>
      refusal(bot.git.createTree({ ...at, base_tree: root, tree: [file(name)] }));
    const sha = await repo.commit({ parents: [root], files: { [path]: "x" } });
    expect(await post(".github/other.yml")).toBe("accepted");
    expect(await post(path)).toMatch(/^403.*not accessible by integration/);
    expect(await refusal(bot.git.createRef({ ...at, ref: "refs/heads/x", sha }))).toMatch(/^403/);
  });
});

describe("history", () => {
  it("compares, finds commits by short id, and merges", async () => {
    const { repo, bot } = await setup();
    const commits = [];
    for (const name of ["x", "y", "z"]) {
      commits.push(await repo.commit({ branch: "topic/1", files: { [name]: name } }));
    }
    const moved = await repo.commit({ files: { "README.md": null, doc: "one\ntwo\nthree\n" } });
    const range = { ...at, basehead: "main...topic/1", per_page: 2 };
    const first = await bot.repos.compareCommitsWithBasehead(range);
    const second = await bot.repos.compareCommitsWithBasehead({ ...range, page: 2 });
    expect(first.data).toMatchObject({ status: "diverged", ahead_by: 3, behind_by: 1 });
    expect(first.headers.link).toContain('page=2>; rel="next"');
    expect([...first.data.commits, ...second.data.commits].map(({ sha }) => sha)).toEqual(commits);
    expect([first.data.files?.length, second.data.files?.length]).toEqual([3, 0]);
    expect((await bot.repos.getCommit({ ...at, ref: moved.slice(0, 7) })).data.files).toMatchObject(
      [{ filename: "doc", previous_filename: "README.md", status: "renamed" }],
    );

    const merge = (head: string) => bot.repos.merge({ ...at, base: "main", head });
    await repo.commit({ branch: "rival", files: { x: "other" } });
    expect([(await merge("topic/1")).status, (await merge("topic/1")).status]).toEqual([201, 204]);
    expect(git(repo.gitDir, "ls-tree", "--name-only", "main")).toBe("doc\nsrc\nx\ny\nz");
    expect(await refusal(merge("rival"))).toMatch(/^409.*Merge conflict/);
  });
});
