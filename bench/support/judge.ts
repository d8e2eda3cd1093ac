import { execFile } from "node:child_process";
import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import pLimit from "p-limit";
import { borrowObjects } from "../../src/tools/sandbox/git/bare.js";
import { scratchFolder } from "./scratch.js";

/** What git makes of a pick: a tree, or the paths that it leaves unmerged. */
export type Verdict = { tree: string } | { conflicts: string[] };

/** Real `git cherry-pick`. Undefined when git cannot tell, as when the copy lacks a file. */
export type Judge = (commits: string[], onto: string) => Promise<Verdict | undefined>;

const ISOLATED = {
  PATH: process.env.PATH,
  GIT_CONFIG_NOSYSTEM: "1",
  GIT_CONFIG_GLOBAL: "/dev/null",
  GIT_COMMITTER_NAME: "bench",
  GIT_COMMITTER_EMAIL: "bench@example.com",
};

/** An index entry's mode, id and stage, and the suffix of a file that git moved out of the way. */
const AROUND_PATH = /^[^\t]*\t|~(HEAD|\w+ \(.*\))$/gs;

/** Git with none of the user's configuration, for folders that a benchmark made. */
export async function git(cwd: string, args: string[], input?: string): Promise<string> {
  const running = promisify(execFile)("git", args, { cwd, env: ISOLATED, maxBuffer: 1 << 28 });
  running.child.stdin?.end(input);
  return (await running).stdout.replace(/\n$/, "");
}

/** It works in a clone of its own, which reads the objects of `path` in place. */
export async function createJudge(path: string): Promise<Judge> {
  const clone = scratchFolder("judge");
  await git(clone, ["init", "--quiet"]);
  await borrowObjects(join(clone, ".git"), path);
  // Attributes are the only files that a merge reads from the work tree.
  await git(clone, ["config", "core.sparseCheckout", "true"]);
  await mkdir(join(clone, ".git/info"), { recursive: true });
  await writeFile(join(clone, ".git/info/sparse-checkout"), ".gitattributes\n");

  const oneAtATime = pLimit(1);
  return (commits, onto) => oneAtATime(pick, clone, commits, onto);
}

async function pick(clone: string, commits: string[], onto: string): Promise<Verdict | undefined> {
  await git(clone, ["reset", "--quiet", "--hard", onto]);
  try {
    for (const commit of commits) await git(clone, ["cherry-pick", "--no-commit", "-m1", commit]);
    return { tree: await git(clone, ["write-tree", "--missing-ok"]) };
  } catch {
    const unmerged = (await git(clone, ["ls-files", "--unmerged", "-z"])).split("\0").slice(0, -1);
    const conflicts = [...new Set(unmerged.map((line) => line.replace(AROUND_PATH, "")))];
    return conflicts.length > 0 ? { conflicts } : undefined;
  }
}
