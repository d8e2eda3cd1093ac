import { describe, expect, it, onTestFinished } from "vitest";
import { MERGE_LIMITS } from "../../../src/merge/limits.js";
import { MODE } from "../../../src/merge/objects.js";
import { draft, draftFile, lines } from "./scene.js";

const marked = (target, change) => [
  "<<<<<<< target-branch",
  target,
  "=======",
  change,
  ">>>>>>> backported-change",
];
const GAP = ["1", "2", "3", "4"];

describe("a file with some hunks left", () => {
  const versions = [
    lines("only in base", "0", "a", "b", ...GAP, "x", "end"),
    lines("0", "a1", "b", ...GAP, "y", "end"),
    lines("only in base", "0", "a", "b2", "new", ...GAP, "z", "end"),
  ];

  it("has markers around those alone, and is not settled", async () => {
    const file = await draftFile(...versions);
    expect(file.text).toBe(lines("0", "a1", "b2", "new", ...GAP, ...marked("y", "z"), "end"));
    expect(file.methods).toEqual([]);
    expect(file.hunks).toEqual([
      {
        base: ["a\n", "b\n"],
        target: ["a1\n", "b\n"],
        change: ["a\n", "b2\n", "new\n"],
        targetLine: 2,
        baseLine: 3,
        proposal: { method: "touching", chosen: ["a1\n", "b2\n", "new\n"] },
      },
      { base: ["x\n"], target: ["y\n"], change: ["z\n"], targetLine: 8, baseLine: 9 },
    ]);
  });

  it("ends its markers as the file ends its lines", async () => {
    const file = await draftFile(...versions.map((text) => text.replaceAll("\n", "\r\n")));
    expect(file.text).toContain(`${marked("y", "z").join("\r\n")}\r\n`);
  });

  it("has markers of seven characters whatever the attributes say, and keeps its mode", async () => {
    const files = (text) => ({
      ".gitattributes": "* conflict-marker-size=12\n",
      run: { text, mode: MODE.executable },
    });
    const result = await draft({ history: [files("x"), files("z")], target: files("y") });
    expect(result.tree.run).toBe(lines(...marked("y", "z")));
    expect(result.modes.run).toBe(MODE.executable);
  });
});

describe("whole files", () => {
  const [old, edited] = [lines("old"), lines("edited")];
  const editOf = (path) => [{ [path]: old }, { [path]: edited, notes: "new\n" }];

  it("leaves out the change to a file that the target lacks", async () => {
    const result = await draft({ history: editOf("ci.yml"), target: { other: "o\n" } });
    expect(result.methods).toEqual([["absent-file"]]);
    expect(result.tree).toEqual({ other: "o\n", notes: "new\n" });
  });

  it("does not leave out all that the change does", async () => {
    const result = await draft({ history: [{ a: old }, { a: edited }], target: { b: "b\n" } });
    expect(result.methods).toEqual([[]]);
    expect(result.tree).toEqual({ a: edited, b: "b\n" });
  });

  it("deletes a file that the target has in another version", async () => {
    const result = await draft({ history: [{ a: old }, {}], target: { a: edited, b: "b\n" } });
    expect(result.methods).toEqual([["deleted-file"]]);
    expect(result.tree).toEqual({ b: "b\n" });
  });

  it("does not delete a file that the change may have moved", async () => {
    const history = [{ a: old }, { "lib/a": "rewritten\n" }];
    const result = await draft({ history, target: { a: edited } });
    expect(result.methods).toEqual([[]]);
    expect(result.tree.a).toBe(edited);
  });

  describe("in a directory that the source's branch has renamed", () => {
    const neighbours = (name) => ({
      [`${name}/a`]: lines("first"),
      [`${name}/b`]: lines("second"),
    });
    const added = { text: lines("added"), mode: MODE.executable };

    it("puts a new file beside its neighbours, where a later commit finds it", async () => {
      const result = await draft({
        history: [
          neighbours("lib"),
          { ...neighbours("lib"), "lib/c": added },
          { ...neighbours("lib"), "lib/c": { ...added, text: lines("added", "more") } },
        ],
        target: neighbours("src"),
      });
      expect(result.files).toMatchObject([
        { file: { path: "src/c" }, methods: ["moved-directory"] },
      ]);
      expect(result.tree).toEqual({ ...neighbours("src"), "src/c": lines("added", "more") });
      expect(result.modes["src/c"]).toBe(MODE.executable);
    });

    it.each([
      [
        "the target has the neighbours in two directories",
        { "x/a": lines("first"), "y/b": lines("second") },
      ],
      ["the target has a file of that name", { ...neighbours("src"), "src/c": lines("other") }],
    ])("proposes nothing where %s", async (_, target) => {
      const history = [neighbours("lib"), { ...neighbours("lib"), "lib/c": added }];
      expect((await draft({ history, target })).methods).toEqual([[]]);
    });
  });

  it.each([
    ["binary", { a: "\0a\nb\n" }, "\0x\nb\n", "\0a\ny\n"],
    ["add/add", {}, lines("one", ""), lines("two", "")],
  ])("proposes nothing for a conflict of the kind %s", async (kind, base, target, change) => {
    const result = await draft({ history: [base, { a: change, b: "b\n" }], target: { a: target } });
    expect(result.files).toMatchObject([{ file: { kind }, methods: [] }]);
  });

  it("skips what it is told to, and says so", async () => {
    const files = (log, a, b) => ({ log: lines(log), code: lines(a, b) });
    const result = await draft({
      history: [files("x", "a", "b"), files("z", "a", "b2")],
      target: files("y", "a1", "b"),
      skip: (path) => path === "log",
    });
    expect(result.tree).toEqual(files("y", "a1", "b2"));
    expect([result.pick.leftOut, result.methods]).toEqual([["log"], [["touching"]]]);
  });
});

describe("several commits", () => {
  const file = (first, second, last) => lines(first, second, ...GAP, last);

  it("picks those after a conflict too, and names the first", async () => {
    const result = await draft({
      history: [{ a: "x\n" }, { a: "z\n" }, { a: "z\n", b: "b\n" }],
      target: { a: "y\n" },
    });
    expect(result.tree).toEqual({ a: lines(...marked("y", "z")), b: "b\n" });
    expect(result.pick.picked.map(({ commit }) => commit.id)).toEqual(["source 1", "source 2"]);
    expect(result.firstConflict.commit.id).toBe("source 1");
  });

  it("loses nothing when a commit meets an earlier one's markers", async () => {
    const result = await draft({
      history: [{ a: "x\n" }, { a: "z\n" }, { a: "z\nmore\n" }],
      target: { a: "y\n" },
    });
    expect(result.tree.a.split("\n")).toEqual(expect.arrayContaining(["y", "z", "more"]));
    expect(result.methods).toEqual([[], []]);
    expect(result.files[1].hunks.map((hunk) => hunk.proposal)).toEqual([undefined]);
  });

  it.each([
    ["a later", file("a", "b2", "x")],
    ["an earlier", file("a", "b", "z")],
  ])("does not call a file settled that %s commit leaves markers in", async (_, middle) => {
    const result = await draft({
      history: [{ f: file("a", "b", "x") }, { f: middle }, { f: file("a", "b2", "z") }],
      target: { f: file("a1", "b", "y") },
    });
    expect(result.tree.f).toContain(lines(...marked("y", "z")));
    expect(result.methods).toEqual([[], []]);
  });

  it("does not call a file settled that took markers to a new name", async () => {
    const rest = "a line that is long enough to show the rename\n".repeat(9);
    const [before, after] = [file("a", "b", "z") + rest, file("a", "b2", "z") + rest];
    const result = await draft({
      history: [{ f: file("a", "b", "x") + rest }, { f: before }, { g: before }, { g: after }],
      target: { f: file("a1", "b", "y") + rest },
    });
    expect(result.files.map(({ file, methods }) => [file.path, methods])).toEqual([
      ["f", []],
      ["g", []],
    ]);
  });
});

it("proposes nothing when the search for renames was cut short", async () => {
  const { renameRequests } = MERGE_LIMITS;
  onTestFinished(() => {
    MERGE_LIMITS.renameRequests = renameRequests;
  });
  const others = Array.from({ length: 9 }, (_, n) => [`other${n}`, `text ${n}\n`]);
  const target = { ...Object.fromEntries(others), code: lines("a1", "b") };
  const history = [
    { gone: "before\n", code: lines("a", "b") },
    { gone: "after!\n", code: lines("a", "b2") },
  ];
  expect((await draft({ history, target })).methods).toEqual([["touching"], ["absent-file"]]);

  MERGE_LIMITS.renameRequests = 3;
  const siblings = [[target, { ...target, code: lines("a1", "b3") }]];
  const result = await draft({ history, target, siblings });
  expect(result.firstConflict.renamesCutShort).toBe(true);
  expect(result.methods).toEqual([[], []]);
  expect(result.tree.code).toContain("<<<<<<< target-branch");
});
