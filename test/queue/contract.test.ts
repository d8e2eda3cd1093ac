import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it } from "vitest";
import { RateLimitError } from "../../src/github/errors.js";
import type { Job } from "../../src/queue/job.js";
import { LeaseLostError } from "../../src/queue/queue.js";
import type { Run } from "../../src/queue/run.js";
import { skipsRedis } from "../support/redis.js";
import { dispatch, emptied, eventually, gate, job, range, storage } from "./support.js";

const HOUR = 3_600_000;

describe("the embedded queue", () => contract("sqlite"));
describe.skipIf(skipsRedis("the queue contract on Redis"))("the Redis queue", () =>
  contract("redis"),
);

function contract(kind: "sqlite" | "redis") {
  const open = async () => (await storage(kind)).open();

  describe("its queue", () => {
    it("hands out each installation's jobs in order, and each pull request once", async () => {
      const queue = await open();
      for (const pull of [3, 1, 3, 2, 1]) await queue.add(job(pull));
      await queue.add(job(9, 2));
      expect((await queue.sweep()).sort()).toEqual([1, 2]);

      const pulls = [];
      for (let lease = await queue.lease(1); lease; lease = await queue.lease(1)) {
        pulls.push((lease.stored as Job).pull);
      }
      expect(pulls).toEqual([3, 1, 2]);
      expect(await queue.depth()).toMatchObject({ waiting: 1, running: 3, postponed: 0 });
    });

    it("announces a job only after the records that were sent before it", async () => {
      const queue = await open();
      // Redis can announce the job again, even while the queue closes.
      const read = new Promise((resolve) => queue.onAdded(resolve)).then(() =>
        queue.readRecords("a"),
      );
      await Promise.all([queue.writeRecords("a", [["1", "one"]]), queue.add(job(1))]);
      expect(await read).toEqual(new Map([["1", "one"]]));
    });

    it("keeps records by topic, and deletes one that has no text", async () => {
      const queue = await open();
      await queue.writeRecords("a", [
        ["1", "one"],
        ["2", "two"],
      ]);
      await queue.writeRecords("a:b", [["1", "other"]]);
      await queue.writeRecords("a", [
        ["1", undefined],
        ["2", "again"],
      ]);
      expect([...(await queue.readRecords("a"))]).toEqual([["2", "again"]]);
      expect([...(await queue.readRecords("a:b"))]).toEqual([["1", "other"]]);
    });

    it("keeps the version of an older job that a new event merges into", async () => {
      const queue = await open();
      await queue.add(job(1, 1, { version: 1 }));
      await queue.add(job(1));
      expect((await queue.lease(1))?.stored).toMatchObject({ version: 1 });
    });

    it("makes one more pass of a job that is added while it runs, and not before it ends", async () => {
      const queue = await open();
      await queue.add(job(1));
      const first = await queue.lease(1);
      await Promise.all([queue.add(job(1)), queue.add(job(1, 1, { delivery: "last" }))]);
      expect(await queue.lease(1)).toBeUndefined();

      await first?.complete();
      const second = await queue.lease(1);
      expect(second?.stored).toMatchObject({ delivery: "last" });
      await second?.complete();
      expect(await queue.lease(1)).toBeUndefined();
    });

    it("makes a postponed job due now, with fresh attempts, when it is added again", async () => {
      const queue = await open();
      await queue.add(job(1));
      await (await queue.lease(1))?.postpone(Date.now() + HOUR, job(1, 1, { failures: 7 }));
      expect(await queue.lease(1)).toBeUndefined();
      expect(await queue.depth()).toMatchObject({ waiting: 0, running: 0, postponed: 1 });

      await queue.add(job(1));
      expect((await queue.lease(1))?.stored).toMatchObject({ failures: 0 });
      expect(await queue.depth()).toMatchObject({ waiting: 0, running: 1, postponed: 0 });
    });

    it("does not postpone a job that was added again while it failed", async () => {
      const queue = await open();
      await queue.add(job(1));
      const lease = await queue.lease(1);
      await queue.add(job(1));
      await lease?.postpone(Date.now() + HOUR, job(1, 1, { failures: 7 }));
      expect((await queue.lease(1))?.stored).toMatchObject({ failures: 0 });
    });

    it("hands out what was last added for a waiting job, once", async () => {
      const queue = await open();
      for (const delivery of ["first", "last"]) await queue.add(job(1, 1, { delivery }));
      const lease = await queue.lease(1);
      expect(lease?.stored).toMatchObject({ delivery: "last" });
      await lease?.postpone(Date.now() + HOUR, lease.stored);
      expect(await queue.lease(1)).toBeUndefined();
    });

    it("returns a released job to the front", async () => {
      const queue = await open();
      for (const pull of [1, 2]) await queue.add(job(pull));
      await (await queue.lease(1))?.release();
      expect((await queue.lease(1))?.stored).toMatchObject({ pull: 1 });
    });

    it("counts the leases that were never settled, until a job that was put off is added again", async () => {
      const place = await storage(kind, 1000);
      const crashed = await place.open();
      await crashed.add(job(1));
      expect((await crashed.lease(1))?.crashes).toBe(0);
      await crashed.close();

      const queue = await place.open();
      const next = () => eventually(async () => (await queue.lease(1)) ?? Promise.reject());
      await (await next()).release();
      await (await next()).postpone(Date.now(), job(1));
      const lease = await next();
      expect(lease.crashes).toBe(1);
      await lease.postpone(Date.now() + HOUR, job(1));
      await queue.add(job(1));
      expect((await next()).crashes).toBe(0);
    });

    it("tells when the longest-waiting job was requested", async () => {
      const queue = await open();
      expect((await queue.depth()).oldestRequestedAt).toBe(Infinity);
      for (const pull of [1, 2, 3]) await queue.add(job(pull, 1, { requestedAt: pull * 1000 }));
      await queue.lease(1);
      expect((await queue.depth()).oldestRequestedAt).toBe(2000);
    });

    it("keeps jobs, writes, pauses and notes over a restart", async () => {
      const place = await storage(kind);
      const before = await place.open();
      const until = Date.now() + HOUR;
      await before.add(job(1));
      await before.ledger.spend(1, []);
      await before.ledger.pause(2, until);
      await before.ledger.pause(2, until - 1000);
      await before.writeNote("name", "text");
      await before.close();
      await place.redis?.restart();

      const after = await place.open();
      expect((await after.lease(1))?.stored).toMatchObject({ pull: 1 });
      expect(await after.ledger.countWrites(1, 0)).toBe(1);
      expect(await after.ledger.readyAt(2, [])).toBe(until);
      expect(await after.readNote("name")).toBe("text");
      expect(await after.readNote("other")).toBeUndefined();
    });

    it("never overspends, however many ask at once", async () => {
      const { ledger } = await open();
      const bounds = [
        { ms: 60_000, atMost: 29 },
        { ms: HOUR, atMost: 9 },
      ];
      const start = Date.now();
      const answers = await Promise.all(range(40).map(() => ledger.spend(1, bounds)));
      const refusals = answers.filter((readyAt) => readyAt > 0);
      expect(refusals).toHaveLength(30);
      expect(Math.min(...refusals)).toBeGreaterThanOrEqual(start + HOUR);
      expect(Math.max(...refusals)).toBeLessThanOrEqual(Date.now() + HOUR);
      expect(await ledger.spend(2, bounds)).toBe(0);
    });
  });

  describe("its dispatcher", () => {
    it("counts failures, and tries until the job succeeds", async () => {
      const queue = await open();
      const seen: number[] = [];
      dispatch(queue, async ({ job }) => {
        if (seen.push(job.failures) < 4) throw new Error("502");
      });
      await queue.add(job(1));
      await emptied(queue);
      expect(seen).toEqual([0, 1, 2, 3]);
    });

    it("waits out a rate limit, and counts no failure", async () => {
      const queue = await open();
      const runs: { at: number; failures: number }[] = [];
      let until = 0;
      dispatch(queue, async ({ job }) => {
        if (runs.push({ at: Date.now(), failures: job.failures }) > 1) return;
        until = Date.now() + 200;
        throw new RateLimitError(until);
      });
      await queue.add(job(1));
      await emptied(queue);
      expect(runs.map(({ failures }) => failures)).toEqual([0, 0]);
      expect(runs[1]?.at).toBeGreaterThanOrEqual(until);
    });

    it("lets one installation use most slots, and keeps the last for others", async () => {
      const queue = await open();
      const stuck = gate();
      const started: number[] = [];
      dispatch(queue, async ({ job }) => {
        started.push(job.installation);
        if (job.installation < 3) await stuck.opened;
      });
      await Promise.all(range(50).map((pull) => queue.add(job(pull, 1))));
      await eventually(() => expect(started).toHaveLength(18));
      await Promise.all(range(50).map((pull) => queue.add(job(pull, 2))));
      await Promise.all(range(5).map((pull) => queue.add(job(pull, 3))));

      await eventually(() => expect(started.filter((id) => id === 3)).toHaveLength(5));
      expect(started).toHaveLength(18 + 1 + 5);
      stuck.open();
      await emptied(queue);
      expect(started).toHaveLength(105);
    });

    it("gives installations turns", async () => {
      const queue = await open();
      for (const id of [1, 2]) for (const pull of range(4)) await queue.add(job(pull, id));
      const order: number[] = [];
      dispatch(queue, async ({ job }) => order.push(job.installation), { concurrency: 1 });
      await emptied(queue);
      expect(order.join("")).toMatch(/^(12121212|21212121)$/);
    });

    it("starts no job of an installation that is paused or short of writes, but those of others", async () => {
      const queue = await open();
      await queue.ledger.pause(1, Date.now() + HOUR);
      for (const _ of range(5)) await queue.ledger.spend(2, []);
      for (const _ of range(4)) await queue.ledger.spend(3, []);
      for (const id of [1, 2, 3]) await queue.add(job(1, id));
      const started: number[] = [];
      const limits = [{ name: "hour", ms: HOUR, writes: 10 }];
      dispatch(queue, async ({ job }) => started.push(job.installation), { limits });

      await eventually(() => expect(started).toEqual([3]));
      await queue.add(job(1, 4));
      await eventually(() => expect(started).toEqual([3, 4]));
    });

    it("runs each of many jobs once, in order, under a small budget", async () => {
      const queue = await open();
      for (const pull of range(100)) await queue.add(job(pull));
      const started: number[] = [];
      const limits = [{ name: "short", ms: 50, writes: 14 }];
      const start = Date.now();
      async function work(run: Run) {
        started.push(run.job.pull);
        for (const _ of range(6)) await run.permit("write");
      }
      dispatch(queue, work, { limits });
      await emptied(queue);
      expect(started).toEqual(range(100));
      expect(await queue.ledger.countWrites(1, 0)).toBe(600);
      expect(Date.now() - start).toBeGreaterThanOrEqual(Math.floor(599 / 14) * 50);
    });

    it("starts only the jobs that the budget can see through", async () => {
      const queue = await open();
      for (const pull of range(30)) await queue.add(job(pull));
      const ends: string[] = [];
      async function work(run: Run) {
        ends.push("started");
        await sleep(20);
        for (const _ of range(6)) await run.permit("write");
        ends.push("finished");
      }
      dispatch(queue, work, { limits: [{ name: "hour", ms: HOUR, writes: 20 }] });
      await eventually(() => expect(ends.filter((end) => end === "finished")).toHaveLength(3));
      await eventually(async () => expect((await queue.depth()).running).toBe(0));
      expect(ends).toHaveLength(6);
    });

    it("lets running jobs end when it stops, and starts no more", async () => {
      const queue = await open();
      for (const pull of [1, 2]) await queue.add(job(pull));
      const [running, finish] = [gate(), gate()];
      function work() {
        running.open();
        return finish.opened;
      }
      const dispatcher = dispatch(queue, work, { concurrency: 1 });
      await running.opened;
      const stopped = dispatcher.stop(60_000);
      finish.open();
      await stopped;
      expect(await queue.depth()).toMatchObject({ waiting: 1, running: 0 });
    });

    it("keeps a job that outlasts the stop, and permits it nothing more", async () => {
      const place = await storage(kind, 300);
      const before = await place.open();
      await before.add(job(1));
      const runs: Run[] = [];
      const dispatcher = dispatch(before, (run) => new Promise(() => runs.push(run)));
      await eventually(() => expect(runs).toHaveLength(1));
      await dispatcher.stop(1);
      await expect(runs[0]?.permit("write")).rejects.toThrow(LeaseLostError);
      await before.close();

      dispatch(await place.open(), async (run) => runs.push(run));
      await eventually(() => expect(runs.map(({ job }) => job.pull)).toEqual([1, 1]));
    });

    it("permits nothing to a run that has ended", async () => {
      const queue = await open();
      const runs: Run[] = [];
      dispatch(queue, async (run) => runs.push(run));
      await queue.add(job(1));
      await emptied(queue);
      await expect(runs[0]?.permit("write")).rejects.toThrow(LeaseLostError);
    });

    it("keeps a job in a newer format for the release that can read it", async () => {
      const queue = await open();
      await queue.add({ ...job(1), version: 3 as 2 });
      await queue.add(job(2));
      const pulls: number[] = [];
      dispatch(queue, async ({ job }) => pulls.push(job.pull));
      await eventually(async () =>
        expect(await queue.depth()).toMatchObject({ waiting: 0, running: 0, postponed: 1 }),
      );
      expect(pulls).toEqual([2]);
    });
  });
}
