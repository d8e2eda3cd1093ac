import { expect, test } from "vitest";
import { reviewResult } from "../../src/report/review.js";

test("past the size limit, a review shows fewer diffs and still names every file", () => {
  const departures = [{ kind: "added", line: 1, diff: Array(100).fill(`+${"é".repeat(150)}\n`) }];
  const paths = Array.from({ length: 1500 }, (_, index) => `${"deep/".repeat(10)}${index}.txt`);
  const files = paths.map((path) => ({ path, kinds: ["added"], isUntouched: false, departures }));
  const { summary, text } = reviewResult([1], { files, reasons: ["differs"], cautions: [] });
  expect([summary, text].filter((part) => Buffer.byteLength(part) > 65_535)).toEqual([]);
  const named = new Set(`${summary}\n${text}`.match(/(?<=^- `)[^`]+/gm));
  expect([...named]).toEqual(paths);
  expect(text).toMatch(/No room to show 1[45]\d\d more diffs\.$/);
});
