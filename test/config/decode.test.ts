import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeText, hasUndecodedBytes } from "../../src/config/decode.js";

test("every Unicode encoding and line end gives the same text", () => {
  const line = fc.string({ unit: "grapheme" }).filter((text) => !hasUndecodedBytes(text));
  const encoders = [
    (text) => Buffer.from(text),
    (text) => Buffer.from(text, "utf16le"),
    (text) => Buffer.from(text, "utf16le").swap16(),
  ];
  fc.assert(
    fc.property(fc.array(line), (rest) => {
      const lines = ["# first", ...rest];
      for (const encode of encoders) {
        for (const mark of ["", "\uFEFF"]) {
          for (const end of ["\n", "\r\n", "\r"]) {
            expect(decodeText(encode(mark + lines.join(end)))).toBe(lines.join("\n"));
          }
        }
      }
    }),
    { seed: 1 },
  );
});

test.each([
  ["Windows-1252", Buffer.from("café", "latin1")],
  ["UTF-32 LE", Buffer.from([0xff, 0xfe, 0, 0, 0x61, 0, 0, 0])],
  ["UTF-32 BE", Buffer.from([0, 0, 0, 0x61])],
  ["UTF-16 added to UTF-8", Buffer.concat([Buffer.from("a=1\n"), Buffer.from("b=2", "utf16le")])],
])("%s is marked, not guessed", (_, bytes) => {
  expect(hasUndecodedBytes(decodeText(bytes))).toBe(true);
});
