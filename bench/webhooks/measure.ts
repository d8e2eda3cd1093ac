import { fork } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { startRedis } from "../../test/support/redis.js";
import { backportAll, stageLoad } from "../speed/load.js";
import { median, type Spread, spreadOf } from "../support/figures.js";
import { type History, TARGET } from "../support/histories.js";
import { git } from "../support/judge.js";
import type { Queue } from "../support/queues.js";
import { opensPull } from "../support/requests.js";
import { NO_WRITE_BUDGET, type Rig, withRig } from "../support/rig.js";
import type { Load, Sent } from "./sender.js";
import { type Staged, stageWebhooks } from "./stage.js";

export interface WebhookOptions {
  queue: Queue;
  script: string;
  history: History;
  rate: number;
  seconds: number;
}

export interface Measurement {
  sent: number;
  medianBytes: number;
  stored: number;
  workedOff: number;
  answerMs: Spread;
  lateMs: Spread;
  backports: { asked: number; right: number; openedUnderLoad: number };
}

export const LATENCY_MS = 100;
export const WARM_UP = 10;
const QUIET_MS = 2000;

export async function measureWebhooks(options: WebhookOptions): Promise<Measurement> {
  const { queue, script, history, rate, seconds } = options;
  const redis = queue === "redis" ? await startRedis() : undefined;
  const env = { ...NO_WRITE_BUDGET, ...(redis && { REDIS_URL: redis.url }) };
  return withRig({ script, env, latencyMs: LATENCY_MS }, async (rig) => {
    await backportAll(rig, await stageLoad(rig, history, WARM_UP));
    const { events, pulls, sources } = await stageWebhooks(rig, history, rate * seconds);
    const webhooks = events.map((event) => ({
      headers: rig.sandbox.webhooks.headersOf(event),
      body: Buffer.from(event.body),
    }));
    const url = rig.bots[0]?.webhookUrl ?? "";
    const { start, answers } = await send({ url, perSecond: rate, webhooks });
    await whileLogging(rig);
    await rig.settled();

    const done = await finishedPulls(rig);
    const openings = rig.takeRequests().filter(opensPull);
    return {
      sent: events.length,
      medianBytes: median(webhooks.map(({ body }) => body.length)),
      stored: answers.filter(({ text }) => text === "200 Stored").length,
      workedOff: pulls.filter(({ repo, number }) => done.has(`${repo.fullName}#${number}`)).length,
      answerMs: spreadOf(answers.map(({ ms }) => ms)),
      lateMs: spreadOf(answers.map(({ lateMs }) => lateMs)),
      backports: {
        asked: sources.size,
        right: await countRightTrees(sources),
        openedUnderLoad: openings.filter((each) => each.start < start + seconds * 1000).length,
      },
    };
  }).finally(redis?.stop);
}

function send(load: Load): Promise<Sent> {
  const sender = fork(new URL("sender.ts", import.meta.url), { serialization: "advanced" });
  return new Promise((resolve, reject) => {
    sender.once("message", resolve).once("error", reject);
    sender.once("disconnect", () => reject(new Error("The sender ended without its results")));
    sender.send(load);
  });
}

/** A long backlog on a slow machine can outlast the rig's time limit, which is meant for a hang. */
async function whileLogging({ bots }: Rig): Promise<void> {
  const logged = (): number => bots.reduce((sum, { output }) => sum + output.stdout.length, 0);
  for (let seen = -1; seen !== logged(); await sleep(QUIET_MS)) seen = logged();
}

/** By pull request, since a job that is added again is logged under the later delivery. */
async function finishedPulls({ bots }: Rig): Promise<Set<string>> {
  // The log is written in the background, so it is whole only once the bot has stopped.
  const ended = await Promise.all(bots.map((bot) => bot.kill("SIGTERM")));
  const log = ended.map(({ stdout }) => stdout).join("");
  const lines = log.matchAll(/"repository":"([^"]+)","pull":(\d+).*"Job done"/g);
  return new Set([...lines].map(([, repository, pull]) => `${repository}#${pull}`));
}

async function countRightTrees(sources: Staged["sources"]): Promise<number> {
  let right = 0;
  for (const [{ repo, number }, tree] of sources) {
    const head = repo.openPullBetween(`backport-${number}-to-${TARGET}`, TARGET)?.headSha;
    if (head && (await git(repo.gitDir, ["rev-parse", `${head}^{tree}`])) === tree) right += 1;
  }
  return right;
}
