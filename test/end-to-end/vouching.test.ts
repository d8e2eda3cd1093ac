import { describe, expect, test } from "vitest";
import { gitPick, treeOf } from "../support/git.js";
import { app, botComments, lines, rowOf, statusOf, useBot } from "../support/project.js";
import { retarget } from "../support/retarget.js";
import { armed, checkOf, EVERY_WORD, VOUCHING, wordsFor } from "../support/vouching.js";

// Auto-merge, the clean label and the review check's success, through the whole bot.

const bot = useBot();
const { after } = bot;
const FIX = app({ 10: "fixed" });
const STRANGER = { author: "stranger", fromFork: true, base: "v1", body: "Backport of #1" };
const revertOf = (id) => `Revert "Fix the bug"\n\nThis reverts commit ${id}.`;

async function project(options = {}) {
  const made = await bot.project({ ...armed(), branches: ["v1", "v2"], ...options });
  const push = (branch, files, message = "Work") =>
    after(made.repo.commit({ branch, files, message }));
  const merge = async (fields, how = {}) => {
    const pull = await made.repo.openPull({ title: "Other work", ...fields });
    await after(pull.merge(how));
    return pull;
  };
  /** #1, and its merged backport to v2. */
  const chain = async () => {
    const source = await made.land(FIX, { labels: ["backport v2"] });
    const [link] = made.backports("v2");
    await after(link.merge());
    return { source, link };
  };
  return { ...made, push, merge, chain, toV1: () => made.backports("v1").at(-1) };
}

describe("a change that is no longer wanted", () => {
  test.each(["before", "after"])(
    "answers to its first source, reverted %s the backport opens",
    async (when) => {
      const { chain, push, toV1 } = await project();
      const { source, link } = await chain();
      if (when === "after") {
        await after(link.label("backport v1"));
        expect(wordsFor(toV1())).toEqual(EVERY_WORD);
      }
      const revert = await push("main", app(), revertOf(source.mergeCommit));
      await after(link.label("backport v1"));
      expect(wordsFor(toV1())).toEqual([]);
      expect(statusOf(link)).toContain(
        `#1, which this backports, was reverted on its base, by ${revert}`,
      );
      expect(botComments(toV1())).toEqual([expect.stringContaining("#1 was reverted on `main`")]);
    },
  );

  test.each([
    ["a pull request", 40, async ({ land }) => (await land(FIX, { labels: [] })).mergeCommit],
    ["a pushed commit, by a short id", 10, ({ push }) => push("main", FIX)],
  ])("is known by an -x line alone, which names %s", async (_, length, fix) => {
    const made = await project();
    const { merge, push, toV1 } = made;
    const first = await fix(made);
    const message = `Fix\n\n(cherry picked from commit ${first.slice(0, length)})`;
    const link = await merge({ base: "v2", files: FIX, author: "maintainer" }, { message });
    await push("main", app(), revertOf(first));
    await after(link.label("backport v1"));
    expect(wordsFor(toV1())).toEqual([]);
  });

  test.each([
    ["a revert", () => app()],
    [
      "a freeze",
      () => ({ ".github/backport.yml": "auto_merge: squash\nallowed_target_branches: v2" }),
    ],
  ])("is noticed when %s lands while the backport opens", async (_, files) => {
    const { repo, land, toV1 } = await project({ config: "auto_merge: squash" });
    const run = async () => {
      await repo.commit({ files: files() });
      await bot.sandbox.webhooks.settled();
    };
    bot.sandbox.faults.once("POST /pulls", { run });
    await land(FIX);
    expect(wordsFor(toV1())).toEqual([]);
  });

  test("is noticed in a file that has been renamed since", async () => {
    const { land, push, toV1 } = await project();
    await land(FIX);
    await push("main", { "app.txt": null, "core.txt": FIX["app.txt"] });
    expect(wordsFor(toV1())).toEqual(EVERY_WORD);
    await push("main", { "core.txt": lines() });
    expect(wordsFor(toV1())).toEqual([]);
  });

  test("is not one that has been reverted and made again", async () => {
    const { land, push, toV1 } = await project();
    const source = await land(FIX, { labels: [] });
    await push("main", app(), revertOf(source.mergeCommit));
    await push("main", FIX);
    await after(source.label("backport v1"));
    expect(wordsFor(toV1())).toEqual(EVERY_WORD);
  });

  test("has lost its label, though the backport's description was rewritten", async () => {
    const { land, toV1 } = await project();
    const source = await land(FIX);
    await after(toV1().edit({ body: "Backport of #1" }));
    await after(source.unlabel("backport v1"));
    expect(wordsFor(toV1())).toEqual([]);
    await after(source.label("backport v1"));
    expect([wordsFor(toV1()), rowOf(source, "v1")]).toEqual([
      ["label", "check"],
      expect.stringContaining("auto-merge stays off"),
    ]);
  });

  test("keeps no success through a stranger's second pull request from its commit", async () => {
    const { repo, land, push } = await project();
    const source = await land(FIX, { labels: [] });
    const first = await after(repo.openPull({ ...STRANGER, fromFork: false, files: FIX }));
    await repo.setBranch("again", first.headSha);
    await after(repo.openPull({ ...STRANGER, fromFork: false, head: "again" }));
    await push("main", app(), revertOf(source.mergeCommit));
    expect(wordsFor(first)).toEqual([]);
  });

  test.each([
    [
      "a forward port of the backport's revert",
      (link) => `Revert "${link.title}"\n\nThis reverts commit ${link.mergeCommit}.`,
    ],
    ["a commit that does not say so", () => "Tidy up"],
  ])("was reverted by %s", async (_, messageFor) => {
    const { chain, push, toV1 } = await project();
    const { source, link } = await chain();
    const revert = await push("main", app(), messageFor(link));
    await after(source.label("backport v1"));
    expect(wordsFor(toV1())).toEqual([]);
    expect(statusOf(source)).toContain(`was reverted on its base, by ${revert}`);
    expect(rowOf(source, "v1")).toContain("auto-merge is off, as the change was reverted");
  });

  test("was backed out in part", async () => {
    const { land, push, toV1 } = await project();
    const source = await land(app({ 3: "one", 10: "two", 17: "three" }));
    await push("main", app({ 3: "one", 17: "three" }));
    expect(wordsFor(toV1())).toEqual([]);
    expect(rowOf(source, "v1")).toContain("no longer has all of it");
  });

  test("is not one whose lines were reworked, or that a stranger says is reverted", async () => {
    const { land, merge, push, toV1 } = await project();
    const source = await land(FIX, { labels: [] });
    await merge({ files: { other: "x" }, title: "Reverts #1", author: "stranger" });
    await push("main", app({ 10: "fixed, and better" }));
    await after(source.label("backport v1"));
    expect(wordsFor(toV1())).toEqual(EVERY_WORD);
  });

  test("has its real revert found among strangers' claims", async () => {
    const { land, merge, push } = await project();
    const source = await land(FIX, { labels: [] });
    const claim = (files, title = "Other work") =>
      merge({ files, title, body: "Reverts #1", author: "stranger" });
    await claim({ a: "x" });
    const real = await claim(app());
    await claim({ b: "x" });
    await claim({ c: "x" }, "Reverts #1");
    await push("main", app({ 10: "something else altogether" }));
    await after(source.label("backport v1"));
    expect(statusOf(source)).toContain(`by ${real.mergeCommit}`);
  });

  test("is one of those that `--with` brought along", async () => {
    const { land, push, toV1 } = await project();
    const first = await land({ first: "x\n" }, { labels: [] });
    const source = await land(FIX, { labels: [] });
    await after(source.comment("/backport v1 --with #1"));
    expect(wordsFor(toV1())).toEqual(EVERY_WORD);
    await push("main", { first: null }, revertOf(first.mergeCommit));
    expect(wordsFor(toV1())).toEqual([]);
  });

  test("may be one whose base's history times out", async () => {
    const { repo, land, toV1 } = await project();
    const source = await land(FIX, { labels: [] });
    for (let count = 0; count < 101; count++) await repo.commit({ files: { count: `${count}` } });
    bot.sandbox.faults.hook = ({ operation }) =>
      operation === "FileHistories" ? { status: 502 } : undefined;
    await after(source.label("backport v1"));
    expect(wordsFor(toV1())).toEqual([]);
    expect(rowOf(source, "v1")).toMatch(/#2 is open.*auto-merge is off, as the bot could not read/);
    bot.sandbox.faults.clear();
    await after(source.label("bug"));
    expect([wordsFor(toV1()), rowOf(source, "v1")]).toEqual([
      EVERY_WORD,
      "| `v1` | 🟢 #2 is open. |",
    ]);
  });
});

describe("a source that merged into another branch", () => {
  test.each([
    ...["work", "1234", "1.2-fix-crash", "vendor-bump"].map((base) => [base, []]),
    ...["guarded", "release/next", "2.x"].map((base) => [base, EVERY_WORD]),
  ])("%s", async (base, words) => {
    const { repo, land, toV1 } = await project(
      armed("allowed_target_branches: 'v*'", { protectedBranches: ["guarded"] }),
    );
    await repo.setBranch(base, "main");
    const source = await land(FIX, { base, labels: [] });
    await after(source.comment("/backport v1"));
    expect(wordsFor(toV1())).toEqual(words);
    expect(rowOf(source, "v1").includes("has reached no default")).toBe(words.length === 0);
  });

  test("a topic that has since merged into the default branch", async () => {
    const { repo, land, merge, toV1 } = await project();
    await repo.setBranch("work", "main");
    const source = await land(FIX, { base: "work", labels: [] });
    await after(source.comment("/backport v1"));
    await merge({ head: "work" });
    expect(wordsFor(toV1())).toEqual(["label", "check"]);
  });
});

describe("a freeze", () => {
  const FROZEN = `${VOUCHING}allowed_target_branches: v2`;

  test("stops open backports, and refused requests go on after the thaw", async () => {
    const { land, configure, backports } = await project();
    const first = await land(FIX);
    await after(configure(FROZEN));
    expect(wordsFor(backports()[0])).toEqual([]);
    expect(statusOf(first)).toMatch(/^\*\*Hold #2 back.*does not allow backports/s);
    const second = await land({ other: "x" });
    expect(rowOf(second, "v1")).toContain("Refused");
    await after(configure(VOUCHING));
    expect(backports().map(wordsFor)).toEqual([["label", "check"], EVERY_WORD]);
  });

  test("in the owner's configuration counts too", async () => {
    const shared = await bot.sandbox.createRepository({ owner: "icy", name: ".github" });
    const configure = (text) => after(shared.commit({ files: { ".github/backport.yml": text } }));
    await configure(VOUCHING);
    const { land, toV1 } = await project({ owner: "icy", config: undefined });
    await land(FIX);
    expect(wordsFor(toV1())).toEqual(EVERY_WORD);
    await configure(FROZEN);
    expect(wordsFor(toV1())).toEqual([]);
  });

  test("with a typo stops them until it is mended", async () => {
    const { land, configure, toV1 } = await project();
    await land(FIX);
    await after(configure(`${VOUCHING}alowed_target_branches: v2`));
    expect(wordsFor(toV1())).toEqual([]);
    await after(configure(VOUCHING));
    expect(wordsFor(toV1())).toEqual(EVERY_WORD);
  });
});

describe("what would merge", () => {
  test("never brings back a commit that a force push dropped", async () => {
    const { repo, land, push, toV1 } = await project();
    const start = repo.oidOf("v1");
    await push("v1", { secret: "x" });
    const source = await land(FIX);
    await after(repo.setBranch("v1", start));
    expect(await treeOf(repo, toV1().headSha)).toBe(
      (await gitPick(repo, "v1", source.mergeCommit)).tree,
    );
    expect(wordsFor(toV1())).toEqual(EVERY_WORD);
  });

  test("is off after such a push, where a person has merged the branch in", async () => {
    const { repo, land, push, toV1 } = await project();
    const start = repo.oidOf("v1");
    await land(FIX);
    await push("v1", { secret: "x" });
    const { head } = toV1();
    await after(repo.commit({ branch: head, parents: [head, "v1"], files: { secret: "x" } }));
    expect(wordsFor(toV1())).toEqual(EVERY_WORD);
    await after(repo.setBranch("v1", start));
    expect(wordsFor(toV1())).toEqual([]);
  });

  test("is not the same change with two merge bases", async () => {
    const { repo, land } = await project();
    await land(FIX, { labels: [] });
    const commit = (parents, files) => repo.commit({ parents, files });
    const fix = await commit(["v1"], { guard: "on\n" });
    const other = await commit(["v1"], { other: "x\n" });
    await repo.setBranch("v1", await commit([fix, other], { other: "x\n" }));
    // Whichever base GitHub names, one of these two has exactly git's pick as its diff.
    const titles = [];
    for (const parents of [
      [other, fix],
      [fix, other],
    ]) {
      await repo.setBranch(`crafted-${parents[0]}`, await commit(parents, FIX));
      const pull = await after(
        repo.openPull({ ...STRANGER, fromFork: false, head: `crafted-${parents[0]}` }),
      );
      expect(wordsFor(pull)).toEqual([]);
      titles.push(checkOf(pull).output.summary);
    }
    expect(titles.join()).toContain("several merge bases");
  });

  test.each([
    [
      "a second pull request",
      async (repo, first, fields) => repo.openPull({ ...fields, head: first.head }),
    ],
    [
      "a second one that claims nothing",
      async (repo, first, fields) => repo.openPull({ ...fields, head: first.head, body: "" }),
    ],
    [
      "one after the first was closed",
      async (repo, first, fields) => {
        await after(first.close());
        return repo.openPull({ ...fields, head: first.head, body: "" });
      },
    ],
    [
      "a new base",
      async (_, first) => {
        await retarget(first, "v1");
        return first;
      },
    ],
  ])("keeps no success from another base, in %s", async (_, propose) => {
    const { repo, land, push } = await project();
    await land(FIX, { labels: [] });
    await push("v2", { "only-on-v2": "x" });
    const fields = { ...STRANGER, fromFork: false };
    const first = await after(repo.openPull({ ...fields, base: "v2", files: FIX }));
    expect(wordsFor(first)).toEqual(["check"]);
    const second = await after(propose(repo, first, fields));
    await after(first.label("bug"));
    expect(wordsFor(second)).toEqual([]);
  });

  test("is what was asked for, and not a stranger's full pick", async () => {
    const { repo, land, toV1 } = await project();
    const source = await land({ ...FIX, migration: "x" }, { labels: [] });
    const theirs = await after(repo.openPull({ ...STRANGER, files: { ...FIX, migration: "x" } }));
    await after(source.comment("/backport v1 --without migration"));
    expect(toV1().contents.files.map(({ path }) => path)).toEqual(["app.txt"]);
    expect([wordsFor(theirs), wordsFor(toV1())]).toEqual([[], []]);
  });

  test("is off before a push is compared", async () => {
    const { land, toV1 } = await project();
    await land(FIX);
    const seen = [];
    bot.sandbox.faults.hook = ({ route = "" }) =>
      route.includes("/compare/") && seen.push(wordsFor(toV1())) < 8 ? { status: 500 } : undefined;
    await after(toV1().push({ files: { extra: "x" }, author: "maintainer" }));
    expect([seen.length > 7, seen.flat(), wordsFor(toV1())]).toEqual([true, [], []]);
  });

  test("stays off after an update of the branch, if a maintainer turned it off", async () => {
    const { repo, land, push, toV1 } = await project();
    await land(FIX);
    toV1().autoMerge = null;
    await push("v1", { other: "x" });
    const { head } = toV1();
    await after(repo.commit({ branch: head, parents: [head, "v1"], files: { other: "x" } }));
    expect(wordsFor(toV1())).toEqual(["label", "check"]);
  });

  test("gets its auto-merge once GitHub answers again", async () => {
    const { land, toV1 } = await project();
    bot.sandbox.faults.hook = ({ operation }) =>
      operation === "AutoMerge" ? { status: 502 } : undefined;
    const source = await land(FIX);
    expect(rowOf(source, "v1")).toContain("could not turn on auto-merge");
    bot.sandbox.faults.clear();
    await after(source.label("bug"));
    expect([wordsFor(toV1()), rowOf(source, "v1")]).toEqual([
      EVERY_WORD,
      "| `v1` | 🟢 #2 is open. |",
    ]);
  });

  test("loses what the configuration no longer gives", async () => {
    const { land, configure, toV1 } = await project();
    await land(FIX);
    await after(configure("clean_label: tidy"));
    expect([toV1().autoMerge, toV1().labels]).toEqual([null, ["tidy"]]);
  });

  test("is one pull request, where a source and its backport are labelled at once", async () => {
    const { chain, backports } = await project();
    const { source, link } = await chain();
    source.label("backport v1");
    await after(link.label("backport v1"));
    expect(backports("v1")).toHaveLength(1);
    for (const pull of [source, link]) expect(rowOf(pull, "v1")).toContain("#3 is open");
  });
});

describe("git's clean pick", () => {
  const FUNCTION = "function retry() {\n  return attempt(3);\n}";
  const code = (changes) => ({ "app.js": lines(changes, 30) });

  test("gets a warning with the place, and the tree stays git's", async () => {
    const { repo, land, push, toV1 } = await project({ files: code({}) });
    await push("v1", code({ 20: `line number 20\n${FUNCTION}` }));
    const source = await land(code({ 10: `line number 10\n${FUNCTION}` }));
    expect(await treeOf(repo, toV1().headSha)).toBe(
      (await gitPick(repo, "v1", source.mergeCommit)).tree,
    );
    expect(wordsFor(toV1())).toEqual([]);
    for (const text of [rowOf(source, "v1"), toV1().body, checkOf(toV1()).output.summary])
      expect(text).toContain("In `app.js` at line 24, the change adds `retry`");
  });

  test("gets it when the branch gains the same block later", async () => {
    const { land, push, toV1 } = await project({ files: code({}) });
    const source = await land(code({ 10: `line number 10\n${FUNCTION}`, 3: "retry();" }));
    await push("v1", code({ 20: `line number 20\n${FUNCTION}` }));
    expect([wordsFor(toV1()), rowOf(source, "v1")]).toEqual([
      [],
      expect.stringContaining("`retry`"),
    ]);
  });

  test("needs a person for `review_paths`, and the preview says so", async () => {
    const { repo, toV1 } = await project(armed("review_paths: 'db/migrations/**'"));
    const source = await after(
      repo.openPull({ files: { "db/migrations/1.sql": "x" }, labels: ["backport v1"] }),
    );
    expect(checkOf(source, "Backport preview").output.summary).toContain("matches `review_paths`");
    await after(source.merge());
    expect([wordsFor(toV1()), rowOf(source, "v1")]).toEqual([
      [],
      expect.stringContaining("`db/migrations/1.sql` matches"),
    ]);
  });

  test("in a changelog is warned of, and held back by nothing", async () => {
    const log = (heading, entry = "") => ({
      "CHANGELOG.md": `${heading}\n\n- a\n- b\n- c\n${entry}- d\n`,
    });
    const { land, push, toV1 } = await project({ files: { ...app(), ...log("## Unreleased") } });
    await push("v1", log("## 1.0.0"));
    const source = await land({ ...FIX, ...log("## Unreleased", "- Fix the bug\n") });
    expect([wordsFor(toV1()), rowOf(source, "v1")]).toEqual([
      EVERY_WORD,
      expect.stringContaining("lands in `1.0.0`"),
    ]);
  });
});
