import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { app, botComments, lines, outcomeOf, textOf, useBot } from "../support/project.js";

const bot = useBot();
const page = readFileSync(new URL("../../docs/usage.md", import.meta.url), "utf8");
const [V5, V6] = ["v0.5-branch", "v0.6-branch"];
const FIX = app({ 10: "fixed" });

/** The code spans in the first column of the table with that heading. */
function examples(heading) {
  const rows = page.split(`| ${heading} |`)[1].split("\n\n")[0].split("\n").slice(2);
  return rows.flatMap((row) => row.split("|")[1].match(/(?<=`)[^`,][^`]*(?=`)/g));
}

/** #1 and #2 have merged, and nobody has asked for either. `pull` is #2. */
async function merged(files = FIX) {
  const { repo, land, backports } = await bot.project({ branches: [V6, V5] });
  await land({ earlier: "change" }, { labels: [] });
  const pull = await land(files, { labels: [] });
  return {
    repo,
    pull,
    backports,
    say: (words) => bot.after(pull.comment(words)),
    // Unheard, so that only a command can change the row.
    push: (files, message = "Change the branch") =>
      bot.unheard(() => repo.commit({ branch: V6, files, message })),
  };
}

/** The bot has reported that #2 conflicts on v0.6. */
async function conflicting() {
  const made = await merged();
  await made.push(app({ 2: "kept", 10: "other" }));
  await made.say("/backport v0.6");
  expect(outcomeOf(made.pull, V6).kind).toBe("conflict");
  return made;
}

/** For each command, a situation in which a plain `/backport v0.6` would do something else. */
const SITUATIONS = {
  async "/backport v0.6 v0.5"(command) {
    const { say, backports } = await merged();
    await say(command);
    expect(
      backports()
        .map(({ base }) => base)
        .sort(),
    ).toEqual([V5, V6]);
  },

  async "/backport v0.6 --theirs app.txt"(command) {
    const { repo, say, backports } = await conflicting();
    await say(command);
    expect(backports()).toMatchObject([{ base: V6, draft: false }]);
    expect(await textOf(repo, backports()[0].head, "app.txt")).toBe(
      lines({ 2: "kept", 10: "fixed" }),
    );
  },

  async "/backport v0.6 --with #1"(command) {
    const { repo, say, backports } = await merged();
    await say(command);
    expect(backports()).toMatchObject([{ base: V6, commits: { length: 2 } }]);
    expect(await textOf(repo, backports()[0].commits[0], "earlier")).toBe("change");
  },

  async "/backport v0.6 --draft"(command) {
    const { say, backports } = await conflicting();
    await say(command);
    expect(backports()).toMatchObject([{ base: V6, draft: true }]);
  },

  async "/backport v0.6 --force"(command) {
    const { repo, pull, say, push, backports } = await merged({
      ...FIX,
      "CHANGELOG.md": "Fixed\n",
    });
    await push(FIX, `Fix the bug\n\n(cherry picked from commit ${pull.mergeCommit})`);
    await say("/backport v0.6");
    expect([outcomeOf(pull, V6).kind, backports()]).toEqual(["already-present", []]);

    await say(command);
    expect(backports()).toMatchObject([{ base: V6 }]);
    expect(await textOf(repo, backports()[0].head, "CHANGELOG.md")).toBe("Fixed\n");
  },

  async "/backport done v0.6"(command) {
    const { pull, say, backports } = await conflicting();
    await say(command);
    expect(outcomeOf(pull, V6)).toMatchObject({
      kind: "already-present",
      acceptedBy: "maintainer",
    });
    expect(backports()).toEqual([]);
  },

  async "/backport"(command) {
    const { say, push, backports } = await conflicting();
    await say("/backport v0.5");
    await bot.after(backports(V5)[0].close());
    await push(app());
    await say(command);
    expect(backports()).toMatchObject([
      { base: V5, state: "closed" },
      { base: V6, state: "open" },
    ]);
  },

  async "/backport cancel"(command) {
    const { say, backports } = await merged();
    await say("/backport v0.6 v0.5");
    await say(command);
    expect(backports().map(({ state }) => state)).toEqual(["closed", "closed"]);
  },

  async "/backport help"(command) {
    const { pull, say, backports } = await merged();
    await say(command);
    expect(botComments(pull)).toEqual([expect.stringContaining("/backport cancel")]);
    expect(backports()).toEqual([]);
  },
};

test.each(examples("Command"))("`%s` does what the page says", async (command) => {
  expect(Object.keys(SITUATIONS), "Give this example a situation").toContain(command);
  await SITUATIONS[command](command);
});

test.each(examples("Label"))("the label `%s` opens the backport", async (label) => {
  const { pull, backports } = await merged();
  await bot.after(pull.label(label));
  expect(backports()).toMatchObject([{ base: V6, commits: { length: 1 } }]);
  expect(botComments(pull)).toHaveLength(1);
});
