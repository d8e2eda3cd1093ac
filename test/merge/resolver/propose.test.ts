import fc from "fast-check";
import { expect, it } from "vitest";
import { resolverFrom } from "../../../src/merge/resolver/resolver.js";
import { WIGGLE } from "../../support/resolver.js";
import { draft, lines } from "../proposals/scene.js";

const file = (middle, last = "last") => lines("first", "a", middle, "b", "c", "d", "e", last);
const [BASE, TARGET, CHANGE] = ["old", "ours", "theirs"].map((word) => file(word));
const ONE_FILE = { history: [{ f: BASE }, { f: CHANGE }], target: { f: TARGET } };

/** `answer` gives the result's text, or a failure. */
function stub(answer = () => file("resolved")) {
  const asked = [];
  const resolve = async (question) => {
    asked.push(question.path);
    const result = answer(question);
    return result.kind ? result : { kind: "resolved", content: Buffer.from(result, "latin1") };
  };
  return { name: "stub", resolve, asked };
}

it("proposes what wiggle makes of edits with nothing between them", async () => {
  const result = await draft({
    history: [{ f: file("x = -a;") }, { f: file("x = -b;") }],
    target: { f: file("x = +a;") },
    resolver: resolverFrom({ RESOLVER: WIGGLE }),
  });
  expect(result.methods).toEqual([["resolver:wiggle"]]);
  expect(result.tree.f).toBe(file("x = +b;"));
});

it("leaves the conflict as it was where wiggle gives up", async () => {
  const result = await draft({ ...ONE_FILE, resolver: resolverFrom({ RESOLVER: WIGGLE }) });
  expect(result.methods).toEqual([[]]);
  expect(result.tree).toEqual((await draft(ONE_FILE)).tree);
});

it.each([
  ["a lowered version", "axios", "1.6.0", "1.6.8", "1.5.0", "1.5.0", []],
  ["an invented version", "axios", "5.0.1", "4.0.1", "5.0.7", "4.0.7", []],
  ["an invented version of its own", "version", "5.0.1", "4.0.1", "5.0.7", "4.0.7", []],
  ["the change's version", "axios", "5.0.1", "4.0.1", "5.0.7", "5.0.7", ["resolver:stub"]],
])("judges a manifest with %s", async (_, name, ...row) => {
  const [base, target, change, result] = row.slice(0, 4).map((version) => {
    const fields = name === "version" ? { version } : { dependencies: { [name]: version } };
    return { "package.json": `${JSON.stringify(fields, null, 2)}\n` };
  });
  const resolver = stub(() => result["package.json"]);
  expect((await draft({ history: [base, change], target, resolver })).methods).toEqual([row[4]]);
});

it("gets only the text files that the methods and a sibling leave", async () => {
  const resolver = stub();
  const base = {
    binary: "\0a",
    borrowed: BASE,
    open: { text: BASE, mode: "100755" },
    touching: BASE,
  };
  const target = {
    binary: "\0b",
    borrowed: TARGET,
    open: { text: TARGET, mode: "100755" },
    touching: TARGET,
  };
  const change = {
    binary: "\0c",
    borrowed: CHANGE,
    open: { text: CHANGE, mode: "100755" },
    touching: BASE.replace("b\n", "b2\n"),
  };
  const sibling = [
    { borrowed: TARGET, open: file("far") },
    { borrowed: file("by hand"), open: file("away") },
  ];
  const result = await draft({ history: [base, change], target, siblings: [sibling], resolver });
  expect(resolver.asked).toEqual(["open"]);
  expect(result.methods).toEqual([[], ["sibling"], ["resolver:stub"], ["touching"]]);
  expect(result.tree).toMatchObject({ borrowed: file("by hand"), open: file("resolved") });
  expect(result.modes.open).toBe("100755");
});

it("gets an empty base for a file that both sides added", async () => {
  const resolver = stub(({ base, target, change }) => `[${base}]${target}${change}`);
  const result = await draft({ history: [{}, { f: "b\n" }], target: { f: "a\n" }, resolver });
  expect(result.tree.f).toBe("[]a\nb\n");
});

it("shows what the resolver changed outside the conflict", async () => {
  const { files } = await draft({ ...ONE_FILE, resolver: stub(() => file("resolved", "extra")) });
  expect(files[0].hunks).toMatchObject([
    {
      targetLine: 3,
      target: ["ours\n"],
      change: ["theirs\n"],
      proposal: { chosen: ["resolved\n"] },
    },
    { targetLine: 8, target: ["last\n"], change: ["last\n"], proposal: { chosen: ["extra\n"] } },
  ]);
});

it("drafts any result byte for byte", async () => {
  const line = fc.constantFrom(
    "first\n",
    "a\n",
    "b\n",
    "c\n",
    "last\n",
    "ours\n",
    "\n",
    "\xe9\r\n",
    "end",
  );
  const property = fc.asyncProperty(
    fc.array(line, { minLength: 1, maxLength: 12 }),
    async (parts) => {
      const history = [{ f: BASE }, { f: file("theirs", "clean edit") }];
      const result = await draft({ ...ONE_FILE, history, resolver: stub(() => parts.join("")) });
      expect(result.tree.f).toBe(parts.join(""));
    },
  );
  await fc.assert(property, { numRuns: 25 });
});

it("picks a later commit on top of the result", async () => {
  const history = [...ONE_FILE.history, { f: file("theirs", "later") }];
  const result = await draft({ ...ONE_FILE, history, resolver: stub() });
  expect([result.tree.f, result.pick.picked.length]).toEqual([file("resolved", "later"), 2]);
});

it("is not handed an earlier commit's markers", async () => {
  const resolver = stub(() => ({ kind: "failed" }));
  const history = [...ONE_FILE.history, { f: file("again") }];
  const { methods } = await draft({ ...ONE_FILE, history, resolver });
  expect([methods, resolver.asked]).toEqual([[[], []], ["f"]]);
});

it.each([
  ["failed", 10],
  ["timed-out", 1],
])("of 12 files, where each run has %s, gets %i", async (kind, count) => {
  const many = (text) => Object.fromEntries(Array.from({ length: 12 }, (_, n) => [`f${n}`, text]));
  const resolver = stub(() => ({ kind }));
  await draft({ history: [many(BASE), many(CHANGE)], target: many(TARGET), resolver });
  expect(resolver.asked).toHaveLength(count);
});
