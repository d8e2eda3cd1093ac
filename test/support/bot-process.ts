import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { join, relative } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath, pathToFileURL } from "node:url";

const TSX = pathToFileURL(createRequire(import.meta.url).resolve("tsx")).href;
const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const MAIN = join(ROOT, "src/cli/main.ts");

export interface ProcessOptions {
  /** The whole environment, besides PATH. GitHub is a closed loopback port unless it says more. */
  env?: Record<string, string>;
  /** A folder of the test's own, so that a developer's .env is never read. */
  cwd: string;
  /** In place of the command line's source. */
  script?: string;
}

/** Under vitest, compile.ts has made a copy of the scripts in src/ and test/ that needs no loader. */
function nodeArguments(script: string) {
  if (!script.endsWith(".ts")) return [script];
  const folder = process.env.COMPILED_SCRIPTS;
  const compiled = folder && join(folder, relative(ROOT, script).replace(/\.ts$/, ".js"));
  // A test's process ends before optimised code would repay its making.
  return compiled && existsSync(compiled) ? ["--no-opt", compiled] : ["--import", TSX, script];
}

/** Runs `backporter ...args` as a real process. */
export function spawnBackporter(args: string[], { env, cwd, script = MAIN }: ProcessOptions) {
  const child = spawn(process.execPath, [...nodeArguments(script), ...args], {
    cwd,
    env: { PATH: process.env.PATH, GHE_HOST: "127.0.0.1:1", PORT: "0", ...env },
    stdio: ["ignore", "pipe", "pipe"],
  });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  let ended = false;
  const exited = once(child, "close").then(([code]) => {
    ended = true;
    return { code: code as number | null, ...output };
  });

  return {
    pid: child.pid,
    output,
    exited,
    /** Resolves when the process has ended. */
    kill(signal: NodeJS.Signals = "SIGKILL") {
      child.kill(signal);
      return exited;
    },
    /** The first match in its standard output, once there is one. */
    async printed(pattern: RegExp) {
      for (;;) {
        const match = pattern.exec(output.stdout);
        if (match) return match;
        if (ended) throw new Error(`Ended without ${pattern}:\n${output.stdout}${output.stderr}`);
        await sleep(10);
      }
    },
  };
}

export type BotProcess = Awaited<ReturnType<typeof startBotProcess>>;

/** `backporter serve`, once it listens. */
export async function startBotProcess(options: ProcessOptions) {
  const bot = spawnBackporter(["serve"], options);
  const [, url = ""] = await bot.printed(/Listening on (http:\/\/[\w.]+:\d+)/);

  /** Each series by its name and labels, as in `backporter_queue_jobs{state="waiting"}`. */
  async function metrics() {
    const lines = (await (await fetch(`${url}/metrics`)).text()).matchAll(/^(\w.*) (\S+)$/gm);
    return new Map([...lines].map(([, series = "", value]) => [series, Number(value)]));
  }

  return {
    ...bot,
    url,
    webhookUrl: `${url}/api/github/webhooks`,
    metrics,
    /** Resolves when the queue answers, and no replica has a job left. */
    async idle() {
      for (;;) {
        const counts = [...(await metrics())].filter(([series]) => /_queue_jobs\{/.test(series));
        if (counts.length > 0 && counts.every(([, count]) => count === 0)) return;
        await sleep(50);
      }
    },
  };
}
