// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are the configuration's placeholders
import { describe, expect, test } from "vitest";
import { git } from "../support/git.js";
import { BOT, botComments, lines, rowOf, statusOf, useBot } from "../support/project.js";

const bot = useBot();
const FIX = { "app.txt": lines({ 10: "fixed" }) };
const collaborators = { maintainer: "admin", writer: "write", reviewer: "write" };

async function backportWith(config, pullOptions = {}, options = {}) {
  const made = await bot.project({
    config,
    ...options,
    settings: { collaborators, ...options.settings },
  });
  const pull = await made.land(FIX, pullOptions);
  const [backport] = made.backports();
  const log = (format) => git(made.repo.gitDir, "log", "-1", `--format=${format}`, backport.head);
  return { ...made, pull, backport, log };
}

describe("where the file is", () => {
  const LABEL = "add_labels: été\r\n";

  test.each([
    ["with a BOM", ".github/backport.yml", `\ufeff${LABEL}`],
    ["in UTF-16", ".github/backport.yml", Buffer.from(`\ufeff${LABEL}`, "utf16le")],
    ["as .yaml", ".github/backport.yaml", LABEL],
  ])("%s", async (_, path, content) => {
    const { backport } = await backportWith(
      undefined,
      {},
      { files: { "app.txt": lines(), [path]: content } },
    );
    expect(backport.labels).toEqual(["été"]);
  });

  test("on the default branch, not the target", async () => {
    const { repo, land, backports } = await bot.project({ config: "add_labels: default" });
    await repo.commit({ branch: "v1", files: { ".github/backport.yml": "add_labels: target" } });
    await land(FIX);
    expect(backports()[0].labels).toEqual(["default"]);
  });

  test("in the organisation's .github repository, and through _extends", async () => {
    const shared = await bot.sandbox.createRepository({ owner: "org", name: ".github" });
    await shared.commit({
      files: { ".github/backport.yml": "_extends: rules\nadd_labels: shared" },
    });
    const rules = await bot.sandbox.createRepository({ owner: "org", name: "rules" });
    await rules.commit({ files: { ".github/backport.yml": "add_labels: base" } });
    const { backport } = await backportWith(undefined, {}, { owner: "org" });
    expect(backport.labels).toEqual(["base", "shared"]);
  });
});

describe("a broken file", () => {
  test("is reported with its line and the nearest key, and /backport works once it is mended", async () => {
    const { pull, backport, backports, configure } = await backportWith(
      "signoff: true\nadd_lables: [x]",
    );
    expect(backport).toBeUndefined();
    expect(statusOf(pull)).toMatch(/^\*\*Fix the configuration.*line 2.*add\\_labels/s);

    await configure("add_labels: [x]");
    pull.comment("/backport");
    await bot.settled();
    expect(backports()[0].labels).toEqual(["x"]);
    expect(statusOf(pull)).not.toContain("line 2");
  });

  test.each([
    "label_pattern: '^needs-(.+)$'\nsign_off: true",
    "label_patern: ^needs-(.+)$ # a typo",
    "label_pattern: '^needs-(.+$'",
    "branches:\n  needs-stable: v1\n broken: [",
    'branches: { "^needs-(stable|lts)$": v1 }\nsign_off: true',
  ])("%j is reported for the custom label that it defines, and no other", async (config) => {
    const { pull, land } = await backportWith(config, { labels: ["needs-stable"] });
    expect(statusOf(pull)).toMatch(/^\*\*Fix the configuration/);
    expect(botComments(await land({ other: "x" }, { labels: ["bug"] }))).toEqual([]);
  });

  test("is reported for a label that the file it builds on defines", async () => {
    const rules = await bot.sandbox.createRepository({ owner: "layered", name: "rules" });
    await rules.commit({ files: { ".github/backport.yml": "label_pattern: ^needs-(.+)$" } });
    const config = "_extends: rules\nsign_off: true";
    const { pull } = await backportWith(config, { labels: ["needs-v1"] }, { owner: "layered" });
    expect(statusOf(pull)).toMatch(/^\*\*Fix the configuration/);
  });

  test("troubles no pull request that asks for nothing", async () => {
    const { pull } = await backportWith("nonsense: [", { labels: ["bug"] });
    expect(botComments(pull)).toEqual([]);
  });

  test("includes one with a slow pattern", async () => {
    const { pull } = await backportWith("label_pattern: '^backport ((a+)+)$'", {
      labels: [`backport ${"a".repeat(40)}!`],
    });
    expect(statusOf(pull)).toMatch(/Fix the configuration.*line 1/s);
  });

  test("includes one past the size limit", async () => {
    const { pull } = await backportWith("# padding\n".repeat(100_000));
    expect(statusOf(pull)).toMatch(/Fix the configuration.*32/s);
  });
});

test("label_pattern and branches choose the target", async () => {
  const config = "label_pattern: '^needs (.+)$'\nbranches:\n  '^v(\\d+\\.\\d+)$': 'old/$1'";
  const { backports } = await backportWith(
    config,
    { labels: ["needs v0.6", "backport v1"] },
    { branches: ["v1", "old/0.6"] },
  );
  expect(backports().map(({ base }) => base)).toEqual(["old/0.6"]);
});

test.each(["allowed_source_branches", "allowed_target_branches"])(
  "%s refuses the others",
  async (key) => {
    const { pull, backport } = await backportWith(`${key}: release/*`);
    expect(backport).toBeUndefined();
    expect(rowOf(pull, "v1")).toContain(key);
  },
);

test("templates are filled in one pass, and the backport is still followed", async () => {
  const config = [
    "branch_name: 'bp/${target_branch}/${pull_number}'",
    "pull_title: '${pull_title} (${target_branch})'",
    "pull_description: 'cc @${pull_author}, for ${issue_refs}'",
  ].join("\n");
  const { pull, backport } = await backportWith(config, {
    title: "Use ${pull_author} $&",
    body: "Fixes #77",
  });
  expect(backport).toMatchObject({ head: "bp/v1/1", title: "Use ${pull_author} $& (v1)" });
  expect(backport.body).toMatch(/^cc @contributor, for #77\n/);
  await backport.merge();
  await bot.settled();
  expect(rowOf(pull, "v1")).toContain("is merged");
});

describe("what the backport is given", () => {
  test("labels, but never a trigger or a status label", async () => {
    const config = "add_labels: [backported]\ncopy_labels_pattern: '.*'\nstatus_labels: true";
    const { backport } = await backportWith(config, {
      labels: ["bug", "backport-done/v0", "backport v1"],
    });
    expect(backport.labels).toEqual(["backported", "bug"]);
  });

  test.each([
    ["writer", "writer"],
    ["contributor", "maintainer"],
  ])("by default, for %s's change, %s as assignee", async (author, assignee) => {
    const { pull, backport } = await backportWith(undefined, { author });
    expect(backport.assignees).toEqual([assignee]);
    expect(rowOf(pull, "v1")).not.toContain("Warning");
  });

  test("the milestone, assignees, reviewers and teams", async () => {
    const milestone = { number: 7, title: "1.1" };
    const { repo, land, backports } = await bot.project({
      settings: { collaborators, teams: ["release"], milestones: [milestone] },
      config: [
        "copy_milestone: true\ncopy_assignees: true\nadd_author_as_assignee: false",
        "copy_all_reviewers: true\nadd_team_reviewers: release\nadd_author_as_reviewer: true",
      ].join("\n"),
    });
    const pull = await land(FIX, { labels: [], author: "writer" });
    Object.assign(pull, { milestone, assignees: ["reviewer"] });
    pull.requestReview(["maintainer"], ["release"]);
    pull.review("reviewer");
    pull.label("backport v1");
    await bot.settled();
    expect(repo.pull(2)).toMatchObject({
      milestone,
      assignees: ["reviewer"],
      teamReviewers: ["release"],
    });
    expect(backports()[0].reviewers.sort()).toEqual(["maintainer", "reviewer", "writer"]);
  });

  test("a failure is a warning, and the rest stands", async () => {
    const config =
      "add_reviewers: [stranger, reviewer]\nadd_team_reviewers: nobody\nadd_assignees: stranger\nauto_merge: merge";
    const { pull, backport } = await backportWith(config);
    expect(backport.reviewers).toEqual(["reviewer"]);
    expect(rowOf(pull, "v1")).toMatch(
      /#2 is open.*could not assign stranger.*could not ask stranger.*could not ask teams.*Allow auto-merge/,
    );
  });

  test.each(["merge", "squash", "rebase"])("auto-merge by %s", async (method) => {
    const { pull, backport } = await backportWith(
      `auto_merge: ${method}`,
      {},
      { settings: { autoMergeAllowed: true } },
    );
    expect(backport.autoMerge.method).toBe(method);
    await backport.merge({ by: BOT });
    await bot.settled();
    expect(rowOf(pull, "v1")).toContain("is merged");
  });
});

describe("commits", () => {
  test("signoff is the bot's own", async () => {
    const { log } = await backportWith("signoff: true");
    expect((await log("%(trailers:key=Signed-off-by)")).trim()).toBe(
      `Signed-off-by: ${BOT} <${(await log("%ce")).trim()}>`,
    );
  });

  test("a refusal for unsigned commits points to commit_identity, which then works", async () => {
    const settings = { rulesets: [{ pattern: "*", rules: ["required_signatures"] }] };
    const { repo, pull, backports, configure } = await backportWith(undefined, {}, { settings });
    expect(rowOf(pull, "v1")).toContain("`commit_identity: verified`");

    await configure("commit_identity: verified");
    pull.comment("/backport");
    await bot.settled();
    const [backport] = backports();
    const credit = await git(
      repo.gitDir,
      "log",
      "-1",
      "--format=%an %(trailers:key=Co-authored-by)",
      backport.head,
    );
    expect(credit).toMatch(/^backporter\[bot\] Co-authored-by: contributor </);
    backport.close();
    await bot.settled();
    expect(repo.branch(backport.head)).toBeUndefined();
  });
});
