import { describe, expect, test } from "vitest";
import { app, botComments, lines, outcomeOf, rowOf, statusOf, useBot } from "../support/project.js";

// What the comment offers for a conflict.

const bot = useBot();
const { after } = bot;
const FIX = app({ 10: "fixed" });
const OTHER = app({ 10: "something else" });
const binary = (byte) => Buffer.from([0, byte, 0]);
const commandsIn = (text) => [...new Set(text.match(/(?<=`)\/backport [^`]+(?=`)/g))];
const unfolded = (text) =>
  text.replace(/<details>\n(<summary>.*)\n[\s\S]*?<\/details>/g, "$1").trimEnd();

async function conflict({ files = app(), earlier, target, change, branches = ["v1"] }) {
  const made = await bot.project({ files, branches });
  if (earlier) await made.land(earlier, { labels: [] });
  for (const branch of target ? branches : [])
    await made.repo.commit({ branch, files: target, author: "bob" });
  const pull = await made.land(change, { labels: [] });
  await after(pull.comment(`/backport ${branches.join(" ")}`));
  return { ...made, pull };
}

const two = (changes) => ({ ...app(changes), "b.txt": lines(changes, 20, "beta") });
const pins = (version) => ({ "requirements.txt": `click==8.1\nhttpx==${version}\n` });
const KINDS = {
  "lines, and nothing else": { target: OTHER, change: FIX },
  "lines in two files": {
    files: two(),
    target: two({ 10: "other" }),
    change: two({ 2: "fine", 10: "fixed" }),
  },
  "a prerequisite": { earlier: OTHER, change: FIX },
  "two added files": { target: { new: "theirs\n" }, change: { new: "ours\n", ...FIX } },
  "a file that the branch lacks": { target: { "app.txt": null, keep: "x" }, change: FIX },
  "a deleted file": { target: OTHER, change: { "app.txt": null, keep: "x" } },
  "a binary file": {
    files: { logo: binary(1) },
    target: { logo: binary(2) },
    change: { logo: binary(3) },
  },
  "two new names": {
    target: { "app.txt": null, "one.txt": lines() },
    change: { "app.txt": null, "two.txt": lines({ 3: "fixed" }) },
  },
  "a manifest": {
    files: pins("1.6.0"),
    target: pins("0.9.0"),
    change: pins("1.6.8"),
  },
  "a lock file": {
    files: { "yarn.lock": lines() },
    target: { "yarn.lock": lines({ 10: "one" }) },
    change: { "yarn.lock": lines({ 10: "two" }), ...FIX },
  },
  "a file and a directory": { target: { "docs/a": "x" }, change: { docs: "a file\n", ...FIX } },
};

test.each(Object.entries(KINDS))(
  "every command that is offered for %s gives a backport",
  async (_, scene) => {
    const { pull, backports } = await conflict(scene);
    const commands = commandsIn(statusOf(pull));
    expect(commandsIn(unfolded(statusOf(pull)))).toEqual(commands.slice(0, 1));
    for (const command of commands) {
      await after(pull.comment(command));
      const { kind, state, unmet, draft } = outcomeOf(pull, "v1");
      expect([kind, state, unmet], command).toEqual(["backport", "open", undefined]);
      expect(draft !== undefined, command).toBe(command.includes("--draft"));
      // A cancel closes the backport and forgets the choice.
      await after(pull.comment("/backport cancel v1"));
    }
    expect(backports()).toHaveLength(commands.length);
  },
);

test.each([1, 30])(
  "one hunk of %i lines is in view, and all that is unfolded fits in 25 lines",
  async (count) => {
    const block = (word) => app({ 10: lines({}, count, word).trimEnd() });
    const { pull } = await conflict({ target: block("theirs"), change: block("ours") });
    const shown = unfolded(statusOf(pull));
    expect(shown).toMatch(
      /Comment `\/backport v1 --draft`.* theirs number 1\n.*\+ours number 1\n/s,
    );
    expect(shown.split("\n").length).toBeLessThanOrEqual(25);
  },
);

test("a side that uses a name which the branch lacks is warned of, before and after", async () => {
  const code = (head, call) => ({ "app.js": `${head}${lines({ 10: call }, 20, "// line")}` });
  const { pull, backports } = await conflict({
    files: code("", "retry(3);"),
    earlier: code("const MAX_ATTEMPTS = 3;\n", "retry(MAX_ATTEMPTS);"),
    change: code("const MAX_ATTEMPTS = 3;\n", "retry(MAX_ATTEMPTS, log);"),
  });
  expect(statusOf(pull)).toMatch(/--theirs app.js` .*uses `MAX_ATTEMPTS`, which the branch lacks/);
  await after(pull.comment("/backport v1 --theirs app.js"));
  await after(pull.label("bug"));
  for (const text of [rowOf(pull, "v1"), backports()[0].body])
    expect(text).toContain("use `MAX_ATTEMPTS`");
});

test("so is a side that drops the other's import", async () => {
  const code = (names, calls) => ({
    "app.js": `import { ${names} } from "./net.js";\n${lines(calls, 20, "// line")}`,
  });
  const { pull } = await conflict({
    files: code("send", {}),
    target: code("send, flush", { 5: "flush();" }),
    change: code("send, retry", { 15: "retry();" }),
  });
  expect(statusOf(pull)).toMatch(/--theirs app.js` .*uses `flush`/);
  expect(statusOf(pull)).toMatch(/--ours app.js` .*uses `retry`/);
});

test("both sides are offered where each only adds lines", async () => {
  const adding = (line) => app({ 10: `line number 10\n${line}` });
  const added = await conflict({ target: adding("one"), change: adding("two") });
  const edited = await conflict({ target: OTHER, change: FIX });
  expect([added, edited].map(({ pull }) => statusOf(pull).includes("--both"))).toEqual([
    true,
    false,
  ]);
});

test("no side is offered that lowers a version", async () => {
  const { pull } = await conflict({ ...KINDS["a manifest"], target: pins("1.7.4") });
  expect([outcomeOf(pull, "v1").kind, statusOf(pull).includes("--theirs")]).toEqual([
    "conflict",
    false,
  ]);
});

test("a choice that leaves only a changelog says so before the merge, and is no revert after it", async () => {
  const { pull, backports } = await conflict({
    target: OTHER,
    change: { ...FIX, "CHANGELOG.md": "Fixed\n" },
  });
  expect(statusOf(pull)).toMatch(/--ours app.txt` .*Only tests, docs or a changelog are left/);
  await after(pull.comment("/backport v1 --ours"));
  expect(statusOf(pull)).toMatch(/^\*\*Check that #2 is worth merging/);
  expect(backports()[0].body).toContain("Only tests, docs or a changelog are left");
  await after(backports()[0].merge());
  expect(rowOf(pull, "v1")).toMatch(/#2 is merged.*lacks the change to `app.txt`/);
});

describe("a prerequisite", () => {
  test("that serves two targets gives one command", async () => {
    const { pull } = await conflict({ earlier: OTHER, change: FIX, branches: ["v1", "v2"] });
    expect(commandsIn(unfolded(statusOf(pull)))).toEqual(["/backport v1 v2 --with #1"]);
  });

  test("that was pushed is named by its commit, and the bot goes on once it is there", async () => {
    const { repo, land, backports } = await bot.project();
    const commit = await repo.commit({ files: OTHER });
    expect(rowOf(await land(FIX), "v1")).toContain(`It applies cleanly after ${commit}`);
    await after(repo.commit({ branch: "v1", files: OTHER, author: "bob" }));
    expect(backports()).toHaveLength(1);
  });
});

test("a wrong path gets the paths that conflict, and no table", async () => {
  const { pull } = await conflict(KINDS["lines in two files"]);
  await after(pull.comment("/backport v1 --theirs nothing.c"));
  expect(botComments(pull).at(-1)).toMatch(
    /^\*\*Correct the path[^|]*The conflict is in `app.txt` and `b.txt`\.[^|]*$/,
  );
});
