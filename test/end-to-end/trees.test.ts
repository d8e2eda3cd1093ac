import { describe, expect, onTestFinished, test } from "vitest";
import { shownFiles } from "../../src/tools/demo/observe.js";
import { gitPick, treeOf } from "../support/git.js";
import { lines, rowOf, useBot } from "../support/project.js";

// Recursive listings are truncated at once here, and the result must not depend on them.
const bot = useBot({ sandbox: { limits: { treeListingEntries: 2 } } });

const text = (changes, word = "line") => lines(changes, 30, word);
const [BASE, OURS, THEIRS] = [text({}), text({ 2: "target" }), text({ 25: "change" })];
const same = (wrap, path = "f") =>
  [BASE, OURS, THEIRS].map((content) => ({ [path]: wrap(content) }));
const executable = (content) => ({ mode: "100755", content });
const link = (content) => ({ mode: "120000", content });
const submodule = (digit) => ({ mode: "160000", sha: digit.repeat(40) });
const binary = (content) => Buffer.from(`\0${content}`);
const many = (count, path, content) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [path(index), content(index)]));
const padding = lines({}, 500_000, "padding");
const odd = [
  "-rf",
  "a b",
  "ü/日本語",
  "tab\there",
  "new\nline",
  "q\"uo'te",
  "back\\slash",
  "$(id)",
  "a:b",
  "*",
];
const oddFiles = (content) => Object.fromEntries(odd.map((path) => [path, content]));

// Each: the common files, the target's commit, the change, and the kinds of conflict.
const CASES = {
  "a rename with edits on the target": [{ a: BASE }, { a: null, "dir/b": OURS }, { a: THEIRS }],
  "a rename with edits in the change": [{ a: BASE }, { a: OURS }, { a: null, b: THEIRS }],
  "a rename among look-alikes": [
    { "a/x": BASE },
    { "a/x": null, "b/x": text({}, "other"), "c/x": text({ 1: 1, 2: 2, 3: 3, 4: 4 }), "d/y": OURS },
    { "a/x": THEIRS },
  ],
  "a moved directory": [
    { "old/a": BASE, "old/b": text({}, "b") },
    { old: null, "new/a": OURS, "new/b": text({}, "b") },
    { "old/a": THEIRS },
  ],
  "a file added to a moved directory": [
    { "old/deep/a": BASE, "old/b": text({}, "b") },
    { old: null, "new/deep/a": OURS, "new/b": text({ 1: "edited" }, "b") },
    { "old/c": "new" },
    ["directory rename"],
  ],
  "an executable bit beside an edit": [{ f: BASE }, { f: OURS }, { f: executable(BASE) }],
  "an edit to a file that the target made executable": [
    { f: BASE },
    { f: executable(OURS) },
    { f: THEIRS },
  ],
  symlinks: [{ l: link("a"), f: BASE }, { other: "x" }, { l: link("b"), f: link("l") }],
  "a symlink on both sides": [{ l: link("a") }, { l: link("b") }, { l: link("c") }, ["content"]],
  "a file that became a symlink": [
    { f: BASE },
    { f: link("x") },
    { f: THEIRS },
    ["file type", "file type"],
  ],
  submodules: [{ s: submodule("1") }, { other: "x" }, { s: submodule("2"), t: submodule("3") }],
  "a submodule on both sides": [
    { s: submodule("1") },
    { s: submodule("2") },
    { s: submodule("3") },
    ["submodule"],
  ],
  "a binary file": [{ f: binary("a") }, { other: "x" }, { f: binary("b") }],
  "a binary file on both sides": [...same(binary), ["binary"]],
  deletions: [{ "d/e/a": BASE, "d/e/b": "b", c: "c" }, { other: "x" }, { d: null, c: null }],
  "a deletion on both sides": [{ a: BASE, b: "b" }, { a: null }, { a: null, b: "changed" }],
  "an edit to a deleted file": [{ a: BASE }, { a: null }, { a: THEIRS }, ["modify/delete"]],
  "a deletion of a renamed file": [
    { a: BASE },
    { a: null, b: OURS },
    { a: null },
    ["rename/delete"],
  ],
  "two names for one file": [
    { a: BASE },
    { a: null, b: BASE },
    { a: null, c: BASE },
    Array(3).fill("rename/rename"),
  ],
  "one name for two files": [{}, { a: OURS }, { a: THEIRS }, ["add/add"]],
  "a file replaced by a directory": [
    { "d/x": "file" },
    { "d/y": "y" },
    { "d/x": null, "d/x/inner": "x" },
  ],
  "a directory replaced by a file": [{ "d/x/inner": "x" }, { "d/y": "y" }, { "d/x": "file" }],
  "a file where the target has a directory": [
    {},
    { "x/inner": "x" },
    { x: "file" },
    ["file/directory"],
  ],
  "Latin-1": same((content) => Buffer.from(`café\n${content}`, "latin1")),
  "UTF-16": [...same((content) => Buffer.from(`\ufeff${content}`, "utf16le")), ["binary"]],
  "a BOM and CRLF": same((content) => `\ufeff${content.replaceAll("\n", "\r\n")}`),
  "no final newline": same((content) => content.trimEnd()),
  "odd file names": [oddFiles(BASE), oddFiles(OURS), oddFiles(THEIRS)],
  "merge=union": [
    { "docs/.gitattributes": "NEWS merge=union\n", "docs/NEWS": "old\n" },
    { "docs/NEWS": "target\nold\n" },
    { "docs/NEWS": "change\nold\n" },
  ],
  "merge=union that only the change brings": [
    { NEWS: "old\n" },
    { NEWS: "target\nold\n" },
    { NEWS: "change\nold\n", ".gitattributes": "NEWS merge=union\n" },
    ["content"],
  ],
  "text that an attribute makes binary": [
    { f: BASE },
    { f: OURS, ".gitattributes": "f binary\n" },
    { f: THEIRS },
    ["binary"],
  ],
  "a large file": same((content) => content + padding),
  "thousands of changed files": [
    many(
      2400,
      (index) => `d${index % 40}/f${index}`,
      (index) => text({ 9: index }),
    ),
    many(
      600,
      (index) => `d${index % 40}/f${index}`,
      (index) => text({ 9: index, 2: "target" }),
    ),
    many(
      2400,
      (index) => `d${index % 40}/f${index}`,
      (index) => (index > 2000 ? null : text({ 9: index, 25: "change" })),
    ),
  ],
};

test.each(Object.entries(CASES))("%s: as git has it", async (_, [base, ours, theirs, kinds]) => {
  const { repo, land, backports } = await bot.project({ files: { README: "kept", ...base } });
  await repo.commit({ branch: "v1", files: ours });
  const pull = await land(theirs);
  const expected = await gitPick(repo, "v1", pull.mergeCommit);

  if (kinds) {
    const files = shownFiles(pull, "v1");
    expect(files.map(({ kind }) => kind)).toEqual(kinds);
    expect([...new Set(files.map(({ path }) => path))].sort()).toEqual(expected.conflicts);
    expect(repo.branches()).not.toContain("backport-1-to-v1");
  } else {
    expect(rowOf(pull, "v1")).toContain("is open");
    expect(await treeOf(repo, backports()[0].head)).toBe(expected.tree);
  }
});

test.each([
  ["the only file becomes a directory", { "a/b": "x" }, { "a/b": null, "a/b/c": "y" }],
  ["every file is replaced", { a: "x" }, { a: null, b: "y" }],
])("%s", async (_, files, change) => {
  const { repo, land, backports } = await bot.project({ files });
  await repo.commit({ files: { "only-on-main": "x" } });
  const pull = await land(change);
  expect(await treeOf(repo, backports()[0].head)).toBe(
    (await gitPick(repo, "v1", pull.mergeCommit)).tree,
  );
});

test("a name that is not UTF-8 is carried along, and refused where it must be written", async () => {
  const name = Buffer.from("caf\xe9", "latin1");
  const { repo, land, backports } = await bot.project({
    files: [
      [name, BASE],
      ["f", BASE],
    ],
  });
  await repo.commit({ branch: "v1", files: { f: OURS } });
  const beside = await land({ f: THEIRS });
  expect(await treeOf(repo, backports()[0].head)).toBe(
    (await gitPick(repo, "v1", beside.mergeCommit)).tree,
  );

  const itself = await land([[name, THEIRS]]);
  expect(rowOf(itself, "v1")).toContain("cannot write a name that is not UTF-8");
});

test("a rename search that runs out of budget says so, and is never called clean", async () => {
  const { repo, land, backports } = await bot.project({ files: { a: binary(BASE), kept: "x" } });
  // Each binary file costs a request of its own.
  const decoys = many(
    130,
    (index) => `decoy-${index}`,
    (index) => binary(text({}, `d${index}`)),
  );
  await repo.commit({ branch: "v1", files: { a: null, ...decoys, z: binary(OURS) } });
  const pull = await land({ a: null, kept: "changed" });

  expect((await gitPick(repo, "v1", pull.mergeCommit)).conflicts).toEqual(["z"]);
  expect(backports()).toEqual([]);
  expect(rowOf(pull, "v1")).toContain("The bot stopped looking for renamed files");
});

test.each([28, 10])("a wide merge, when batches of over %i objects time out", async (limit) => {
  const files = (changes) =>
    many(
      20,
      (index) => `d${index % 4}/f${index}`,
      (index) => text({ 9: index, ...changes }),
    );
  const { repo, land, backports } = await bot.project({ files: files({}) });
  await repo.commit({ branch: "v1", files: files({ 2: "target" }) });
  const usual = { ...bot.sandbox.limits };
  onTestFinished(() => void Object.assign(bot.sandbox.limits, usual));
  const pull = await land(files({ 25: "change" }), { labels: [] });
  bot.sandbox.limits.graphqlBatchObjects = limit;
  bot.sandbox.requests.clear();
  pull.label("backport v1");
  await bot.settled();

  expect(bot.sandbox.requests.log.map(({ status }) => status)).toContain(502);
  expect(await treeOf(repo, backports()[0].head)).toBe(
    (await gitPick(repo, "v1", pull.mergeCommit)).tree,
  );
});

describe("a rename search through many levels of directories", () => {
  const deep = (name) => `${name}/1/2/3/4/5/6/7`;

  async function requestsFor(prepare = () => {}) {
    const { repo, land, backports } = await bot.project({
      files: { a: BASE, [`${deep("near")}/x`]: "x", [`${deep("wide")}/y`]: "y" },
    });
    await repo.commit({ branch: "v1", files: { a: null, [`${deep("wide")}/b`]: OURS } });
    const pull = await land({ a: THEIRS }, { labels: [] });
    const usual = { ...bot.sandbox.limits };
    onTestFinished(() => void Object.assign(bot.sandbox.limits, usual));
    bot.sandbox.limits.treeListingEntries = 100;
    prepare();
    bot.sandbox.requests.clear();
    await bot.after(pull.label("backport v1"));
    expect(await treeOf(repo, backports()[0].head)).toBe(
      (await gitPick(repo, "v1", pull.mergeCommit)).tree,
    );
    const { log } = bot.sandbox.requests;
    return {
      listings: log.filter(({ path }) => path.includes("recursive")).length,
      batches: log.filter(({ operation }) => operation === "Objects").length,
    };
  }

  test("lists each side once", async () => {
    expect(await requestsFor()).toEqual({ listings: 2, batches: 2 });
  });

  test.each([
    ["is cut short", () => Object.assign(bot.sandbox.limits, { treeListingEntries: 14 })],
    ["times out", () => failListings({ status: 502 })],
    ["is refused", () => failListings({ status: 422 })],
  ])("reads the levels in turn where a listing %s", async (_, prepare) => {
    const { listings, batches } = await requestsFor(prepare);
    expect(listings).toBe(2);
    expect(batches).toBeGreaterThan(2);
  });

  test("does not wait for another repository's listing", async () => {
    const { repo, land } = await bot.project({ files: { a: BASE, "slow/x": "x" } });
    await repo.commit({ branch: "v1", files: { a: null, "slow/b": OURS } });
    const pull = await land({ a: THEIRS }, { labels: [] });
    const other = await bot.project({ files: { a: BASE, "quick/x": "x" } });
    await other.repo.commit({ branch: "v1", files: { a: null, "quick/b": OURS } });
    const quick = await other.land({ a: THEIRS }, { labels: [] });
    let whileHeld = 0;
    const run = async () => {
      bot.sandbox.faults.clear();
      quick.label("backport v1");
      await expect
        .poll(() => other.backports(), { timeout: 20_000 })
        .toHaveLength(1)
        .catch(() => {});
      whileHeld = other.backports().length;
    };
    failListings({ run });
    await bot.after(pull.label("backport v1"));
    expect(whileHeld).toBe(1);
  });

  function failListings(fault) {
    bot.sandbox.faults.hook = ({ path }) => (path.includes("recursive") ? fault : undefined);
  }
});

test("files of another size cost the rename search nothing", async () => {
  const { repo, land, backports } = await bot.project({ files: { a: BASE } });
  const decoys = many(300, (index) => `decoy-${index}`, binary);
  await repo.commit({ branch: "v1", files: { a: null, ...decoys, b: OURS } });
  bot.sandbox.requests.clear();
  const pull = await land({ a: THEIRS });
  expect(await treeOf(repo, backports()[0].head)).toBe(
    (await gitPick(repo, "v1", pull.mergeCommit)).tree,
  );
  expect(bot.sandbox.requests.log.length).toBeLessThan(25);
});
