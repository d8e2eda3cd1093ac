import { expect, it } from "vitest";
import { draftFile, lines } from "./scene.js";

const block = (name, count, changes = {}) =>
  Array.from({ length: count }, (_, index) => changes[index] ?? `${name} ${index}`);
const file = (...blocks) => lines(...blocks.flat());
const [stays, end] = [block("stays", 30), block("end", 4)];
const moves = (changes = {}) => block("moves", 14, changes);
const BASE = file(moves(), stays, end);

it.each([
  ["an edit", { 5: "fixed" }],
  ["an edit to the block's first line", { 0: "fixed" }],
  ["an addition", { 5: "moves 5\nadded" }],
  ["edits that are close", { 4: "fixed", 7: "fixed too" }],
  ["edits that are apart", { 2: "fixed", 11: "fixed too" }],
])("follows a moved block with %s, and shows each place", async (_, edits) => {
  const target = file(stays, moves(), end);
  const { text, methods, hunks } = await draftFile(BASE, target, file(moves(edits), stays, end));
  expect(text).toBe(file(stays, moves(edits), end));
  expect(methods).toEqual(["moved-lines"]);
  expect(hunks.length).toBeGreaterThan(1);
  for (const hunk of hunks) {
    const from = hunk.targetLine - 1;
    expect(target.match(/.*\n/g).slice(from, from + hunk.target.length)).toEqual(hunk.target);
  }
});

it("keeps the target's own edits to the block", async () => {
  const { text } = await draftFile(
    BASE,
    file(stays, moves({ 13: "the target's" }), end),
    file(moves({ 5: "fixed" }), stays, end),
  );
  expect(text).toBe(file(stays, moves({ 5: "fixed", 13: "the target's" }), end));
});

it.each([
  ["the target has the block twice", file(stays, moves(), end, moves()), { 5: "fixed" }],
  ["the lines around the edit differ", file(stays, moves({ 7: "other" }), end), { 5: "fixed" }],
  ["only one of two edits has a place", file(stays, moves().slice(0, 7), end), { 2: "a", 11: "b" }],
  ["the new lines need a name that the target lacks", file(stays, moves()), { 5: "call(ending)" }],
])("proposes nothing where %s", async (_, target, edits) => {
  const last = [...end, "define(ending)"];
  const { methods, text } = await draftFile(
    file(moves(), stays, last),
    target,
    file(moves(edits), stays, last),
  );
  expect(methods).toEqual([]);
  expect(text).toContain("<<<<<<< ");
});

it("does not take a copy that the source's branch has too for the moved block", async () => {
  const { methods } = await draftFile(
    file(moves(), stays, moves()),
    file(stays, moves()),
    file(moves({ 5: "fixed" }), stays, moves()),
  );
  expect(methods).toEqual([]);
});

it("does not take another function that ends alike for the moved one", async () => {
  const define = (name, result = "nil") => [
    ...[`func ${name}() error {`, `\tlog("${name}")`, "\terr := run()", "\tif err != nil {"],
    ...["\t\treturn err", "\t}", `\treturn ${result}`, "}", ""],
  ];
  const [base, change] = [file(define("create"), stays), file(define("create", "mail()"), stays)];
  expect((await draftFile(base, file(stays, define("remove")), change)).methods).toEqual([]);
  expect((await draftFile(base, file(stays, define("create")), change)).text).toBe(
    file(stays, define("create", "mail()")),
  );
});

it.each([
  [
    "adds above it",
    BASE,
    file(["close()"], moves({ 6: "fixed" }), stays, end),
    file(stays, moves(), end),
  ],
  [
    "adds below it",
    BASE,
    file(moves({ 12: "fixed" }), ["unlock()"], stays, end),
    file(stays, moves(), ["unlock()"], end),
  ],
  [
    "drops the last line's end",
    file(stays, moves()),
    file(stays, moves({ 13: "fixed" })).trimEnd(),
    file(moves(), stays),
  ],
])("leaves a moved block to a person where the change %s", async (_, base, change, target) => {
  expect((await draftFile(base, target, change)).methods).toEqual([]);
});
