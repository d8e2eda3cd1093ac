import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { checkProof } from "../../bench/replay/proof.js";
import { createJudge } from "../../bench/support/judge.js";
import { useHistory } from "../demo/support.js";
import { spawnBackporter } from "../support/bot-process.js";
import { git } from "../support/git.js";

const script = fileURLToPath(new URL("../../bench/replay/main.ts", import.meta.url));
const history = useHistory();

function replay(...args) {
  return spawnBackporter(["--repo", history.path, ...args], { cwd: history.root, script }).exited;
}

it("finds a repository's backports, and scores the bot against git and the maintainer", async () => {
  const { code, stdout, stderr } = await replay("--json");

  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  expect(JSON.parse(stdout).total).toMatchObject({
    cases: 2,
    conflicts: 1,
    agreement: { agrees: 2 },
    costs: { "clean, up to the open PR": { writes: { max: 4 } } },
    proposals: 1,
    identical: 1,
    proofs: { claimed: 1, confirmed: 1 },
  });
});

it("fails on another tree and on other conflicts, and sees a proposal that differs", async () => {
  const { fix: source, tips } = history;
  const tree = await git(history.path, "rev-parse", "main^{tree}");
  const sibling = await git(history.path, "rev-parse", "picked-1");
  const cases = [
    { source, onto: tips["2.0"], tree },
    {
      source,
      onto: tips["1.0"],
      conflicts: ["notes.txt"],
      maintainer: source,
      siblings: [sibling],
    },
  ];
  await writeFile(
    join(history.root, "cases"),
    cases.map((each) => JSON.stringify(each)).join("\r\n"),
  );
  const { code, stdout, stderr } = await replay("--cases", "cases");

  expect(code).toBe(1);
  expect(stdout).toContain("Wrong trees: 1. Other disagreements: 1.");
  expect(stdout).toMatch(/sibling +1 +0\n/);
  expect(stderr).toContain(
    "git gives conflicts in notes.txt; the bot gives conflicts in src/app.txt",
  );
});

it("refutes prerequisites that do not help, or that are not all needed", async () => {
  const { path, fix, groundwork, tips } = history;
  const judge = await createJudge(path);
  const notes = await git(path, "rev-parse", "topic~1");
  const verdictOn = async (...commits) =>
    (await checkProof(judge, { source: fix, onto: tips["1.0"] }, commits)).verdict;

  expect(await verdictOn(groundwork)).toBe("holds");
  expect(await verdictOn(notes)).toBe("conflicts");
  expect(await verdictOn(notes, groundwork)).toBe("one-to-spare");
});
