import { execFile } from "node:child_process";
import { promisify } from "node:util";

/** Runs a git command that only reads, in a repository of the user's. */
export async function readGit(path: string, args: string[]): Promise<string> {
  // In a hook, GIT_DIR and its kin would name another repository than `path`.
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("GIT_"));
  // With no protocol allowed, a partial clone cannot fetch what it lacks.
  const env = { ...Object.fromEntries(inherited), GIT_ALLOW_PROTOCOL: "" };
  const command = ["--no-replace-objects", "-C", path, ...args];
  const { stdout } = await promisify(execFile)("git", command, { env, maxBuffer: 1 << 28 });
  return stdout.replace(/\n$/, "");
}

export async function readGitLines(path: string, args: string[]): Promise<string[]> {
  return (await readGit(path, args)).split("\n").filter(Boolean);
}
