import fc from "fast-check";
import { afterEach, expect, it, vi } from "vitest";
import { RateLimitError } from "../../src/github/errors.js";
import { Budget, writeLimits } from "../../src/queue/budget.js";
import { range, storage } from "./support.js";

afterEach(() => void vi.useRealTimers());

async function ledger() {
  return (await (await storage("sqlite")).open()).ledger;
}

it("lets a burst through, refuses the write after it, and still permits reads", async () => {
  vi.useFakeTimers({ toFake: ["Date"] });
  const budget = new Budget(await ledger(), writeLimits(80, 500));
  await Promise.all(range(80).map(() => budget.admit(1, "write")));
  await expect(budget.admit(1, "write")).rejects.toMatchObject({ retryAt: Date.now() + 61_000 });
  await budget.admit(1, "read");
  expect(await budget.leastRemaining()).toEqual([
    { name: "minute", remaining: 0 },
    { name: "hour", remaining: 420 },
  ]);
});

it("waits in place for a short pause, and throws for a long one", async () => {
  const budget = new Budget(await ledger(), []);
  const until = Date.now() + 100;
  await budget.pause(1, until);
  await budget.admit(1, "read");
  expect(Date.now()).toBeGreaterThanOrEqual(until);
  await budget.pause(1, Date.now() + 60_000);
  await expect(budget.admit(1, "read")).rejects.toThrow(RateLimitError);
});

it("starts a job under a limit that is below a job's need, one at a time", async () => {
  const budget = new Budget(await ledger(), writeLimits(2, 0));
  expect(await budget.startAt(1, 0)).toBe(0);
  expect(await budget.startAt(1, 1)).toBe(Infinity);
});

it("permits a write exactly when every sliding window has room", async () => {
  vi.useFakeTimers({ toFake: ["Date"] });
  const limits = [
    { name: "short", ms: 30_000, writes: 3 },
    { name: "long", ms: 200_000, writes: 8 },
  ];
  const budget = new Budget(await ledger(), limits);
  let installation = 0;
  const property = fc.asyncProperty(
    fc.array(fc.nat(6), { minLength: 20, maxLength: 40 }),
    async (gaps) => {
      installation += 1;
      const sent: number[] = [];
      for (const gap of gaps) {
        vi.setSystemTime(Date.now() + gap * 5000);
        const hasRoom = limits.every(
          ({ ms, writes }) => sent.filter((at) => at > Date.now() - ms).length < writes,
        );
        const [result] = await Promise.allSettled([budget.admit(installation, "write")]);
        expect(result.status).toBe(hasRoom ? "fulfilled" : "rejected");
        if (hasRoom) sent.push(Date.now());
      }
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 15 });
});

it("doubles the pause while GitHub refuses and names no time, and starts anew after calm", async () => {
  vi.useFakeTimers({ toFake: ["Date"] });
  const budget = new Budget(await ledger(), []);
  async function minutesPaused(installation = 1, namedTime?: number) {
    // Two requests are refused together.
    for (const _ of range(2)) await budget.backOff(installation, new RateLimitError(namedTime));
    const pauseMs = (await budget.startAt(installation, 0)) - Date.now();
    vi.advanceTimersByTime(pauseMs);
    return pauseMs / 60_000;
  }
  const pauses = [];
  for (const _ of range(8)) pauses.push(await minutesPaused());
  expect(pauses).toEqual([1, 2, 4, 8, 16, 32, 60, 60]);
  expect([await minutesPaused(2), await minutesPaused(1, Date.now() + 180_000)]).toEqual([1, 3]);
  vi.advanceTimersByTime(600_000);
  expect(await minutesPaused()).toBe(1);
});
