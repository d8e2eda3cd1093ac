import { randomUUID } from "node:crypto";
import { type Job as BullJob, createRedisBackend, Queue, Worker } from "bullmq";
import { type Job, keyOf, storedJob } from "./job.js";
import { PREFIX, type RedisConnection } from "./redis-connection.js";
import { type Claim, ClaimLostError, type QueueDepth } from "./store.js";

/**
 * One installation's jobs, as a BullMQ queue of their own. In a shared queue, the jobs of an
 * installation that must wait would have to be taken and put back, over and over.
 */
export class RedisLine {
  readonly #connection: RedisConnection;
  readonly #queue: Queue;
  readonly #worker: Worker<unknown>;
  readonly #lockMs: number;

  constructor(installation: number, connection: RedisConnection, lockMs: number) {
    this.#connection = connection;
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
    await this.#queue.add("reconcile", job, {
      deduplication: { id: keyOf(job), replace: true, keepLastIfActive: true },
      removeOnComplete: true,
    });
  }

  async claim(): Promise<Claim | undefined> {
    const token = randomUUID();
    const job: BullJob<unknown> | undefined = await this.#worker.getNextJob(token, {
      block: false,
    });
    if (!job) return undefined;

    // Renewing is also the check: it fails once the lock has run out, or Redis has lost it.
    const confirm = async (): Promise<void> => {
      await this.#connection.ready();
      if (!(await job.extendLock(token, this.#lockMs))) throw new ClaimLostError();
    };
    const heartbeat = setInterval(() => {
      if (this.#worker.closing) clearInterval(heartbeat);
      else confirm().catch(() => {});
    }, this.#lockMs / 5).unref();
    const settle = async (move: () => Promise<unknown>): Promise<void> => {
      clearInterval(heartbeat);
      await confirm();
      await move();
    };
    return {
      stored: job.data,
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
    await Promise.all([this.#worker.close(true), this.#queue.close()]);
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
    const heldKey = this.#queue.toKey(`dn:${job.deduplicationId}`);
    const held = await this.#connection.client.hget(heldKey, "data");
    const next = storedJob.safeParse(held && JSON.parse(held));
    if (next.success) await this.add(next.data);
  }
}
