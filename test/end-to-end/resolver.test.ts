import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { runCommand, tokenEnvironment } from "../cli/support.js";
import { spawnBackporter } from "../support/bot-process.js";
import { app, lines, statusOf, textOf, useBot } from "../support/project.js";
import { scriptResolver } from "../support/resolver.js";

// Like a language model, it never gives the same answer twice.
const script = scriptResolver('sed "s/^fixed$/answer $$/" "$3" > "$2"', afterAll);
const RESOLVER = `${script.RESOLVER} --key=hunter2`;
const bot = useBot({ env: { RESOLVER } });

async function clashing(options = {}) {
  const made = await bot.project(options);
  await made.repo.commit({ branch: "v1", files: app({ 10: "theirs" }) });
  return made;
}

test("the comment names the resolver, and the draft holds what it showed", async () => {
  const { repo, backports } = await clashing({
    config: "auto_merge: squash",
    settings: { autoMergeAllowed: true },
  });
  const files = app({ 10: "fixed" });
  const pull = await bot.after(repo.openPull({ files, labels: ["backport v1"], fromFork: true }));
  expect(repo.checkRuns[0].output.summary).toContain("Conflict");
  expect(script.runs()).toEqual([]);

  await bot.after(pull.merge({ method: "squash" }));
  const [, answer] = /the resolver `my resolver`.*?(answer \d+)/s.exec(statusOf(pull));
  const comment = statusOf(pull);
  await bot.after(pull.comment("/backport v1 --draft"));
  const [draft] = backports();
  expect(draft).toMatchObject({ draft: true, autoMerge: null });
  expect(draft.body).toMatch(new RegExp(`the resolver \`my resolver\`.*${answer}`, "s"));
  expect(await textOf(repo, draft.head, "app.txt")).toBe(lines({ 10: answer }));
  expect(script.runs()).toEqual(["app.txt"]);
  const published = comment + draft.body + JSON.stringify(bot.logs);
  expect([published.includes("hunter2"), published.includes(script.folder)]).toEqual([
    false,
    false,
  ]);
});

test("pick takes it from the environment with --draft, and never from .env", async () => {
  const { repo, land } = await clashing();
  await land(app({ 10: "fixed" }), { labels: [] });
  const own = scriptResolver('cp "$3" "$2"');
  const args = ["pick", repo.fullName, "1", "--to", "v1", "--dry-run"];

  writeFileSync(join(own.folder, ".env"), `RESOLVER='${own.RESOLVER}'\n`);
  const options = { cwd: own.folder, env: tokenEnvironment(bot.sandbox) };
  const fromFile = await spawnBackporter([...args, "--draft"], options).exited;
  expect(fromFile.stdout).toContain("Finish app.txt");
  await runCommand(bot.sandbox, args, { RESOLVER: own.RESOLVER });
  expect(own.runs()).toEqual([]);

  const { stdout } = await runCommand(bot.sandbox, [...args, "--draft"], {
    RESOLVER: own.RESOLVER,
  });
  expect(stdout).toContain("Review the proposal for app.txt (made by the resolver `my resolver`)");
  expect(stdout).toContain("-theirs\n+fixed\n");
});
