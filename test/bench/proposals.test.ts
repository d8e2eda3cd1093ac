import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { spawnBackporter } from "../support/bot-process.js";
import { git, temporaryFolder } from "../support/git.js";

const script = fileURLToPath(new URL("../../bench/proposals/main.ts", import.meta.url));

it("counts only the conflicts that a person resolved, and compares each with their file", async () => {
  const cwd = await temporaryFolder();
  const commit = async (text, message = "Edit") => {
    await writeFile(join(cwd, "file"), text);
    await git(cwd, "add", "file");
    await git(cwd, "commit", "--message", message);
    return git(cwd, "rev-parse", "HEAD");
  };
  await git(cwd, "init", "--initial-branch=main");
  const base = await commit("a\nb\n1\n2\n");
  const source = await commit("a\nfixed\n1\n2\n");
  const backports = {
    identical: ["x\nb\n1\n2\n", "x\nfixed\n1\n2\n"],
    different: ["y\nb\n1\n2\n", "y\nmended\n1\n2\n"],
    unsettled: ["a\nz\n1\n2\n", "a\nmended\n1\n2\n"],
    clean: ["a\nb\n1\n3\n", "a\nfixed\n1\n3\n"],
    unresolved: ["w\nb\n1\n2\n", "<<<<<<< HEAD\nw\nb\n"],
  };
  for (const [branch, [onto, picked]] of Object.entries(backports)) {
    await git(cwd, "switch", "--create", branch, base);
    await commit(onto);
    await commit(picked, `Fix\n\n(cherry picked from commit ${source})`);
  }
  const run = (...args) => spawnBackporter(["--repo", cwd, ...args], { cwd, script }).exited;

  expect((await run("--save", join(cwd, "cases"))).stdout).toContain("Saved 3 cases");
  const { code, stdout } = await run("--cases", join(cwd, "cases"));
  expect(code).toBe(0);
  expect(stdout).toMatch(/^Total +1 of 2 \(50.0%\) +1 of 3 \(33.3%\)$/m);
  expect(stdout).toMatch(/^touching +1 of 2 /m);
});
