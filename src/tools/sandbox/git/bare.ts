import { execFile } from "node:child_process";
import { copyFileSync, existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";

// Refs must stay in files of their own, so nothing may pack them.
const CONFIG = `[core]
	repositoryformatversion = 0
	bare = true
[gc]
	auto = 0
[receive]
	autogc = false
	hideRefs = refs/pull
[uploadpack]
	allowAnySHA1InWant = true
	allowFilter = true
`;

export function createBareRepository(gitDir: string, defaultBranch: string): void {
  mkdirSync(join(gitDir, "objects/info"), { recursive: true });
  mkdirSync(join(gitDir, "refs/heads"), { recursive: true });
  writeFileSync(join(gitDir, "config"), CONFIG);
  writeFileSync(join(gitDir, "HEAD"), `ref: refs/heads/${defaultBranch}\n`);
}

/** Makes the objects of the repository at `path` readable from `gitDir`, with no copy. */
export async function borrowObjects(gitDir: string, path: string): Promise<void> {
  const args = ["-C", path, "rev-parse", "--path-format=absolute", "--git-common-dir"];
  const { stdout } = await promisify(execFile)("git", args).catch((cause: unknown) => {
    throw new Error(`${path} is not a git repository. Give the path of a clone.`, { cause });
  });
  const lender = stdout.replace(/\n$/, "");
  writeFileSync(join(gitDir, "objects/info/alternates"), `${join(lender, "objects")}\n`);
  const shallow = join(lender, "shallow");
  if (existsSync(shallow)) copyFileSync(shallow, join(gitDir, "shallow"));
}
