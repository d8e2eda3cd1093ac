import { availableParallelism } from "node:os";
import { hasRedis, startRedis } from "../../test/support/redis.js";
import { columns, milliseconds } from "../support/figures.js";
import type { History } from "../support/histories.js";
import { NO_WRITE_BUDGET, withRig } from "../support/rig.js";
import { backportAll, generateLoad, stageLoad } from "./load.js";
import { cpuOf } from "./process-figures.js";
import { type Bench, LATENCY_MS, type Row } from "./row.js";

const BACKPORTS = 300;
const WARM_UP = 50;

interface Run {
  name: string;
  perSecond: number;
  /** For one backport. */
  cpu: ReturnType<typeof cpuOf>;
}

export async function measureThroughput({ script }: Bench): Promise<Row[]> {
  const history = await generateLoad();
  const embedded = await run("one process, embedded queue", script, history, 1, {});
  const runs = [embedded];
  for (const replicas of hasRedis ? [1, 2] : []) {
    const redis = await startRedis();
    const name = `${replicas === 1 ? "one replica" : "two replicas"}, Redis`;
    runs.push(
      await run(name, script, history, replicas, { REDIS_URL: redis.url }).finally(redis.stop),
    );
  }
  return [
    {
      title: "Throughput with rate limits off",
      target: "at least 10 backports a second on two cores",
      measured: `${embedded.perSecond.toFixed(1)} a second on ${availableParallelism()} cores, which the sandbox shares`,
      isMet: embedded.perSecond >= 10,
      details: [
        ...columns([
          ["", "a second", "CPU each: bot", "its git", "sandbox"],
          ...runs.map(({ name, perSecond, cpu }) => [
            name,
            perSecond.toFixed(1),
            ...[cpu.bot, cpu.git, cpu.sandbox].map(milliseconds),
          ]),
        ]),
        `Generated: ${BACKPORTS} three-file backports labelled at once, timed to the last comment.`,
        ...(hasRedis ? [] : ["Replicas were not measured: redis-server is not installed."]),
      ],
    },
  ];
}

function run(
  name: string,
  script: string,
  history: History,
  replicas: number,
  queue: Record<string, string>,
): Promise<Run> {
  const env = { ...NO_WRITE_BUDGET, ...queue };
  return withRig({ script, latencyMs: LATENCY_MS, replicas, env }, async (rig) => {
    await backportAll(rig, await stageLoad(rig, history, WARM_UP));
    const sources = await stageLoad(rig, history, BACKPORTS);
    const before = cpuOf(rig);
    const ms = await backportAll(rig, sources);
    const after = cpuOf(rig);
    const each = (part: keyof Run["cpu"]): number => (after[part] - before[part]) / BACKPORTS;
    const cpu = { bot: each("bot"), git: each("git"), sandbox: each("sandbox") };
    return { name, perSecond: (1000 * BACKPORTS) / ms, cpu };
  });
}
