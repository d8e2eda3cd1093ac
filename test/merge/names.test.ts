import fc from "fast-check";
import { expect, test } from "vitest";
import { decodePath, encodePath, isUtf8Path } from "../../src/merge/names.js";

test("any bytes survive the trip through a string", () => {
  const piece = fc.oneof(
    fc.uint8Array({ maxLength: 3 }),
    fc.constantFrom("/", "é", "💀").map(Buffer.from),
  );
  const property = fc.property(fc.array(piece), (pieces) => {
    const bytes = Buffer.concat(pieces);
    expect(encodePath(decodePath(bytes))).toEqual(bytes);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test("half of an emoji is not taken for an escaped byte", () => {
  expect(isUtf8Path("💀")).toBe(true);
  expect(isUtf8Path(decodePath(Buffer.of(0x80)))).toBe(false);
});
