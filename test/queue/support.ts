import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pino } from "pino";
import { onTestFinished, vi } from "vitest";
import { Budget, type WriteLimit } from "../../src/queue/budget.js";
import { Dispatcher } from "../../src/queue/dispatcher.js";
import { type Job, newJob } from "../../src/queue/job.js";
import { openQueue } from "../../src/queue/open-queue.js";
import type { JobQueue } from "../../src/queue/queue.js";
import { DEFAULT_RETRY_POLICY, fateAfter } from "../../src/queue/retry.js";
import type { Run } from "../../src/queue/run.js";
import { startRedis } from "../support/redis.js";

export const silent = pino({ level: "silent" });

export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), "backporter-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export async function redisForTest(options?: Parameters<typeof startRedis>[0]) {
  const redis = await startRedis(options);
  onTestFinished(redis.stop);
  return redis;
}

export function job(pull: number, installation = 1, more: Partial<Job> = {}) {
  const repositoryId = `R_${installation}`;
  return {
    ...newJob({ installation, repositoryId, pull, repository: "o/r", delivery: "d" }),
    ...more,
  };
}

/** Empty storage, which `open` opens again and again, as each start of a server does. */
export async function storage(kind: "sqlite" | "redis", lockMs?: number) {
  const redis = kind === "redis" ? await redisForTest() : undefined;
  const place = { dataDir: temporaryFolder(), redisUrl: redis?.url };
  return {
    redis,
    async open() {
      const queue = await openQueue(place, silent, lockMs);
      onTestFinished(() => queue.close());
      return queue;
    },
  };
}

/** Runs the queue's jobs with `work`, which ends a job by returning and puts it off by throwing. */
export function dispatch(
  queue: JobQueue,
  work: (run: Run) => Promise<unknown>,
  { concurrency = 20, limits = [] as WriteLimit[], firstPauseMs = 5 } = {},
) {
  const policy = { ...DEFAULT_RETRY_POLICY, firstPauseMs };
  const dispatcher = new Dispatcher({
    queue,
    budget: new Budget(queue.ledger, limits),
    concurrency,
    log: silent,
    handler: (run) =>
      work(run).then(
        () => ({ kind: "done" }),
        (error) => fateAfter(error, run.job, policy),
      ),
  });
  dispatcher.start();
  onTestFinished(() => dispatcher.stop(0));
  return dispatcher;
}

export function eventually<T>(check: () => T | Promise<T>) {
  return vi.waitFor(check, { timeout: 60_000, interval: 10 });
}

export function emptied(queue: JobQueue) {
  return eventually(async () => {
    const { waiting, running, postponed } = await queue.depth();
    if (waiting + running + postponed > 0) throw new Error("The queue still has jobs");
  });
}

/** A promise that stays pending until the test opens it. */
export function gate() {
  let open = () => {};
  const opened = new Promise<void>((resolve) => {
    open = resolve;
  });
  return { open, opened };
}

export function range(count: number) {
  return Array.from({ length: count }, (_, index) => index + 1);
}
