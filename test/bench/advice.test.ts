import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { spawnBackporter } from "../support/bot-process.js";
import { git, temporaryFolder } from "../support/git.js";

const script = fileURLToPath(new URL("../../bench/advice/main.ts", import.meta.url));

/** The branch `v1` has the first fix, and two of the commits that name it. */
async function generateHistory() {
  const path = await temporaryFolder();
  let files = 0;
  const commit = async (message) => {
    await writeFile(join(path, `file-${++files}`), message);
    await git(path, "add", ".");
    await git(path, "commit", "-m", message);
    return git(path, "rev-parse", "HEAD");
  };
  await git(path, "init", "--initial-branch=main");
  await git(path, "remote", "add", "origin", "git@github.com:acme/widget.git");
  await commit("Start");
  await git(path, "branch", "v1");
  const fix = await commit("Close the file (#1)");
  const feature = await commit("Add a cache (#2)");
  const followUp = await commit(`Close it once (#3)\n\nFollow-up for ${fix}.`);
  const mention = await commit("Close the socket (#4)\n\nSimilar to #1.");
  await commit("Flush first (#5)\n\nA regression from https://github.com/acme/widget/pull/1");
  await commit(`Bound the cache (#6)\n\nFollow-up for ${feature}.`);
  await commit(`Leave it open (#7)\n\nThis reverts commit ${fix}.`);
  await git(path, "switch", "v1");
  await git(path, "cherry-pick", "-x", fix, followUp, mention);
  await git(path, "switch", "main");
  return path;
}

function bench(path, ...args) {
  return spawnBackporter(["--repo", path, ...args], { cwd: path, script }).exited;
}

it("counts a picked mention as a miss, and lists the follow-up that was never picked", async () => {
  const { code, stdout } = await bench(await generateHistory(), "--branch", "v1", "--list", "5");

  expect(code).toBe(0);
  expect(stdout).toMatch(/^v1 +1 of 2 \(50\.0%\) +1 of 1 \(100\.0%\) +1$/m);
  expect(stdout).toMatch(/not suggested: 1 of 1 commits\n\w+ for v1: Close the socket/);
  expect(stdout).toMatch(/never picked: 1 of 1 commits\n\w+ for v1: Flush first/);
});

it("names a branch that is missing", async () => {
  expect(await bench(await generateHistory(), "--branch", "v2")).toMatchObject({
    code: 2,
    stderr: "The repository has no branch v2. Fetch it first.\n",
  });
});
