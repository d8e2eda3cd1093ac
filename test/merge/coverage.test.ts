import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { arrivalOf } from "../../src/merge/coverage/arrival.js";
import { coverage } from "../../src/merge/coverage/coverage.js";
import { editsOf } from "../../src/merge/coverage/edits.js";
import { GIT_ENV, temporaryFolder } from "../support/git.js";
import { withEmptyStore, writeTree } from "./support.js";

const file = (...middle) =>
  ["void open_port(void)", "{", "setup(port);", ...middle, "finish(port);", "}", ""].join("\n");

/** The state of each edit from `before` to `after`, in `other`. */
function statesIn(before, after, other) {
  return withEmptyStore(async (store) => {
    const [parentTree, tree, third] = await Promise.all(
      [before, after, other].map((files) => writeTree(store, files)),
    );
    const edits = await editsOf(store, [{ parentTree, tree }]);
    const findings = await coverage(store, edits, third);
    return edits.map((edit) => findings.get(edit).state);
  });
}

/** What git says of one edit: merging it changes nothing, applies it, or conflicts. */
function askGit(folder, before, after, other) {
  const paths = Object.entries({ other, before, after }).map(([name, text]) => {
    writeFileSync(join(folder, name), text);
    return join(folder, name);
  });
  const { status, stdout } = spawnSync("git", ["merge-file", "-p", ...paths], { env: GIT_ENV });
  if (status !== 0) return "conflict";
  return stdout.toString() === other ? "present" : "absent";
}

const OLD = "if (size > limit) return fail(port);";
const NEW = "if (size >= limit && strict) return fail(port);";
const MARKED = ["<<<<<<< v1", "other(port);", "=======", NEW, ">>>>>>> fix"];

test.each([
  // Where git can tell, it is the answer.
  ["the line as written", [OLD], [NEW], [NEW], "present", "present"],
  ["the old line", [OLD], [NEW], [OLD], "absent", "absent"],
  [
    "an insertion",
    ["a();"],
    ["a();", "lock(port);"],
    ["a();", "lock(port);"],
    "present",
    "present",
  ],
  ["no insertion", ["a();"], ["a();", "lock(port);"], ["a();"], "absent", "absent"],
  ["a deletion", ["a();", "leak(port);"], ["a();"], ["a();"], "present", "present"],
  ["no deletion", ["a();", "leak(port);"], ["a();"], ["a();", "leak(port);"], "absent", "absent"],
  // Where git only conflicts, the words tell.
  ["other spacing", [OLD], [NEW], [`${NEW}\t `], "conflict", "present"],
  ["the line in another block", [OLD], [NEW], [`    ${NEW}`], "conflict", "reworded"],
  [
    "its arguments swapped",
    [OLD],
    ["copy(to, from);"],
    ["copy(from, to);"],
    "conflict",
    "reworded",
  ],
  ["another number", ["retry(3);"], ["retry(5);"], ["retry(4);"], "conflict", "altered"],
  [
    "a negation",
    ["if (error < 0) stop();"],
    ["if (error) stop();"],
    ["if (!error) stop();"],
    "conflict",
    "reworded",
  ],
  [
    "one of two lines",
    ["a = 1;", "b = 1;"],
    ["a = 2;", "b = 2;"],
    ["a = 2;", "b = 1;"],
    "conflict",
    "incomplete",
  ],
  ["one of three new lines", [], ["a();", "b();", "c();"], ["b();"], "conflict", "incomplete"],
  [
    "the line beside an edited neighbour",
    ["a();", OLD],
    ["a();", NEW],
    ["a(1);", NEW],
    "conflict",
    "present",
  ],
  ["the old line beside one", ["a();", OLD], ["a();", NEW], ["a(1);", OLD], "conflict", "absent"],
  [
    "no insertion beside one",
    ["start(a);"],
    ["start(a);", "lock(port);"],
    ["start(a, b);"],
    "conflict",
    "absent",
  ],
  [
    "the line wrapped",
    [OLD],
    [NEW],
    ["if (size >= limit &&", "strict) return fail(port);"],
    "conflict",
    "adapted",
  ],
  [
    "a further argument",
    [OLD],
    [NEW],
    [NEW.replace("(port)", "(port, flags)")],
    "conflict",
    "adapted",
  ],
  [
    "the old line with one",
    [OLD],
    [NEW],
    [OLD.replace("(port)", "(port, flags)")],
    "conflict",
    "absent",
  ],
  [
    "another comparison",
    ["a();"],
    ["a();", NEW],
    ["a();", NEW.replace(">=", ">")],
    "conflict",
    "altered",
  ],
  [
    "the line one further down",
    ["a();"],
    ["lock(port);", "a();"],
    ["a();", "lock(port);"],
    "absent",
    "unclear",
  ],
  ["both lines", [OLD], [NEW], [OLD, NEW], "conflict", "altered"],
  [
    "a later version",
    ['rev = "0.5.2"'],
    ['rev = "0.5.4"'],
    ['rev = "0.6.2"'],
    "conflict",
    "reworded",
  ],
  ["conflict markers", [OLD], [NEW], MARKED, "conflict", "marked"],
  ["something else", [OLD], [NEW], ["validate(request);"], "conflict", "unclear"],
  ["nothing in its place", [OLD], [NEW], [], "conflict", "inapplicable"],
])("a tree with %s", async (_, before, after, other, gitSays, state) => {
  const texts = [before, after, other].map((middle) => file(...middle));
  expect(askGit(await temporaryFolder(), ...texts)).toBe(gitSays);
  expect(await statesIn(...texts.map((text) => ({ "a.c": text })))).toEqual([state]);
});

describe("whole files", () => {
  const [old, fixed] = [file(OLD), file(NEW)];
  test.each([
    ["a new file", {}, { "a.c": old }, { "a.c": old }, ["present"]],
    ["no new file", {}, { "a.c": old }, {}, ["absent"]],
    ["a file removed", { "a.c": old }, {}, {}, ["present"]],
    ["a file not removed", { "a.c": old }, {}, { "a.c": fixed }, ["absent"]],
    ["a rename", { "a.c": old }, { "b.c": old }, { "b.c": fixed }, ["present"]],
    [
      "the edit without its rename",
      { "a.c": old },
      { "b.c": fixed },
      { "a.c": fixed },
      ["absent", "present"],
    ],
    [
      "the edit in a file that it renamed",
      { "a.c": old },
      { "a.c": fixed },
      { "z.c": fixed },
      ["present"],
    ],
    [
      "the same line in another file",
      { "a.c": old, "b.c": old },
      { "a.c": fixed, "b.c": old },
      { "a.c": old, "b.c": fixed },
      ["absent"],
    ],
    ["no such file", { "a.c": old }, { "a.c": fixed }, {}, ["inapplicable"]],
    ["a third binary", { bin: "\0a" }, { bin: "\0b" }, { bin: "\0c" }, ["unclear"]],
  ])("a tree with %s", async (_, before, after, other, states) => {
    expect(await statesIn(before, after, other)).toEqual(states);
  });
});

test.each([
  ["makes it", [OLD], [NEW], "brought"],
  ["finds it there", [NEW], [NEW], "had"],
  ["leaves it", [OLD], [OLD], "missing"],
  ["makes another version for no reason", [OLD], [NEW.replace("&&", "||")], "differs"],
  ["puts something else where it conflicts", ["validate(request);"], ["guard(all);"], "rewritten"],
])("a step that %s", (_, from, to, fate) =>
  withEmptyStore(async (store) => {
    const step = async (before, after) => ({
      parentTree: await writeTree(store, { "a.c": file(...before) }),
      tree: await writeTree(store, { "a.c": file(...after) }),
    });
    const edits = await editsOf(store, [await step([OLD], [NEW])]);
    const { fates } = await arrivalOf(store, edits, await step(from, to));
    expect([...fates.values()]).toEqual([fate]);
  }),
);

test("wherever git can tell of an edit, coverage agrees", async () => {
  const folder = await temporaryFolder();
  const PLACES = [4, 10, 16, 22];
  const kind = fc.constantFrom("replace", "insert", "delete");
  const place = fc.record({ kind, isThere: fc.boolean() });
  const ownLine = fc.nat(25).filter((at) => !PLACES.includes(at));
  const textOf = (kinds, own = []) =>
    Array.from({ length: 26 }, (_, at) => {
      const line = `step${at}(state${own.includes(at) ? ", own" : ""});\n`;
      const made = { replace: `mend${at}(value);\n`, insert: `${line}add${at}();\n`, delete: "" };
      return made[kinds[PLACES.indexOf(at)]] ?? line;
    }).join("");
  let judged = 0;
  const property = fc.asyncProperty(
    fc.array(place, { minLength: 4, maxLength: 4 }),
    fc.array(ownLine, { maxLength: 4 }),
    async (places, own) => {
      const kinds = places.map((one) => one.kind);
      const other = textOf(
        places.map((one) => one.isThere && one.kind),
        own,
      );
      const texts = [textOf([]), textOf(kinds), other];
      const states = await statesIn(...texts.map((text) => ({ "a.c": text })));
      for (const [index, { isThere }] of places.entries()) {
        const alone = textOf(kinds.map((one, at) => at === index && one));
        const verdict = askGit(folder, texts[0], alone, other);
        if (verdict !== "conflict") judged++;
        const expected = verdict === "conflict" ? (isThere ? "present" : "absent") : verdict;
        expect(states[index]).toBe(expected);
      }
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 60 });
  expect(judged).toBeGreaterThan(150);
});
