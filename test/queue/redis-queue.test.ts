import { setTimeout as sleep } from "node:timers/promises";
import { Queue } from "bullmq";
import { Redis } from "ioredis";
import { describe, expect, it, onTestFinished } from "vitest";
import { LeaseLostError } from "../../src/queue/queue.js";
import type { Run } from "../../src/queue/run.js";
import { skipsRedis } from "../support/redis.js";
import { dispatch, emptied, eventually, job, range, storage } from "./support.js";

describe.skipIf(skipsRedis("the tests of replicas"))("replicas on Redis", () => {
  it("share the work, never run one pull request twice at once, and survive a restart of Redis", async () => {
    const place = await storage("redis", 3000);
    const stores = [await place.open(), await place.open(), await place.open()];
    const writing = new Set<number>();
    const overlaps: number[] = [];
    const workers = new Set<number>();
    const wanted = new Map<number, number>();
    const seen = new Map<number, number | undefined>();
    for (const [index, queue] of stores.entries()) {
      async function work(run: Run) {
        const { pull } = run.job;
        const state = wanted.get(pull);
        await run.permit("write");
        if (writing.has(pull)) overlaps.push(pull);
        writing.add(pull);
        await sleep(30);
        writing.delete(pull);
        workers.add(index);
        seen.set(pull, state);
      }
      dispatch(queue, work, { concurrency: 3 });
    }

    for (const event of range(200)) {
      const pull = (event * 7) % 13;
      wanted.set(pull, event);
      await stores[event % 3]?.add(job(pull));
      if (event === 100) await place.redis?.restart();
    }
    await Promise.all(stores.map(emptied));
    expect(overlaps).toEqual([]);
    expect(seen).toEqual(wanted);
    expect(workers.size).toBe(3);
  });

  it("hear at once of a job that another replica adds", async () => {
    const place = await storage("redis");
    const [listener, adder] = [await place.open(), await place.open()];
    const heard: number[] = [];
    listener.onAdded((installation) => heard.push(installation));
    await place.redis?.restart();
    await eventually(async () => {
      await adder.add(job(1, 7));
      expect(heard).toContain(7);
    });
  });

  it("keep a job for as long as its replica lives", async () => {
    const place = await storage("redis", 1500);
    const [first, second] = [await place.open(), await place.open()];
    await first.add(job(1));
    const lease = await first.lease(1);
    await second.sweep();
    await sleep(2500);
    expect(await second.lease(1)).toBeUndefined();
    await expect(lease?.confirm()).resolves.toBeUndefined();
  });

  it("take the job of a replica that was cut off, which may then neither write nor settle", async () => {
    const place = await storage("redis", 400);
    const [first, second] = [await place.open(), await place.open()];
    await first.add(job(1));
    const lost = await first.lease(1);
    await place.redis?.kill();
    await sleep(500);
    await place.redis?.restart();

    await eventually(async () => expect(await second.lease(1)).toBeDefined());
    await expect(lost?.confirm()).rejects.toThrow(LeaseLostError);
    await expect(lost?.complete()).rejects.toThrow(LeaseLostError);
  });

  it("leave nothing in Redis for each finished job", async () => {
    const place = await storage("redis");
    const queue = await place.open();
    dispatch(queue, async () => {});
    await Promise.all(range(100).map((pull) => queue.add(job(pull))));
    await emptied(queue);
    await queue.sweep();

    const redis = new Redis(place.redis?.url ?? "");
    const keys = await redis.keys("*");
    redis.disconnect();
    const lasting = /^backporter:v1:installation-1:(meta|id|events|marker|stalled|stalled-check)$/;
    expect(keys.filter((key) => !lasting.test(key))).toEqual([]);
  });
});

describe.skipIf(skipsRedis("the tests of job versions"))("a version 1 job on Redis", () => {
  const HOUR = 3_600_000;
  const older = { ...job(1), version: 1 };
  const newer = { ...job(1), version: 2, delivery: "newer" };
  const merged = { ...newer, version: 1 };

  /** Adds it as release 1.0 does, with nothing beside BullMQ's own keys. */
  async function storeWithOlder(options = {}) {
    const place = await storage("redis");
    const connection = new Redis(place.redis?.url ?? "");
    const queue = new Queue("installation-1", { connection, prefix: "backporter:v1" });
    onTestFinished(async () => {
      await queue.close();
      connection.disconnect();
    });
    const deduplication = { id: "R_1#1", replace: true, keepLastIfActive: true };
    await queue.add("reconcile", older, { deduplication, removeOnComplete: true, ...options });
    return place.open();
  }

  it.each([
    ["waits", {}],
    ["is postponed", { delay: HOUR }],
  ])("keeps its version when a newer job is added while it %s", async (_, options) => {
    const queue = await storeWithOlder(options);
    await Promise.all([queue.add(newer), queue.add(newer)]);
    expect((await queue.lease(1))?.stored).toEqual(merged);
    expect(await queue.lease(1)).toBeUndefined();
  });

  it("keeps its version when a newer job is added while it fails", async () => {
    const queue = await storeWithOlder();
    const lease = await queue.lease(1);
    await queue.add(newer);
    await lease?.postpone(Date.now() + HOUR, { ...older, failures: 1 });
    expect((await queue.lease(1))?.stored).toEqual(merged);
  });

  it("keeps its version while it is held behind a running job", async () => {
    const queue = await (await storage("redis")).open();
    await queue.add(newer);
    const lease = await queue.lease(1);
    await Promise.all([queue.add(older), queue.add(newer)]);
    await lease?.complete();
    expect((await queue.lease(1))?.stored).toEqual(merged);
  });

  it("leaves nothing of its version once it has completed", async () => {
    const queue = await storeWithOlder();
    const lease = await queue.lease(1);
    expect(lease?.stored).toEqual(older);
    await lease?.complete();
    await queue.add(newer);
    expect((await queue.lease(1))?.stored).toEqual(newer);
  });
});
