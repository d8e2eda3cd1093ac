import { describe, expect, test } from "vitest";
import { git } from "../support/git.js";
import { app, lines, rowOf, statusOf, textOf, useBot } from "../support/project.js";

const bot = useBot();
const TOUCHING = { target: app({ 9: "theirs" }), change: app({ 10: "fixed" }) };
const CLASHING = { target: app({ 10: "theirs" }), change: app({ 10: "fixed" }) };

async function conflict({ target, change }, { branches = ["v1"], ...options } = {}) {
  const made = await bot.project({ branches, ...options });
  for (const branch of branches) await made.repo.commit({ branch, files: target });
  const pull = await made.land(change, { labels: branches.map((branch) => `backport ${branch}`) });
  const checkOf = ({ headSha }) =>
    made.repo.checkRuns.filter(
      (run) => run.headSha === headSha && run.name === "Backport conflicts",
    );
  const verdictOn = (backport) =>
    checkOf(backport)
      .map(({ conclusion }) => conclusion)
      .join();
  return { ...made, pull, verdictOn };
}

async function settle(backport, files) {
  await backport.push({ files, author: "maintainer", message: "Settle the conflict" });
  await bot.settled();
}

describe("on_conflict", () => {
  test("comment: shows the proposal and its method, and offers the draft", async () => {
    const { repo, pull, backports } = await conflict(TOUCHING);
    expect(backports()).toEqual([]);
    expect(statusOf(pull)).toMatch(/^\*\*Comment `\/backport v1 --draft` to open the proposed/);
    expect(statusOf(pull)).toMatch(
      /The proposal \(.*only touch.*\) is:\n\n```\ntheirs\nfixed\n```/,
    );

    pull.comment("/backport v1 --draft");
    await bot.settled();
    expect(await textOf(repo, backports()[0].head, "app.txt")).toBe(
      lines({ 9: "theirs", 10: "fixed" }),
    );
  });

  test("propose: a proposal is a draft, with no reviewers and no auto-merge", async () => {
    const config = "on_conflict: propose\nauto_merge: squash\nadd_reviewers: maintainer";
    const { backports, verdictOn } = await conflict(TOUCHING, {
      config,
      settings: { autoMergeAllowed: true },
    });
    const [draft] = backports();
    expect(draft).toMatchObject({ draft: true, reviewers: [], autoMerge: null });
    expect(draft.body).toMatch(/^Backport of #1.*This is not a clean cherry-pick/s);
    expect(draft.body).toMatch(/`v1` has:.*theirs.*The change is:.*\+fixed.*The proposal/s);
    expect(verdictOn(draft)).toBe("success");
  });

  test("propose: comments when a conflict has no proposal", async () => {
    const { pull, backports } = await conflict(CLASHING, { config: "on_conflict: propose" });
    expect(backports()).toEqual([]);
    expect(rowOf(pull, "v1")).toContain("Conflict in");
  });

  test("draft: leaves markers, and a check that fails until they are gone", async () => {
    const change = { ...CLASHING.change, "new.txt": "applied" };
    const { repo, backports, verdictOn } = await conflict(
      { ...CLASHING, change },
      { config: "on_conflict: draft" },
    );
    const [draft] = backports();
    const marked = await textOf(repo, draft.head, "app.txt");
    expect(marked).toMatch(/<{7} .*\ntheirs\n.*={7}\nfixed\n>{7} /s);
    expect(await textOf(repo, draft.head, "new.txt")).toBe("applied");
    expect(draft.body).toContain("- [ ] Finish `app.txt`");
    expect(verdictOn(draft)).toBe("failure");

    await settle(draft, { "app.txt": null, "moved.txt": marked });
    expect(verdictOn(draft)).toBe("failure");
    await settle(draft, { "moved.txt": "Title\n=======\n" });
    expect(verdictOn(draft)).toBe("success");
  });
});

test("a draft of several commits holds those after the conflict too", async () => {
  const { repo, backports } = await bot.project({ config: "on_conflict: draft" });
  await repo.commit({ branch: "v1", files: CLASHING.target });
  for (const files of [{ before: "1" }, CLASHING.change, { after: "3" }])
    await repo.commit({ branch: "fix", files });
  const pull = await repo.openPull({ head: "fix", labels: ["backport v1"] });
  await pull.merge({ method: "rebase" });
  await bot.settled();
  expect(await git(repo.gitDir, "diff", "--name-only", "v1", backports()[0].head)).toBe(
    "after\napp.txt\nbefore",
  );
  expect(backports()[0].commits).toHaveLength(3);
});

test("a conflict that no marker shows fails the check until a person has looked", async () => {
  const [files, target, change] = ["a", "b", "c"].map((text) => ({
    logo: Buffer.from(`\0${text}`),
  }));
  const { backports, verdictOn } = await conflict(
    { target, change },
    { files, config: "on_conflict: draft" },
  );
  const [draft] = backports();
  expect(draft.body).toContain("Finish `logo` (binary");
  expect(verdictOn(draft)).toBe("failure");
  draft.markReady();
  await bot.settled();
  expect(verdictOn(draft)).toBe("success");
});

test("where there are no drafts, a label and a failing check hold a proposal back", async () => {
  const options = { config: "on_conflict: propose", settings: { draftsSupported: false } };
  const { pull, backports, verdictOn } = await conflict(TOUCHING, options);
  const [backport] = backports();
  expect(backport).toMatchObject({ draft: false, labels: ["backport-needs-review"] });
  expect(rowOf(pull, "v1")).toContain("a proposal to review");
  expect(verdictOn(backport)).toBe("failure");
  backport.unlabel("backport-needs-review");
  await bot.settled();
  expect(verdictOn(backport)).toBe("success");
});

test("without the checks permission, drafts still open", async () => {
  bot.sandbox.installation("no-checks").setPermissions({ checks: undefined });
  const { repo, backports } = await conflict(CLASHING, {
    owner: "no-checks",
    config: "on_conflict: draft",
  });
  expect([backports().length, repo.checkRuns.length]).toEqual([1, 0]);
});

describe("a sibling", () => {
  const branches = ["v1", "v2", "v3"];
  const SETTLED = app({ 10: "theirs, fixed" });

  test("made by hand is proposed for the other targets when it merges", async () => {
    const { repo, pull, backports } = await conflict(CLASHING, {
      branches,
      config: "on_conflict: propose",
    });
    const byHand = await repo.openPull({ base: "v1", files: SETTLED, body: "Backport of #1" });
    await bot.settled();
    expect(backports()).toEqual([]);
    await byHand.merge();
    await bot.settled();

    expect(
      backports()
        .map(({ base }) => base)
        .sort(),
    ).toEqual(["v2", "v3"]);
    for (const draft of backports()) {
      expect(draft.draft).toBe(true);
      expect(draft.body).toContain(`The proposal draws on #${byHand.number}.`);
      expect(await textOf(repo, draft.head, "app.txt")).toBe(SETTLED["app.txt"]);
      expect(await git(repo.gitDir, "log", "-1", "--format=%B", draft.head)).toContain(
        pull.mergeCommit,
      );
    }
  });

  test("updates the untouched drafts, and never a person's commits", async () => {
    const { repo, pull, backports, verdictOn } = await conflict(CLASHING, {
      branches,
      config: "on_conflict: draft",
    });
    const [finished, untouched, begun] = branches.map((branch) => backports(branch)[0]);
    await settle(begun, { notes: "begun" });
    const { headSha } = begun;
    await settle(finished, SETTLED);
    finished.markReady();
    await finished.merge({ method: "rebase" });
    await bot.settled();

    expect(backports()).toHaveLength(3);
    expect(await textOf(repo, untouched.head, "app.txt")).toBe(SETTLED["app.txt"]);
    expect(untouched.body).toContain("Review the proposal for `app.txt`");
    expect([untouched.draft, verdictOn(untouched)]).toEqual([true, "success"]);
    expect(rowOf(pull, "v2")).toContain("a proposal to review");
    expect(repo.branch(begun.head)).toBe(headSha);
  });

  test("does not win over a push that comes while the draft is replaced", async () => {
    const { repo, backports } = await conflict(CLASHING, {
      branches: ["v1", "v2"],
      config: "on_conflict: draft",
    });
    const [finished, other] = ["v1", "v2"].map((branch) => backports(branch)[0]);
    await settle(finished, SETTLED);
    finished.markReady();
    let pushed = "";
    bot.sandbox.faults.once("POST /git/commits", {
      async run() {
        pushed = await other.push({ files: { notes: "mine" }, author: "maintainer" });
      },
    });
    await finished.merge();
    await bot.settled();
    expect(repo.branch(other.head)).toBe(pushed);
  });
});

test("a draft becomes a clean backport once its prerequisite is there", async () => {
  const { repo, land, backports } = await bot.project({
    config: "on_conflict: draft\nadd_reviewers: maintainer",
  });
  await land(app({ 10: "first" }));
  const pull = await land(app({ 10: "second" }));
  const [prerequisite, draft] = backports();
  expect(rowOf(pull, "v1")).toContain(`Waiting for #${prerequisite.number}`);
  await prerequisite.merge();
  await bot.settled();

  expect(draft).toMatchObject({ draft: false, reviewers: ["maintainer"] });
  expect(draft.body).not.toContain("not a clean");
  expect(await textOf(repo, draft.head, "app.txt")).toBe(lines({ 10: "second" }));
});

describe("skip_on_conflict", () => {
  const options = {
    files: { ...app(), "docs/CHANGELOG.md": "old\n" },
    config: "skip_on_conflict: ['**/CHANGELOG.md']\nauto_merge: merge",
    settings: { autoMergeAllowed: true },
  };
  const target = { "docs/CHANGELOG.md": "theirs\n" };

  test("keeps the target's version, and says what was left out", async () => {
    const change = { ...app({ 10: "fixed" }), "docs/CHANGELOG.md": "fixed\n" };
    const { repo, backports } = await conflict({ target, change }, options);
    const [backport] = backports();
    expect(await git(repo.gitDir, "diff", "--name-only", "v1", backport.head)).toBe("app.txt");
    expect(backport).toMatchObject({ draft: false, autoMerge: null });
    expect(backport.body).toContain(
      "Left out by `skip_on_conflict`: the changes to `docs/CHANGELOG.md`",
    );
  });

  test("does not call a change that is all left out present", async () => {
    const { pull } = await conflict(
      { target, change: { "docs/CHANGELOG.md": "fixed\n" } },
      options,
    );
    expect(rowOf(pull, "v1")).toContain("Nothing was backported");
  });
});

test("a proposal whose label cannot be added is still held back by the check", async () => {
  const refusal = { status: 403, body: { message: "You do not have permission to create labels" } };
  bot.sandbox.faults.hook = ({ route }) => (route?.endsWith("/labels") ? refusal : undefined);
  const options = { config: "on_conflict: propose", settings: { draftsSupported: false } };
  const { pull, backports, verdictOn } = await conflict(TOUCHING, options);
  expect(rowOf(pull, "v1")).toContain("could not label it as a draft");
  expect(verdictOn(backports()[0])).toBe("failure");
});

test("a draft of a locked pull request starts no loop of passes", async () => {
  const { repo, land, backports } = await bot.project({ config: "on_conflict: draft" });
  await land(app({ 10: "first" }));
  const pull = await land(app({ 10: "second" }), { labels: [] });
  pull.lock();
  pull.label("backport v1");
  await bot.settled();
  expect(backports().map(({ draft }) => draft)).toEqual([false, true]);
  expect(repo.checkRuns.map(({ name }) => name).sort()).toEqual([
    "Backport conflicts",
    "Backport review",
    "Backport review",
    "Backport status",
  ]);
});

test("a command that cannot change an open backport says why", async () => {
  const { pull, backports } = await conflict(CLASHING, { config: "on_conflict: draft" });
  pull.comment("/backport v1 --with #99");
  await bot.settled();
  expect(rowOf(pull, "v1")).toMatch(/open draft.*99 is not a merged pull request/);

  await settle(backports()[0], app({ 10: "settled" }));
  pull.comment("/backport v1 --with #98");
  await bot.settled();
  expect(rowOf(pull, "v1")).toContain("Close it, and give the command again");
});
