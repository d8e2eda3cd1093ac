import { execFile } from "node:child_process";

/** Keeps the user's configuration, and any GIT_DIR of theirs, out of the sandbox. */
export function gitEnvironment(gitDir: string): NodeJS.ProcessEnv {
  return {
    PATH: process.env.PATH,
    GIT_DIR: gitDir,
    GIT_CONFIG_NOSYSTEM: "1",
    GIT_CONFIG_GLOBAL: "/dev/null",
    GIT_LITERAL_PATHSPECS: "1",
    LC_ALL: "C",
  };
}

/** Runs git. Status 1 is git's "no" (a conflict, no merge base); anything worse throws. */
export function runGit(gitDir: string, args: string[]): Promise<{ ok: boolean; output: string }> {
  const options = { env: gitEnvironment(gitDir), maxBuffer: 1 << 28 };
  return new Promise((resolve, reject) => {
    execFile("git", args, options, (error, output) => {
      if (error && error.code !== 1) reject(error);
      else resolve({ ok: !error, output });
    });
  });
}

export async function gitLines(gitDir: string, args: string[]): Promise<string[]> {
  const { output } = await runGit(gitDir, args);
  return output.split("\n").filter(Boolean);
}
