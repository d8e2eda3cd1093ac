import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { at, clone, git, refusal, setup } from "./setup.js";

async function withPull() {
  const scene = await setup();
  const pull = await scene.repo.openPull({ head: "fix", title: "Fix", files: { x: "x\n" } });
  return { ...scene, pull, issue: { ...at, issue_number: pull.number } };
}

describe("merging", () => {
  it.each([
    ["squash", ["Fix (#1)"]],
    ["rebase", ["Second", "Fix"]],
    ["merge", ["Merge pull request #1 from acme/fix"]],
  ] as const)("lands a %s with git's tree", async (method, subjects) => {
    const { repo, pull, treeOf } = await withPull();
    await pull.push({ files: {}, message: "Empty" });
    await pull.push({ files: { "README.md": "ONE\ntwo\nthree\n" }, message: "Second" });
    const tip = await repo.commit({ files: { "README.md": "one\ntwo\nTHREE\n" } });
    const work = clone(repo.gitDir);
    git(work, "merge", "origin/fix");

    const merged = await pull.merge({ method });
    expect(treeOf("main")).toBe(git(work, "rev-parse", "HEAD^{tree}"));
    expect(repo.branch("main")).toBe(merged);
    const landed = git(repo.gitDir, "log", "--first-parent", "--format=%s", `${tip}..main`);
    expect(landed.split("\n")).toEqual(subjects);
    await repo.commit({ branch: "fix", files: { late: "late" } });
    expect(pull.commits).toHaveLength(3);
    git(repo.gitDir, "fsck", "--strict");
  });

  it("gives new ids in a rebase that need not move anything, and keeps them in a push", async () => {
    const { repo, pull } = await withPull();
    expect(await pull.merge({ method: "rebase", by: "contributor" })).not.toBe(pull.headSha);
    const pushed = await repo.openPull({ files: { y: "y" } });
    expect(await pushed.merge({ method: "push" })).toBe(pushed.headSha);
  });

  it("lands simultaneous merges, and refuses a conflict", async () => {
    const { repo, pull } = await withPull();
    const other = await repo.openPull({ files: { y: "y" }, fromFork: true });
    const rival = await repo.openPull({ files: { x: "rival" } });
    await Promise.all([pull.merge(), other.merge()]);
    expect(git(repo.gitDir, "ls-tree", "--name-only", "main")).toBe("README.md\nsrc\nx\ny");
    await expect(rival.merge()).rejects.toThrow("merge conflicts");
    expect(repo.branch(other.head)).toBeUndefined();
  });

  it("follows a real git push", async () => {
    const { sandbox, repo, pull } = await withPull();
    const actions: string[] = [];
    sandbox.webhooks.observe(({ name, action }) => actions.push(action ?? name));
    const work = clone(repo.gitDir);
    git(work, "switch", "fix");
    writeFileSync(join(work, "x"), "mended\n");
    git(work, "commit", "-am", "Mend");
    git(work, "push");
    await repo.sync();
    expect(pull.headSha).toBe(git(work, "rev-parse", "HEAD"));
    expect(String(await repo.readFile("fix", "x"))).toBe("mended\n");
    git(work, "push", "origin", "HEAD:main");
    await repo.sync();
    expect([pull.merged, ...actions]).toEqual([true, "push", "synchronize", "push", "closed"]);
  });
});

describe("pull requests over REST", () => {
  it("opens one, and refuses as GitHub does", async () => {
    const { repo, root, bot } = await setup();
    await repo.commit({ branch: "fix", files: { x: "x" } });
    await repo.setBranch("same", root);
    repo.settings.draftsSupported = false;
    const open = (changes = {}) =>
      refusal(bot.pulls.create({ ...at, title: "T", head: "fix", base: "main", ...changes }));
    expect(await open({ head: "same" })).toContain("No commits between main and same");
    expect(await open({ head: "none" })).toContain('"field":"head"');
    expect(await open({ title: "x".repeat(257) })).toContain("title is too long (maximum is 256");
    expect(await open({ body: "x".repeat(65_537) })).toContain("body is too long");
    expect(await open({ draft: true })).toContain("Draft pull requests are not supported");
    expect((await Promise.all([open(), open()])).sort()).toEqual([
      expect.stringContaining("A pull request already exists for acme:fix."),
      "accepted",
    ]);
    const found = await bot.pulls.list({ ...at, head: "acme:fix", state: "all" });
    expect(found.data).toMatchObject([{ number: 1, user: { login: "backporter[bot]" } }]);
  });

  it("reopens only while the head branch is intact", async () => {
    const { repo, root, pull, bot } = await withPull();
    const reopen = () => refusal(bot.pulls.update({ ...at, pull_number: 1, state: "open" }));
    await repo.deleteBranch("fix");
    expect(await reopen()).toContain("branch has been deleted");
    await repo.commit({ branch: "fix", parents: [root], files: { y: "y" } });
    expect(await reopen()).toContain("force-pushed or recreated");
    await repo.setBranch("fix", pull.headSha);
    expect([await reopen(), pull.state]).toEqual(["accepted", "open"]);
  });

  it("drops merge_commit_sha in the newer API version", async () => {
    const { pull, bot } = await withPull();
    const sha = await pull.merge();
    const get = (version: string) =>
      bot.pulls.get({ ...at, pull_number: 1, headers: { "x-github-api-version": version } });
    expect((await get("2022-11-28")).data.merge_commit_sha).toBe(sha);
    expect((await get("2026-03-10")).data).not.toHaveProperty("merge_commit_sha");
    expect(await refusal(get("2020-01-01"))).toMatch(/^400/);
  });

  it("keeps comments and reactions, until the conversation is locked", async () => {
    const { pull, bot, issue } = await withPull();
    for (let i = 0; i < 31; i++) pull.comment(`${i}`);
    const { id: comment_id } = (await bot.issues.createComment({ ...issue, body: "a" })).data;
    await bot.issues.updateComment({ ...at, comment_id, body: "b" });
    const react = () => bot.reactions.createForIssueComment({ ...at, comment_id, content: "eyes" });
    expect([(await react()).status, (await react()).status]).toEqual([201, 200]);
    expect((await bot.issues.listComments(issue)).data).toHaveLength(30);
    expect((await bot.paginate(bot.issues.listComments, issue)).at(-1)?.body).toBe("b");
    await bot.issues.deleteComment({ ...at, comment_id });
    expect(pull.comments).toHaveLength(31);

    const post = (body: string) => refusal(bot.issues.createComment({ ...issue, body }));
    expect(await post("x".repeat(65_537))).toContain("maximum is 65536");
    pull.lock();
    expect(await post("a")).toMatch(/^403.*issue is locked/);
  });

  it("sets labels, assignees, reviewers and the milestone", async () => {
    const { repo, pull, bot, issue } = await withPull();
    Object.assign(repo.settings, { teams: ["core"], milestones: [{ number: 3, title: "v1" }] });
    const label = (name: string) => refusal(bot.issues.addLabels({ ...issue, labels: [name] }));
    const review = (reviewers: string[]) =>
      refusal(
        bot.pulls.requestReviewers({ ...at, pull_number: 1, reviewers, team_reviewers: ["core"] }),
      );
    for (const name of ["Bug", "bug", "a/b"]) await label(name);
    await bot.issues.removeLabel({ ...issue, name: "a/b" });
    await bot.issues.addAssignees({ ...issue, assignees: ["maintainer", "stranger"] });
    await bot.issues.update({ ...issue, milestone: 3 });
    expect(await review(["maintainer", "contributor"])).toContain("pull request author");
    expect(await review(["stranger"])).toContain("only be requested from collaborators");
    expect(await review(["maintainer"])).toBe("accepted");
    expect(await label("x".repeat(51))).toContain('"code":"invalid"');
    expect(await refusal(bot.issues.removeLabel({ ...issue, name: "x" }))).toContain(
      "Label does not exist",
    );
    repo.installation.setPermissions({ issues: "read", members: undefined });
    expect(await label("new")).toContain("permission to create labels");
    expect(await review([])).toContain("Could not resolve to a node");
    const { labels, assignees, reviewers, teamReviewers, milestone } = pull;
    expect([labels, assignees, reviewers, teamReviewers, milestone?.title]).toEqual([
      ["Bug"],
      ["maintainer"],
      ["maintainer"],
      ["core"],
      "v1",
    ]);
    pull.unlabel("bug");
    pull.comment("Checks the events, now that every part is filled in");
  });

  it("keeps check runs", async () => {
    const { repo, root, bot } = await setup();
    const { id } = (await bot.checks.create({ ...at, name: "one", head_sha: root })).data;
    await bot.checks.create({ ...at, name: "two", head_sha: root, conclusion: "success" });
    const output = { title: "T", summary: "S" };
    await bot.checks.update({ ...at, check_run_id: id, conclusion: "neutral", output });
    const list = async (app_id: number) =>
      (await bot.checks.listForRef({ ...at, ref: "heads/main", check_name: "one", app_id })).data;
    expect((await list(1)).check_runs).toMatchObject([{ id, status: "completed", output }]);
    expect([(await list(2)).total_count, repo.checkRuns.length]).toEqual([0, 2]);
  });
});

it("merges through the API, if the head and the method are right", async () => {
  const { repo, root, bot } = await setup();
  const pull = await repo.openPull({ files: { x: "x" }, title: "Fix" });
  const merge = (options = {}) => bot.pulls.merge({ ...at, pull_number: 1, ...options });
  repo.settings.mergeMethods = ["merge"];
  expect(await refusal(merge({ sha: root }))).toMatch(/^409/);
  expect(await refusal(merge({ merge_method: "squash" }))).toMatch(/^405/);
  const { data } = await merge({ sha: pull.headSha, commit_title: "Land", commit_message: "More" });
  expect([data.sha, pull.mergedBy]).toEqual([repo.branch("main"), "backporter[bot]"]);
  expect(git(repo.gitDir, "log", "-1", "--format=%B", "main")).toBe("Land\n\nFix\n\nMore");
  expect(await refusal(merge())).toMatch(/^405/);
});

it("deletes a label from the repository and its pull requests", async () => {
  const { repo, bot } = await setup();
  const pull = await repo.openPull({ files: { x: "x" }, labels: ["backport a/b", "bug"] });
  const remove = () => refusal(bot.issues.deleteLabel({ ...at, name: "Backport a/b" }));
  expect([await remove(), await remove()]).toEqual(["accepted", expect.stringMatching(/^404/)]);
  expect([pull.labels, [...repo.labels.keys()]]).toEqual([["bug"], ["bug"]]);
});
