import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { checkProof } from "../../bench/replay/proof.js";
import { recognitionOf } from "../../bench/replay/recognition.js";
import { renderWarnings, summariseWarnings } from "../../bench/replay/warnings.js";
import { findBranchCases } from "../../bench/support/find-branch-cases.js";
import { createJudge } from "../../bench/support/judge.js";
import { useHistory } from "../demo/support.js";
import { spawnBackporter } from "../support/bot-process.js";
import { git, temporaryFolder } from "../support/git.js";
import { lines } from "../support/project.js";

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
    warnings: { same: { cases: 1, warned: 0 }, different: { cases: 0 } },
  });
});

it("counts warnings apart by whether the maintainers committed git's pick", () => {
  const warned = (isMaintainersTree, ...holds) => ({
    isMaintainersTree,
    cautions: holds.map((holdsBack) => ({ holdsBack })),
  });
  const results = [warned(true), warned(true, false), warned(false, false, true)];

  expect(renderWarnings(summariseWarnings(results))).toEqual([
    "Warnings where the maintainers committed git's pick: 1 of 2 (50.0%). Held back: 0.",
    "Warnings where the maintainers committed something else: 1 of 1 (100.0%). Held back: 1.",
  ]);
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

/** A clone whose branch 1.x has one commit of each kind, and two that are of none. */
async function releaseBranch() {
  const path = await temporaryFolder();
  const run = (...args) => git(path, ...args);
  async function add(name, message = `Add ${name}`) {
    await writeFile(join(path, name), lines({}, 5, `a longer line of ${name}`));
    await run("add", ".");
    await run("commit", "--quiet", "--message", message);
    return run("rev-parse", "HEAD");
  }
  await run("init", "--quiet", "--initial-branch=main");
  const start = await add("start");
  const ids = {};
  for (const name of ["picked", "untraced", "reverted", "missing", "rewritten", "restored"])
    ids[name] = await add(name);

  await run("switch", "--quiet", "--create", "1.x", start);
  await add("rewritten", "Bring the same lines in other words");
  await run("cherry-pick", "-x", ids.restored);
  await run("revert", "--no-edit", "HEAD");
  await run("revert", "--no-edit", "HEAD");
  await run("cherry-pick", "-x", ids.picked);
  await run("cherry-pick", ids.untraced);
  await run("cherry-pick", "-x", ids.reverted);
  await run("revert", "--no-edit", "HEAD");
  await run("switch", "--quiet", "main");
  const ask = (...args) =>
    spawnBackporter(["--repo", ".", ...args], { cwd: path, script, env: { INIT_CWD: path } })
      .exited;
  return { path, run, ask, ids, tip: await run("rev-parse", "1.x") };
}

it("finds each kind of question to a release branch, saves them, and scores the answers", async () => {
  const { path, run, ask, ids, tip } = await releaseBranch();
  const brought = async (kind, distance) => {
    const maintainer = await run("rev-parse", `1.x~${distance}`);
    return { kind, source: ids[kind], tip, maintainer, distance };
  };
  expect(await ask("--branches", "--save", "cases")).toMatchObject({ code: 0 });
  const saved = (await readFile(join(path, "cases"), "utf8")).trim().split("\n");
  expect(saved.map((line) => JSON.parse(line))).toEqual([
    await brought("picked", 3),
    await brought("untraced", 2),
    await brought("reverted", 1),
    { kind: "missing", source: ids.missing, tip },
  ]);

  const { code, stdout, stderr } = await ask("--cases", "cases", "--json");
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  const { total, runs } = JSON.parse(stdout);
  expect(total.branches).toMatchObject({ cases: 4, right: 4, backports: { cases: 2, partial: 0 } });
  expect(runs[0].results.find(({ kind }) => kind === "missing").outcome.kind).toBe("backport");
});

it("takes the last tag of a series where there is no release branch", async () => {
  const { path, run, tip } = await releaseBranch();
  await run("tag", "v1.0.9", "1.x~1");
  await run("tag", "--message", "Release", "v1.0.10", "1.x");
  await run("branch", "--move", "1.x", "topic");
  const cases = await findBranchCases(path, { limit: 10, seed: 1 });

  expect(cases.map(({ onto }) => onto)).toEqual([tip, tip, tip, tip]);
});

it("fails on a missing change that is called done, and on a second pull request", async () => {
  const { path, ask, ids, tip } = await releaseBranch();
  const cases = [
    { kind: "missing", source: ids.picked, tip },
    { kind: "picked", source: ids.missing, tip },
  ];
  await writeFile(join(path, "cases"), cases.map((each) => JSON.stringify(each)).join("\n"));
  const { code, stdout, stderr } = await ask("--cases", "cases");

  expect(code).toBe(1);
  expect(stdout).toMatch(/missing +1 +0 +0 .*Right: 0 of 2/s);
  expect(stderr).toContain('(missing): falsely-found: the bot gives {"kind":"already-present"');
  expect(stderr).toContain("(picked): second-pull");
});

it.each([
  ["picked", "partial", 0, "partial"],
  ["picked", "partial", 1, "second-pull"],
  ["untraced", "conflict", 0, "not-found"],
  [undefined, "partial", 0, "partial"],
  ["missing", "partial", 0, "falsely-partial"],
  ["missing", "conflict", 0, "absent"],
  ["missing", "refused", 0, "no-answer"],
  ["missing", undefined, 0, "no-answer"],
  ["reverted", "reverted", 0, "absent"],
  ["reverted", "retrying", 0, "no-answer"],
  ["reverted", "already-present", 0, "falsely-found"],
])("scores a %s case with a %s row and %i opened as %s", (kind, row, opened, score) => {
  expect(recognitionOf({ kind }, row && { kind: row }, opened)).toBe(score);
});
