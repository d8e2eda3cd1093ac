import { execFile } from "node:child_process";
import { LimitExceeded, MERGE_LIMITS, mebibytes } from "./limits.js";

export interface GitResult {
  status: number;
  stdout: Buffer;
  stderr: string;
}

const MAX_OUTPUT_BYTES = 64 * 1024 * 1024;

// Git inherits nothing else: no home, so no user configuration, and none of our secrets.
const ISOLATED = {
  LC_ALL: "C",
  GIT_CONFIG_NOSYSTEM: "1",
  GIT_CONFIG_GLOBAL: "/dev/null",
  GIT_ATTR_NOSYSTEM: "1",
  GIT_ALLOW_PROTOCOL: "",
  GIT_TERMINAL_PROMPT: "0",
};

/** Runs git with no configuration, hooks or credentials, within the limits of one merge. */
export function runGit(
  args: string[],
  cwd: string,
  variables: Record<string, string>,
): Promise<GitResult> {
  const [command, commandArgs] = withMemoryCap(["-c", "core.hooksPath=/dev/null", ...args]);
  const options = {
    cwd,
    env: { PATH: process.env.PATH, ...ISOLATED, ...variables },
    encoding: "buffer",
    maxBuffer: MAX_OUTPUT_BYTES,
    signal: AbortSignal.timeout(MERGE_LIMITS.seconds * 1000),
    killSignal: "SIGKILL",
  } as const;

  return new Promise((resolve, reject) => {
    execFile(command, commandArgs, options, (error, stdout, errorOutput) => {
      const stderr = errorOutput.toString();
      const status = error ? error.code : 0;
      if (error?.name === "AbortError") {
        reject(new LimitExceeded(`The merge ran past the limit of ${MERGE_LIMITS.seconds} s.`));
      } else if (error && /out of memory|cannot allocate memory/i.test(stderr)) {
        const limit = mebibytes(MERGE_LIMITS.memoryBytes);
        reject(new LimitExceeded(`The merge needs more memory than the limit of ${limit}.`));
      } else if (typeof status === "number") {
        resolve({ status, stdout, stderr });
      } else {
        reject(error);
      }
    });
  });
}

/** Only Linux enforces the cap. The arguments reach the shell as arguments, never as script. */
function withMemoryCap(args: string[]): [command: string, args: string[]] {
  if (process.platform !== "linux") return ["git", args];
  // Setting it fails where the host's own cap is lower, which is then the one that holds.
  const script = `ulimit -v ${MERGE_LIMITS.memoryBytes / 1024} 2>/dev/null; exec git "$@"`;
  return ["/bin/sh", ["-c", script, "git", ...args]];
}
