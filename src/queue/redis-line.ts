import { randomUUID } from "node:crypto";
import { type Job as BullJob, createRedisBackend, Queue, Worker } from "bullmq";
import { type Job, keyOf, storedJob } from "./job.js";
import { mergeJobs } from "./merge-jobs.js";
import { type Lease, LeaseLostError, type QueueDepth } from "./queue.js";
import { RedisAdditions } from "./redis-additions.js";
import { PREFIX, type RedisConnection } from "./redis-connection.js";

/**
 * One installation's jobs, as a BullMQ queue of their own. In a shared queue, the jobs of an
 * installation that must wait would have to be taken and put back, over and over.
 */
export class RedisLine {
  readonly #connection: RedisConnection;
  readonly #queue: Queue;
  readonly #worker: Worker<unknown>;
  readonly #additions: RedisAdditions;
  readonly #lockMs: number;
  #isClosed = false;

  constructor(installation: number, connection: RedisConnection, lockMs: number) {
    this.#connection = connection;
    this.#additions = new RedisAdditions(installation, connection);
    this.#lockMs = lockMs;
    const name = `installation-${installation}`;
    const shared = {
      connection: connection.client,
      prefix: PREFIX,
      // Either would leave the line broken for good, were Redis away at this moment.
      skipVersionCheck: true,
      skipWaitingForReady: true,
    };
    this.#queue = new Queue(name, { ...shared, streams: { events: { maxLen: 1 } } });
    this.#worker = new Worker(
      name,
      null,
      {
        ...shared,
        lockDuration: lockMs,
        stalledInterval: Math.ceil(lockMs / 10),
        maxStalledCount: Number.MAX_SAFE_INTEGER,
      },
      // Jobs are fetched by hand, so the worker needs no blocking connection of its own.
      (queueName, options) => createRedisBackend(queueName, options),
    );
    // The connection logs its own errors, and each call reports its own.
    this.#queue.on("error", () => {});
    this.#worker.on("error", () => {});
    void this.#worker.startStalledCheckTimer();
  }

  async add(job: Job): Promise<void> {
    const key = keyOf(job);
    // A webhook waits for each round trip, so these two share one.
    const [added, queued] = await Promise.all([this.#recordAddition(job), this.#queuedData(key)]);
    await this.#enqueue(key, mergeJobs(queued, added));
  }

  async lease(): Promise<Lease | undefined> {
    const token = randomUUID();
    const job: BullJob<unknown> | undefined = await this.#worker.getNextJob(token, {
      block: false,
    });
    if (!job) return undefined;
    const stored = await this.#takeAddition(job);

    // Renewing is also the check: it fails once the lock has run out, or Redis has lost it.
    const confirm = async (): Promise<void> => {
      await this.#connection.ready();
      if (!(await job.extendLock(token, this.#lockMs))) throw new LeaseLostError();
    };
    const heartbeat = setInterval(() => {
      if (this.#isClosed) clearInterval(heartbeat);
      else confirm().catch(() => {});
    }, this.#lockMs / 5).unref();
    const settle = async (move: () => Promise<unknown>): Promise<void> => {
      clearInterval(heartbeat);
      await confirm();
      await move();
    };
    return {
      stored,
      crashes: job.stalledCounter,
      confirm,
      complete: () => settle(() => job.moveToCompleted(null, token, false)),
      postpone: (dueAt, stored) => settle(() => this.#postpone(job, token, dueAt, stored)),
      release: () => settle(() => job.moveToWait(token)),
    };
  }

  async count(): Promise<Omit<QueueDepth, "oldestRequestedAt">> {
    const counts = await this.#queue.getJobCounts("wait", "active", "delayed");
    return {
      waiting: counts.wait ?? 0,
      running: counts.active ?? 0,
      postponed: counts.delayed ?? 0,
    };
  }

  async oldestRequestedAt(): Promise<number> {
    const [first] = await this.#queue.getWaiting(0, 0);
    return storedJob.safeParse(first?.data).data?.requestedAt ?? Number.POSITIVE_INFINITY;
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all([this.#worker.close(true), this.#queue.close()]);
  }

  async #recordAddition(job: Job): Promise<Job> {
    for (let expected: string | undefined; ; ) {
      const merged = mergeJobs(expected && JSON.parse(expected), job);
      const next = JSON.stringify(merged);
      const found = await this.#additions.compareAndSwap(keyOf(job), expected, next);
      if (found === expected) return merged;
      expected = found;
    }
  }

  async #queuedData(key: string): Promise<unknown> {
    const id = await this.#queue.getDeduplicationJobId(key);
    return id ? (await this.#queue.getJob(id))?.data : undefined;
  }

  async #enqueue(key: string, data: unknown): Promise<void> {
    await this.#queue.add("reconcile", data, {
      deduplication: { id: key, replace: true, keepLastIfActive: true },
      removeOnComplete: true,
    });
  }

  /** Makes what was last added the job's data, and gives that data. */
  async #takeAddition(job: BullJob<unknown>): Promise<unknown> {
    const key = job.deduplicationId ?? "";
    const own = JSON.stringify(job.data);
    const addition = await this.#additions.compareAndSwap(key, own, undefined);
    if (!addition || addition === own) return job.data;
    const data = withAddition(job.data, addition);
    await job.updateData(data);
    // One that was added meanwhile stays, and gets a pass of its own.
    await this.#additions.compareAndSwap(key, addition, undefined);
    return data;
  }

  async #postpone(
    job: BullJob<unknown>,
    token: string,
    dueAt: number,
    stored: unknown,
  ): Promise<void> {
    await job.updateData(stored);
    await job.moveToDelayed(dueAt, token);
    // BullMQ holds back a job that was added in mid-run until this one completes. Add it now.
    const key = job.deduplicationId ?? "";
    const addition = await this.#additions.get(key);
    if (addition) await this.#enqueue(key, withAddition(stored, addition));
  }
}

/** What a newer release added is kept as it is. */
function withAddition(stored: unknown, addition: string): unknown {
  const added: unknown = JSON.parse(addition);
  const job = storedJob.loose().safeParse(added).data;
  return job ? mergeJobs(stored, job) : added;
}
