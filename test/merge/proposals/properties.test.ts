import fc from "fast-check";
import { expect, it } from "vitest";
import { applyEdits, editsBetween } from "../../../src/merge/proposals/edits.js";
import { lineEdits } from "../../../src/merge/proposals/line-edits.js";
import { proposeHunk } from "../../../src/merge/proposals/propose-hunk.js";
import { draft } from "./scene.js";

const seed = 20_240_607;

const STEPS = {
  keep: (line) => [line],
  drop: () => [],
  add: (line, mark) => [line, `${mark}\n`],
  replace: (_, mark) => [`${mark}\n`],
  reword: (line, mark) => [line.replace(mark.startsWith("t") ? "left" : "right", mark)],
};
const step = fc.constantFrom("keep", "keep", "keep", ...Object.keys(STEPS));

/** Three versions in which no two lines are the same by chance. */
const versions = (maxLength) =>
  fc.array(fc.tuple(step, step), { minLength: 1, maxLength, size: "max" }).map((steps) => {
    const base = steps.map((_, n) => `entry_${n}_of_the_base(left, right)\n`);
    const side = (index, letter) =>
      base.flatMap((line, n) => STEPS[steps[n][index]](line, `${letter}${n}`));
    return { base, target: side(0, "t"), change: side(1, "c") };
  });
const dropsTarget = (method) => method === "deleted-lines" || method === "rewritten-lines";
const marksIn = (lines) => lines.join("").match(/\b[tc]\d+\b/g) ?? [];

it("finds edits that give the other side, however much it differs", () => {
  const list = fc.array(fc.constantFrom("a b\n", "a c\n", "d\n", "\n"), {
    maxLength: 500,
    size: "max",
  });
  const property = fc.property(list, list, (base, side) => {
    expect(applyEdits(base, editsBetween(base, side))).toEqual(side);
    expect(applyEdits(base, lineEdits(base, side))).toEqual(side);
  });
  fc.assert(property, { seed, numRuns: 60 });
});

it("loses and invents no edit, unless the method says so", () => {
  const seen = new Set();
  const property = fc.property(versions(6), (hunk) => {
    const proposal = proposeHunk(hunk);
    if (!proposal) return;
    const { methods, chosen } = proposal;
    for (const method of methods) seen.add(method);

    const of = (letter) => marksIn(chosen).filter((mark) => mark.startsWith(letter));
    expect(of("c")).toEqual(marksIn(hunk.change));
    if (!methods.some(dropsTarget)) expect(of("t")).toEqual(marksIn(hunk.target));
    const isKept = (line) => hunk.target.includes(line) && hunk.change.includes(line);
    expect(chosen.filter((line) => hunk.base.includes(line))).toEqual(hunk.base.filter(isKept));
  });
  fc.assert(property, { seed, numRuns: 3000 });
  expect([...seen]).toEqual(expect.arrayContaining(["touching", "deleted-lines"]));
});

it("leaves markers in a file exactly when it is not settled, and loses no edit", async () => {
  const outcomes = new Set();
  const property = fc.asyncProperty(versions(16), fc.boolean(), async (sides, inTwoCommits) => {
    // A first conflict is certain, as one is needed for a draft.
    const snapshot = (lines, sure) => ({ file: lines.join(""), sure });
    const halfway = [...sides.change.slice(0, 4), ...sides.base.slice(4)];
    const result = await draft({
      history: [
        snapshot(sides.base, "x\n"),
        ...(inTwoCommits ? [snapshot(halfway, "z\n")] : []),
        snapshot(sides.change, "z\n"),
      ],
      target: snapshot(sides.target, "y\n"),
    });
    const files = result.files.filter(({ file }) => file.path === "file");
    const text = result.tree.file;
    for (const { methods } of files) {
      expect(/^(<{7} |={7}$|>{7} )/m.test(text)).toBe(methods.length === 0);
      outcomes.add(methods.length === 0);
    }
    const hunks = files.flatMap((file) => file.hunks);
    const deleted = hunks.filter((hunk) => dropsTarget(hunk.proposal?.method));
    expect(marksIn([text, ...deleted.flatMap((hunk) => hunk.target)])).toEqual(
      expect.arrayContaining(marksIn([...sides.target, ...sides.change])),
    );
    for (const hunk of inTwoCommits ? [] : hunks) {
      expect(
        sides.target.slice(hunk.targetLine - 1, hunk.targetLine - 1 + hunk.target.length),
      ).toEqual(hunk.target);
      expect(sides.base.slice(hunk.baseLine - 1, hunk.baseLine - 1 + hunk.base.length)).toEqual(
        hunk.base,
      );
    }
  });
  await fc.assert(property, { seed, numRuns: 25 });
  expect(outcomes.size).toBe(2);
});
