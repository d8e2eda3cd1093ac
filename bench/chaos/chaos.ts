import { setTimeout as sleep } from "node:timers/promises";
import { type RedisServer, startRedis } from "../../test/support/redis.js";
import type { Queue } from "../support/queues.js";
import { NO_WRITE_BUDGET, withRig } from "../support/rig.js";
import { scratchFolder } from "../support/scratch.js";
import { BadNetwork, type NetworkCounts } from "./bad-network.js";
import { DOWN_MS, Fleet } from "./fleet.js";
import { isAnswered, makeRequest, type Plan, planRequests, type Request } from "./requests.js";
import { type Findings, verify } from "./verify.js";

export interface ChaosOptions {
  queue: Queue;
  script: string;
  count: number;
  kills: number;
  seed: number;
  env?: Record<string, string>;
}

export interface ChaosResult extends Findings, NetworkCounts {
  requests: number;
  kills: number;
  redisRestarts: number;
  /** False when the wait for the bot was given up. */
  cameToRest: boolean;
  log: string;
}

const REPLICAS = { embedded: 1, redis: 3 };
const LATENCY_MS = 20;
/** New requests wait for answers beyond this, so that they keep coming until the last kill. */
const MOST_UNANSWERED = 100;
/** Longer than the bot's longest pause between two readings of the delivery log. */
const PATIENCE_MS = 6 * 60_000;
const POLL_MS = 200;

export async function runChaos(options: ChaosOptions): Promise<ChaosResult> {
  const { queue, script, count, kills, seed } = options;
  const redis = queue === "redis" ? await startRedis() : undefined;
  const env = {
    ...NO_WRITE_BUDGET,
    DATA_DIR: scratchFolder("data"),
    ...(redis && { REDIS_URL: redis.url }),
    ...options.env,
  };
  const setUp = { script, env, replicas: REPLICAS[queue], latencyMs: LATENCY_MS };
  return withRig(setUp, async (rig) => {
    rig.sandbox.requests.enabled = false;
    const plans = await planRequests(rig.sandbox, count, seed);
    const fleet = new Fleet(rig, script, env, seed);
    const network = new BadNetwork(rig.sandbox, seed);
    const storm = new Storm(fleet, network, redis);
    const cameToRest = await storm.run(plans, kills).finally(() => network.stop());
    return {
      ...(await verify(storm.requests)),
      ...network.counts(),
      requests: storm.requests.length,
      kills: fleet.kills,
      redisRestarts: storm.redisRestarts,
      cameToRest,
      log: fleet.log(),
    };
  }).finally(redis?.stop);
}

/** Makes the requests in rounds, each but the first with a kill. */
class Storm {
  readonly requests: Request[] = [];
  redisRestarts = 0;
  readonly #fleet: Fleet;
  readonly #network: BadNetwork;
  readonly #redis: RedisServer | undefined;
  #unanswered: Request[] = [];

  constructor(fleet: Fleet, network: BadNetwork, redis: RedisServer | undefined) {
    this.#fleet = fleet;
    this.#network = network;
    this.#redis = redis;
  }

  /** Gives whether the bot came to rest. */
  async run(plans: Plan[], kills: number): Promise<boolean> {
    const startOf = (round: number): number => Math.round((plans.length * round) / (kills + 1));
    for (let round = 0; round <= kills; round++) {
      const [wentOn] = await Promise.all([
        this.#ask(plans.slice(startOf(round), startOf(round + 1))),
        round > 0 && this.#fleet.crashOne(),
        round === Math.ceil(kills / 2) && this.#crashRedis(),
      ]);
      if (!wentOn) return false;
    }
    return this.#until(
      async () =>
        this.#unanswered.length === 0 &&
        (await this.#network.isQuiet()) &&
        (await this.#fleet.isIdle()) &&
        // The last job may have caused one more event.
        (await this.#network.isQuiet()),
    );
  }

  async #ask(plans: Plan[]): Promise<boolean> {
    const asking: Promise<void>[] = [];
    for (const plan of plans) {
      if (!(await this.#until(() => this.#unanswered.length < MOST_UNANSWERED))) return false;
      const { asked, ...request } = await makeRequest(plan);
      asking.push(asked);
      this.requests.push(request);
      this.#unanswered.push(request);
    }
    await Promise.all(asking);
    return true;
  }

  async #crashRedis(): Promise<void> {
    if (!this.#redis) return;
    await this.#redis.kill();
    await sleep(DOWN_MS);
    await this.#redis.restart();
    this.redisRestarts += 1;
  }

  /** False if that takes too long. */
  async #until(isDone: () => boolean | Promise<boolean>): Promise<boolean> {
    for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await sleep(POLL_MS)) {
      this.#fleet.check();
      if (await isDone()) return true;
      this.#unanswered = this.#unanswered.filter((request) => !isAnswered(request));
    }
    return false;
  }
}
