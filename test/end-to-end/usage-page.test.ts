import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { botComments, lines, useBot } from "../support/project.js";

const bot = useBot();
const page = readFileSync(new URL("../../docs/usage.md", import.meta.url), "utf8");

/** The code spans in the first column of the table with that heading. */
function examples(heading) {
  const rows = page.split(`| ${heading} |`)[1].split("\n\n")[0].split("\n").slice(2);
  return rows.flatMap((row) => row.split("|")[1].match(/(?<=`)[^`,][^`]*(?=`)/g));
}

async function merged() {
  const made = await bot.project({ branches: ["v0.6-branch", "v0.5-branch"] });
  await made.land({ earlier: "change" }, { labels: [] });
  return { ...made, pull: await made.land({ "app.txt": lines({ 10: "fixed" }) }, { labels: [] }) };
}

test.each([...examples("Label"), ...examples("Command")])(
  "`%s` does what the page says",
  async (example) => {
    const { pull, backports } = await merged();
    if (example.startsWith("/")) pull.comment(example);
    else pull.label(example);
    await bot.settled();

    const named = example.match(/v0\.\d/g) ?? [];
    expect(
      backports()
        .map(({ base }) => base)
        .sort(),
    ).toEqual(named.map((name) => `${name}-branch`).sort());
    expect(
      backports().every(({ commits }) => commits.length === (example.includes("--with") ? 2 : 1)),
    ).toBe(true);
    expect(botComments(pull)).toHaveLength(1);
  },
);
