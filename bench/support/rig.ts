import { setTimeout as sleep } from "node:timers/promises";
import { settled } from "../../src/tools/demo/observe.js";
import { type Repository, type RequestRecord, Sandbox } from "../../src/tools/sandbox/index.js";
import { type BotProcess, startBotProcess } from "../../test/support/bot-process.js";
import { scratchFolder } from "./scratch.js";

export interface RigOptions {
  /** The server to run: the built bot, or a peer. */
  script: string;
  latencyMs?: number;
  env?: Record<string, string>;
  replicas?: number;
}

/** A sandbox in this process, and the server under test in processes of its own. */
export interface Rig {
  sandbox: Sandbox;
  bots: BotProcess[];
  /** Of a new owner, so the server has neither its objects nor a token for it. */
  newRepository(path: string): Promise<Repository>;
  settled(): Promise<void>;
  /** The requests made for installations since the last call, tokens included. */
  takeRequests(): RequestRecord[];
}

export const NO_WRITE_BUDGET = { WRITES_PER_MINUTE: "0", WRITES_PER_HOUR: "0" };

const PATIENCE_MS = 5 * 60_000;
const POLL_MS = 20;
const LONGEST_POLL_MS = 1000;

export async function withRig<T>(options: RigOptions, use: (rig: Rig) => Promise<T>): Promise<T> {
  const { script, latencyMs = 0, replicas = 1 } = options;
  const sandbox = await Sandbox.start({ latencyMs, parentFolder: scratchFolder("sandbox") });
  const env = { ...sandbox.botEnvironment(), NODE_ENV: "production", ...options.env };
  const bots: BotProcess[] = [];
  const killAll = (): Promise<unknown> => Promise.all(bots.map((bot) => bot.kill()));
  process.prependListener("exit", killAll);
  try {
    while (bots.length < replicas) {
      bots.push(await startBotProcess({ script, env, cwd: scratchFolder("bot") }));
    }
    return await use(assemble(sandbox, bots));
  } finally {
    await killAll();
    process.off("exit", killAll);
    await sandbox.close();
  }
}

/** Fails, where a benchmark would otherwise wait for ever. */
export async function inTime<T>(work: Promise<T>, bots: BotProcess[]): Promise<T> {
  const done = new AbortController();
  const giveUp = sleep(PATIENCE_MS, undefined, { signal: done.signal }).then(() => {
    const logs = bots.map(({ output }) => output.stdout.slice(-2000) + output.stderr).join("\n");
    throw new Error(`The server did not finish in ${PATIENCE_MS / 1000} s. Its log ends:\n${logs}`);
  });
  return Promise.race([work, giveUp]).finally(() => done.abort());
}

function assemble(sandbox: Sandbox, bots: BotProcess[]): Rig {
  let deliveries = 0;
  let owners = 0;
  sandbox.webhooks.target = () => bots[deliveries++ % bots.length]?.webhookUrl ?? "";
  const idle = async (): Promise<void> => {
    while (await isBusy(bots)) await quiet(sandbox);
  };
  return {
    sandbox,
    bots,
    newRepository: (borrowObjectsFrom) =>
      sandbox.createRepository({ owner: `team-${++owners}`, name: "project", borrowObjectsFrom }),
    settled: () => inTime(settled(sandbox, idle), bots),
    takeRequests: () =>
      sandbox.requests.log
        .splice(0)
        .filter(({ login, path }) => login !== undefined || path.endsWith("/access_tokens")),
  };
}

/** Replicas share their queue, so any one speaks for all. */
export async function isBusy([bot]: BotProcess[]): Promise<boolean> {
  const counts = [...((await bot?.metrics()) ?? [])].filter(([name]) =>
    name.includes("_queue_jobs{"),
  );
  return counts.length === 0 || counts.some(([, count]) => count > 0);
}

/** A question costs the server time, so the next waits for a comment or a check, with which a job ends. */
async function quiet({ requests }: Sandbox): Promise<void> {
  for (let waited = 0; waited < LONGEST_POLL_MS; waited += POLL_MS) {
    await sleep(POLL_MS);
    const last = requests.log.at(-1);
    if (last?.kind === "write" && last.end && /\/(comments(\/\d+)?|check-runs)$/.test(last.path))
      return;
  }
}
