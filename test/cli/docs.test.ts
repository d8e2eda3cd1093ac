import { mkdir, readdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, it } from "vitest";
import { pickCommand } from "../../src/cli/pick.js";
import { statusCommand } from "../../src/cli/status.js";
import { STATES } from "../../src/standalone/entry.js";
import { spawnBackporter } from "../support/bot-process.js";
import { temporaryFolder } from "../support/git.js";
import { useBot } from "../support/project.js";
import { runCommand, tokenEnvironment } from "./support.js";

const bot = useBot();
const read = (name) => readFile(new URL(`../../docs/${name}`, import.meta.url), "utf8");
const page = (await read("command-line.md")) + (await read("releases.md"));

const withoutIds = (text) => text.replace(/\b[0-9a-f]{7}(?:[0-9a-f]{33})?\b/g, "ID");

it("prints what the page's examples show", async () => {
  const repo = await bot.sandbox.createRepository({ owner: "acme", name: "app" });
  const timeout = (seconds) => ({ "client.ini": `timeout = ${seconds}\n` });
  await repo.commit({ files: { ...timeout(10), NOTICE: "Copyright Acem\n" } });
  await repo.setBranch("release-1.1", "main");
  await repo.commit({ branch: "release-1.0", files: timeout(5) });
  const typo = await repo.commit({ files: { NOTICE: "Copyright Acme\n" } });
  const labels = ["backport 1.0"];
  const fix = await repo.openPull({ number: 12, title: "Raise the timeout", files: timeout(30) });
  await fix.merge({ method: "rebase" });
  fix.label(labels[0]);
  await repo.openPull({ files: { unrelated: "x" } });
  await repo.openPull({ title: "Retry on a reset", files: { retry: "x" }, labels });

  const cwd = await temporaryFolder();
  await mkdir(join(cwd, ".github"));
  await writeFile(join(cwd, ".github", "backport.yml"), "signoff: true\n");
  const examples = [...page.matchAll(/^\$ backporter (.*)\n((?:(?!\$ |```).*\n)*)/gm)];
  expect(examples).toHaveLength(page.split("\n$ ").length - 1);
  for (const [, line, shown] of examples) {
    await bot.settled();
    const args = line.replace("8e01b7d", typo.slice(0, 7)).split(" ");
    const env = tokenEnvironment(bot.sandbox);
    // A real process starts slowly, and one of each command shows that it is wired up.
    const isFirst = examples.find(([, other]) => other.startsWith(args[0]))[1] === line;
    const { code, stdout } = await (isFirst
      ? spawnBackporter(args, { cwd, env }).exited
      : runCommand(bot.sandbox, args));
    const printed = stdout.replaceAll(bot.sandbox.url, "https://github.com");
    expect(withoutIds(printed)).toBe(withoutIds(shown));
    expect(code).toBe(/conflict at|Not ready/.test(shown) ? 1 : 0);
  }
});

it("has no command that would fetch a package of our name from a registry", async () => {
  const root = new URL("../../", import.meta.url);
  const docs = (await readdir(new URL("docs", root))).map((name) => `docs/${name}`);
  for (const path of ["README.md", ...docs].filter((name) => name.endsWith(".md"))) {
    const text = await readFile(new URL(path, root), "utf8");
    expect(text, path).not.toMatch(/\b(npx|npm (exec|install|i))( -\S+)* backporter\b/);
  }
});

it("names every option and state", () => {
  const options = [pickCommand(), statusCommand()].flatMap((command) => command.options);
  const names = [
    ...options.flatMap(({ short, long }) => [short ?? [], long ?? []].flat()),
    ...STATES,
  ];
  expect(names.filter((name) => !page.includes(`\`${name}`))).toEqual([]);
});
