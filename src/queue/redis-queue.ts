import { randomUUID } from "node:crypto";
import type { Redis } from "ioredis";
import type { Logger } from "pino";
import { SettingsError } from "../config/environment-error.js";
import type { Job } from "./job.js";
import type { JobQueue, Lease, Ledger, QueueDepth } from "./queue.js";
import { PREFIX, RedisConnection } from "./redis-connection.js";
import { RedisLedger } from "./redis-ledger.js";
import { RedisLine } from "./redis-line.js";

/** The installations that have jobs, each with a stamp that changes whenever one is added. */
const INDEX = `${PREFIX}:installations`;
const NOTES = `${PREFIX}:notes`;
const RECORDS = `${PREFIX}:records`;
const ADDED = `${PREFIX}:added`;

const LIST = `redis.call("HSET", KEYS[1], ARGV[1], ARGV[2]) redis.call("PUBLISH", "${ADDED}", ARGV[1])`;
const UNLIST = `if redis.call("HGET", KEYS[1], ARGV[1]) == ARGV[2] then redis.call("HDEL", KEYS[1], ARGV[1]) end`;

/**
 * GitHub ends a request after 10 s. The lock is renewed before each write and lasts longer than
 * that, so a write has landed or failed before another replica can take the job.
 */
const LOCK_MS = 15_000;
const CLOSE_UNUSED_LINE_MS = 60_000;
/** What BullMQ needs. */
const OLDEST_REDIS = 5;

/** The queue that replicas share. */
export class RedisQueue implements JobQueue {
  readonly ledger: Ledger;
  readonly #connection: RedisConnection;
  readonly #lockMs: number;
  readonly #lines = new Map<number, { line: RedisLine; usedAt: number }>();
  #subscriber: Redis | undefined;

  constructor(url: string, log: Pick<Logger, "info" | "warn">, lockMs = LOCK_MS) {
    this.#connection = new RedisConnection(url, log);
    this.#lockMs = lockMs;
    this.ledger = new RedisLedger(this.#connection);
  }

  async add(job: Job): Promise<void> {
    const redis = await this.#connection.ready();
    await this.#line(job.installation).add(job);
    // In this order, so that a sweep cannot unlist the installation between the two steps.
    await redis.eval(LIST, 1, INDEX, job.installation, randomUUID());
  }

  onAdded(listener: (installation: number) => void): void {
    const subscriber = this.#connection.client.duplicate({ autoResubscribe: false });
    subscriber.on("error", () => {});
    const subscribe = async (): Promise<void> => {
      await subscriber.subscribe(ADDED);
      // Catches up on what was announced while this connection was down.
      for (const installation of await this.sweep()) listener(installation);
    };
    subscriber.on("ready", () => subscribe().catch(() => {}));
    subscriber.on("message", (_channel, installation) => listener(Number(installation)));
    this.#subscriber = subscriber;
  }

  async sweep(): Promise<number[]> {
    const redis = await this.#connection.ready();
    const listed = Object.entries(await redis.hgetall(INDEX));
    const found = await Promise.all(
      listed.map(async ([installation, stamp]) => {
        const { waiting, running, postponed } = await this.#line(Number(installation)).count();
        if (waiting + running + postponed === 0) {
          await redis.eval(UNLIST, 1, INDEX, installation, stamp);
        }
        return waiting + postponed > 0 ? [Number(installation)] : [];
      }),
    );
    await this.#closeLines(Date.now() - CLOSE_UNUSED_LINE_MS);
    return found.flat();
  }

  async lease(installation: number): Promise<Lease | undefined> {
    await this.#connection.ready();
    return this.#line(installation).lease();
  }

  async depth(): Promise<QueueDepth> {
    const redis = await this.#connection.ready();
    const listed = await redis.hkeys(INDEX);
    const total = { waiting: 0, running: 0, postponed: 0, oldestRequestedAt: Infinity };
    await Promise.all(
      listed.map(async (installation) => {
        const line = this.#line(Number(installation));
        const [counts, oldest] = await Promise.all([line.count(), line.oldestRequestedAt()]);
        total.waiting += counts.waiting;
        total.running += counts.running;
        total.postponed += counts.postponed;
        total.oldestRequestedAt = Math.min(total.oldestRequestedAt, oldest);
      }),
    );
    return total;
  }

  async readNote(name: string): Promise<string | undefined> {
    const redis = await this.#connection.ready();
    return (await redis.hget(NOTES, name)) ?? undefined;
  }

  async writeNote(name: string, text: string): Promise<void> {
    const redis = await this.#connection.ready();
    await redis.hset(NOTES, name, text);
  }

  async readRecords(topic: string): Promise<Map<string, string>> {
    const redis = await this.#connection.ready();
    return new Map(Object.entries(await redis.hgetall(`${RECORDS}:${topic}`)));
  }

  async writeRecords(topic: string, changes: [string, string | undefined][]): Promise<void> {
    const redis = await this.#connection.ready();
    const hash = `${RECORDS}:${topic}`;
    await Promise.all(
      changes.map(([key, text]) => (text ? redis.hset(hash, key, text) : redis.hdel(hash, key))),
    );
  }

  async check(): Promise<void> {
    await this.checkVersion();
    await this.writeNote("checked", new Date().toISOString());
  }

  /** In place of BullMQ's own check, which does not survive a moment without Redis. */
  async checkVersion(): Promise<void> {
    const info = await (await this.#connection.ready()).info("server");
    const version = /^redis_version:(\S+)/m.exec(info)?.[1] ?? "";
    if (Number.parseInt(version, 10) < OLDEST_REDIS) {
      throw new SettingsError(
        `Redis ${version} is too old. Point REDIS_URL at version ${OLDEST_REDIS} or newer.`,
      );
    }
  }

  /** The settings under which Redis could lose a job. Needs no CONFIG, which hosts often forbid. */
  async risks(): Promise<string[]> {
    const info = await (await this.#connection.ready()).info();
    return [
      ...(/^aof_enabled:0/m.test(info) ? ["appendonly is off"] : []),
      ...(/^maxmemory_policy:(?!noeviction)/m.test(info) ? ["it may evict keys"] : []),
    ];
  }

  async close(): Promise<void> {
    await this.#closeLines(Infinity);
    this.#subscriber?.disconnect();
    this.#connection.client.disconnect();
  }

  #line(installation: number): RedisLine {
    const line =
      this.#lines.get(installation)?.line ??
      new RedisLine(installation, this.#connection, this.#lockMs);
    this.#lines.set(installation, { line, usedAt: Date.now() });
    return line;
  }

  async #closeLines(unusedSince: number): Promise<void> {
    for (const [installation, { line, usedAt }] of this.#lines) {
      if (usedAt >= unusedSince) continue;
      this.#lines.delete(installation);
      await line.close();
    }
  }
}
