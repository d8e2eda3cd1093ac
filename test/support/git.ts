import { execFile } from "node:child_process";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { onTestFinished } from "vitest";

const run = promisify(execFile);

export const GIT_ENV = {
  PATH: process.env.PATH,
  GIT_CONFIG_NOSYSTEM: "1",
  GIT_CONFIG_GLOBAL: "/dev/null",
  GIT_AUTHOR_NAME: "maintainer",
  GIT_AUTHOR_EMAIL: "maintainer@example.com",
  GIT_COMMITTER_NAME: "maintainer",
  GIT_COMMITTER_EMAIL: "maintainer@example.com",
};

export async function git(cwd, ...args) {
  const { stdout } = await run("git", args, { cwd, env: GIT_ENV, maxBuffer: 2 ** 28 });
  return stdout.replace(/\n$/, "");
}

/** Removed when the test ends. */
export async function temporaryFolder() {
  const folder = await mkdtemp(join(tmpdir(), "backporter-test-"));
  onTestFinished(() => rm(folder, { recursive: true, force: true }));
  return folder;
}

export function treeOf(repo, revision) {
  return git(repo.gitDir, "rev-parse", `${revision}^{tree}`);
}

/** The judge: `git cherry-pick -x` in a real work tree. Gives the tree, or the unmerged paths. */
export async function gitPick(repo, onto, ...args) {
  const clone = await temporaryFolder();
  await git(clone, "clone", "--quiet", "--shared", "--no-checkout", repo.gitDir, ".");
  await git(clone, "checkout", "--quiet", "--force", "--detach", repo.oidOf(onto));
  try {
    await git(clone, "cherry-pick", "-x", "--keep-redundant-commits", ...args);
  } catch (error) {
    if (error.code !== 1) throw error;
    const unmerged = await git(clone, "diff", "--name-only", "--diff-filter=U", "-z");
    // Git moves a file that is in a directory's way aside, and adds its side's name.
    const paths = unmerged.split("\0").map((path) => path.replace(/~(HEAD|\w+ \(.*\))$/s, ""));
    return { conflicts: [...new Set(paths.filter(Boolean))].sort() };
  }
  const [tree, message] = await Promise.all([
    git(clone, "rev-parse", "HEAD^{tree}"),
    git(clone, "log", "-1", "--format=%B"),
  ]);
  return { tree, message };
}
