import { describe, expect, it } from "vitest";
import { draftFile, lines } from "./scene.js";

/** In these tables a bar ends a line. */
const text = (row) => lines(...row.split("|"));

describe("proposes", () => {
  it.each([
    ["touching", "neighbouring lines", "a|b|c", "a1|b|c", "a|b2|c", "a1|b2|c"],
    ["touching", "an edit after lines that the target lacks", "a|b|c", "a|c", "a|b|c2|n", "a|c2|n"],
    ["touching", "an edit that both made, once", "go(a)|b", "go(x)|b", "go(x)|c", "go(x)|c"],
    ["touching", "a deletion beside what the target lacks", "a|b|c|d", "a|c|d", "a|b|d", "a|d"],
    ["touching", "a deletion within what the target lacks", "a|b|c|d|e", "a|e", "a|b|d|e", "a|e"],
    [
      "touching",
      "a missing name that is only a word of a sentence",
      "a|cache = 1|c",
      "a|c",
      "a|cache = 1|# needs no cache here",
      "a|# needs no cache here",
    ],
    [
      "touching",
      "a missing name that the new lines define",
      "a|wait(start)|c",
      "a|c",
      "a|wait(start)|start = now()|log(start)",
      "a|start = now()|log(start)",
    ],
    ["version", "a raised version", "lib==1.3.1", "lib==1.3.0", "lib==1.3.2", "lib==1.3.2"],
    ["version", "versions by number", "lib v1.8", "lib v1.9", "lib v1.10", "lib v1.10"],
    ["version", "a later patch on the target", "lib 1.2.3", "lib 1.2.9", "lib 1.2.4", "lib 1.2.9"],
    ["version", "one version of two", "go 1.8 1.9", "go 1.6 1.7", "go 1.8 1.10", "go 1.6 1.10"],
    ["version", "a year", "(c) 2007-2021", "(c) 2007-2020", "(c) 2007-2022", "(c) 2007-2022"],
    [
      "version",
      "a time",
      "at 2024-03-27 13:10",
      "at 2023-12-01 20:08",
      "at 2024-04-02 09:30",
      "at 2024-04-02 09:30",
    ],
    ["deleted-lines", "reworded lines", "a|legacy(x, y)|c", "a|legacy(x)|c", "a|c", "a|c"],
    ["deleted-lines", "rewrapped lines", "a|use(x, y)|c", "a|use(|  x,|  y,|)|c", "a|c", "a|c"],
    [
      "rewritten-lines",
      "a passage that the target words differently",
      "a|count = last - first|trim(text, count)|c",
      "a|count = last - first + 1|trim(text, count)|c",
      "a|slice_between(bounds)|c",
      "a|slice_between(bounds)|c",
    ],
  ])("%s: %s", async (method, _, base, target, change, expected) => {
    const file = await draftFile(text(base), text(target), text(change));
    expect(file.text).toBe(text(expected));
    expect(file.methods).toEqual([method]);
    expect(file.hunks.map((hunk) => hunk.proposal.method)).toEqual([method]);
  });

  it("names a hunk by the method that drops something, and its file by all", async () => {
    const file = await draftFile(
      text("legacy(aa, bb)|library 1.1"),
      text("legacy(aa)|library 1.0"),
      text("library 1.2"),
    );
    expect(file.hunks[0].proposal.method).toBe("deleted-lines");
    expect(file.methods).toEqual(["deleted-lines", "version"]);
  });
});

describe("leaves to a person", () => {
  it.each([
    ["the same word", "mode = fast", "mode = safe", "mode = slow"],
    ["different words of a line", "call(first, second)", "call(one, second)", "call(first, two)"],
    ["a version below the target's", "lib 1.0.0", "lib 2.0.0", "lib 1.0.1"],
    ["a lowered version", "lib 3.0", "lib 1.0", "lib 2.0"],
    ["pre-release versions", "lib 1.0.0-rc1", "lib 0.9.0-rc1", "lib 1.0.0-rc2"],
    ["a count, to which both sides add", "tests = 18", "tests = 16", "tests = 19"],
    ["another indentation", "  go(a)", "    go(a)", "  go(b)"],
    ["additions at one place", "ant|yak", "ant|bee|yak", "ant|cat|yak"],
    ["an addition beside a changed line", "a|b|c", "a|x|c", "a|n|b|c"],
    ["an addition beside lines that the target lacks", "a|env:|c", "a|c", "a|env:|  n: 1|c"],
    ["an edit beside the target's addition", "a|b|c", "a|n|b|c", "a|b2|c"],
    ["a deletion beside the target's edit", "a|b|c", "a1|b|c", "a|c"],
    ["a blank line that the change takes out", "a||b|c", "a|c", "a|b|c"],
    ["further lines of unknown depth", "a|go()|b|c", "a|  go()|b|c", "a|go()|b2|stop()|c"],
    ["an edit to lines that the target lacks", "a|fix(me)|c", "a|c", "a|fix(it)|c"],
    ["a deletion around the target's addition", "a|b|c|d", "a|b|guard|c|d", "a|d"],
    ["a deletion of what the target rewrote", "a|legacy()|c", "a|unrelated|c", "a|c"],
    ["a name that the target lacks", "a|cache = 1|c", "a|c", "a|cache = 1|use(cache)"],
    [
      "a name that the target lacks, outside the hunk",
      "cache = 1|b|c|d",
      "b|c|d",
      "cache = 1|b2|c|d|use(cache)",
    ],
    [
      "a name that the change retires and the target still uses",
      "a|run(old_host)|c",
      "a|run(old_host)|ping(old_host)",
      "a|run(new_host)|c",
    ],
    [
      "a rewrite around the target's own line",
      "a|count = last - first|trim(text, count)|c",
      "a|count = last - first|lock()|trim(text, count)|c",
      "a|slice_between(bounds)|c",
    ],
    ["a line that would come twice", "a|b|c|d", "a|init()|c|d", "a|b|init()|d"],
  ])("%s", async (_, base, target, change) => {
    const file = await draftFile(text(base), text(target), text(change));
    expect(file.methods).toEqual([]);
    expect(file.hunks.map((hunk) => hunk.proposal)).toEqual([undefined]);
    expect(file.text).toMatch(/^<{7} target-branch\n.*^={7}\n.*^>{7} backported-change\n/ms);
  });

  it("a hunk that is too large", async () => {
    const long = "word ".repeat(30_000);
    const file = await draftFile(lines(long, "b"), lines(`${long}!`, "b"), lines(long, "c"));
    expect(file.methods).toEqual([]);
  });

  it("a file with too many hunks", async () => {
    const version = (a, b) =>
      lines(...Array.from({ length: 101 }, (_, n) => [`${a}${n}`, `${b}${n}`, `gap ${n}`]).flat());
    const file = await draftFile(version("a", "b"), version("x", "b"), version("a", "y"));
    expect([file.hunks.length, file.methods]).toEqual([101, []]);
  });
});

describe("keeps", () => {
  it.each([
    ["CRLF", "a\r\nb\r\n", "a1\r\nb\r\n", "a\r\nb2\r\n", "a1\r\nb2\r\n"],
    ["the target's CRLF", "a\nb\n", "a\r\nb\r\n", "a\nn\nb\n", "a\r\nn\r\nb\r\n"],
    ["the target's LF", "a\r\nb\r\n", "a\nb\n", "a\r\nn\r\nb\r\n", "a\nn\nb\n"],
    ["mixed line ends", "a\r\nb\n", "a1\r\nb\n", "a\r\nb2\n", "a1\r\nb2\n"],
    ["a missing final newline", "a\nb", "a1\nb", "a\nb2", "a1\nb2"],
    ["a missing final CRLF", "a\r\nb", "a1\r\nb", "a\r\nb2", "a1\r\nb2"],
    ["the target's missing final newline", "a\nb\n", "a\nb", "a\nb\nc\n", "a\nb\nc"],
    ["the change's new final newline", "a\nb", "a1\nb", "a\nb\n", "a1\nb\n"],
    [
      "bytes that are not UTF-8",
      "\xff\xa0\nb\n",
      "\xfe\xa0\nb\n",
      "\xff\xa0\n\x85\n",
      "\xfe\xa0\n\x85\n",
    ],
  ])("%s", async (_, base, target, change, expected) => {
    const file = await draftFile(base, target, change);
    expect(file.text).toBe(expected);
    expect(file.methods).toHaveLength(1);
  });

  it("a character of several bytes whole", async () => {
    const line = (sign) => Buffer.from(`the sign is ${sign}\n`).toString("latin1");
    // The target's differs in the first of three bytes and the change's in the last.
    const file = await draftFile(line("\u4e00"), line("\u5e00"), line("\u4e01"));
    expect(file.methods).toEqual([]);
  });
});

describe("a file with several hunks", () => {
  const file = (hunks) =>
    text(hunks.map((hunk, at) => `${hunk}|w${at}|x${at}|y${at}|z${at}`).join("|"));
  const TOUCHING = ["a|b", "a1|b", "a|b2"];
  const VERSION = ["lib 1.2.3", "lib 1.2.1", "lib 1.2.4"];
  it.each([
    ["two of one kind get a proposal", [TOUCHING, TOUCHING], ["touching"]],
    ["three get none", [TOUCHING, TOUCHING, TOUCHING], []],
    ["two of different kinds get none", [TOUCHING, VERSION], []],
  ])("%s", async (_, hunks, methods) => {
    const sides = [0, 1, 2].map((side) => file(hunks.map((hunk) => hunk[side])));
    expect((await draftFile(...sides)).methods).toEqual(methods);
  });
});
