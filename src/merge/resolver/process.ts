import { type ChildProcess, spawn } from "node:child_process";
import { mebibytes } from "../limits.js";
import type { Failure } from "./answer.js";
import { RESOLVER_LIMITS } from "./limits.js";
import { onExit } from "./on-exit.js";

export interface Invocation {
  program: string;
  args: string[];
  cwd: string;
  env: Record<string, string | undefined>;
  seconds: number;
}

const HAS_GROUPS = process.platform !== "win32";
const ERROR_BYTES_KEPT = 16 * 1024;
/** A daemon that left the group may hold the pipes open for good. */
const PIPE_GRACE_MS = 500;

/** Runs a program with no shell, and then ends all that it started. No `failure` means exit code 0. */
export function runProcess({
  program,
  args,
  seconds,
  ...options
}: Invocation): Promise<{ failure: Failure | undefined; stderr: string }> {
  return new Promise((resolve) => {
    const child = spawn(program, args, {
      ...options,
      stdio: ["ignore", "pipe", "pipe"],
      detached: HAS_GROUPS,
    });
    let failure: Failure | undefined;
    let stderr = Buffer.alloc(0);
    let printed = 0;
    const stop = (cause: Failure): void => {
      failure ??= cause;
      killGroup(child);
    };
    const forget = onExit(() => killGroup(child));
    let timer = setTimeout(
      () => stop({ kind: "timed-out", reason: `ran past the limit of ${seconds} s` }),
      seconds * 1000,
    );

    const count = (chunk: Buffer): void => {
      printed += chunk.length;
      const limit = RESOLVER_LIMITS.printedBytes;
      if (printed > limit) stop({ kind: "failed", reason: `printed over ${mebibytes(limit)}` });
    };
    // The pipes are missing if the system had no file descriptors left for them.
    child.stdout?.on("data", count);
    child.stderr?.on("data", (chunk: Buffer) => {
      count(chunk);
      stderr = Buffer.concat([stderr, chunk]).subarray(-ERROR_BYTES_KEPT);
    });
    child.on("error", (error) => stop(notStarted(error)));
    child.on("exit", (code, signal) => {
      const reason = signal ? `was ended by ${signal}` : `exited with ${code}`;
      if (code !== 0) failure ??= { kind: "failed", reason };
      killGroup(child);
      clearTimeout(timer);
      timer = setTimeout(() => {
        child.stdout.destroy();
        child.stderr.destroy();
      }, PIPE_GRACE_MS);
    });
    child.on("close", () => {
      clearTimeout(timer);
      forget();
      resolve({ failure, stderr: stderr.toString() });
    });
  });
}

/** Only the error's code is used, since its message can quote the arguments. */
export function notStarted(error: unknown): Failure {
  const code = error instanceof Error && "code" in error ? String(error.code) : "unknown error";
  return { kind: "not-started", reason: `could not be run (${code})` };
}

function killGroup({ pid }: ChildProcess): void {
  if (pid === undefined) return;
  try {
    process.kill(HAS_GROUPS ? -pid : pid, "SIGKILL");
  } catch {
    // Every process of the group has ended already.
  }
}
