import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { InstallationError } from "../../src/github/errors.js";
import {
  fateAfter,
  fateAfterCrashes,
  isLastTry,
  DEFAULT_RETRY_POLICY as policy,
} from "../../src/queue/retry.js";
import { job } from "./support.js";

const DAY = 24 * 3_600_000;
const NOW = 100 * DAY;

beforeEach(() => void vi.useFakeTimers({ now: NOW }));
afterEach(() => void vi.useRealTimers());

it.each([
  [0, 1],
  [1, 2],
  [2, 4],
  [9, 512],
  [10, 900],
  [2000, 900],
])("after %i failures, pauses for up to %i s", (failures, seconds) => {
  const fate = fateAfter(new Error(), job(1, 1, { failures }), policy);
  if (fate.kind !== "failed") return expect.unreachable();
  expect(fate.job.failures).toBe(failures + 1);
  expect(fate.dueAt - NOW).toBeGreaterThanOrEqual(seconds * 750);
  expect(fate.dueAt - NOW).toBeLessThanOrEqual(seconds * 1000);
});

it("asks for an explanation from the twelfth attempt on", () => {
  const tries = [10, 11, 50].map((failures) => isLastTry(job(1, 1, { failures }), policy));
  expect(tries).toEqual([false, true, true]);
});

it.each([
  ["an installation that is not found once", new InstallationError("removed"), 0, 0, "failed"],
  ["a removed installation", new InstallationError("removed"), 0, 3, "dropped"],
  ["a suspension", new InstallationError("suspended"), 29, 0, "suspended"],
  ["a long suspension", new InstallationError("suspended"), 31, 0, "dropped"],
  ["weeks of failures", new Error(), 29, 2000, "failed"],
  ["a month of failures", new Error(), 31, 2000, "dropped"],
  ["the first failure after a month switched off", new Error(), 31, 0, "failed"],
])("judges %s", (_, error, days, failures, kind) => {
  const old = job(1, 1, { failures, requestedAt: NOW - days * DAY });
  expect(fateAfter(error, old, policy).kind).toBe(kind);
});

it("excuses two crashes, then pauses once for each, ever longer, and uses up no attempt", () => {
  expect([0, 1, 2].map((crashes) => fateAfterCrashes(crashes, job(1), policy))).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
  for (const [crashes, seconds] of [
    [3, 4],
    [4, 16],
    [12, 4 ** 10],
  ]) {
    const fate = fateAfterCrashes(crashes, job(1), policy);
    expect(fate).toMatchObject({ kind: "crashed", job: { failures: 0 } });
    expect(fate.dueAt - NOW).toBeGreaterThanOrEqual(seconds * 750);
    expect(fate.dueAt - NOW).toBeLessThanOrEqual(seconds * 1000);
    expect(fateAfterCrashes(crashes, fate.job, policy)).toBeUndefined();
    expect(fateAfterCrashes(crashes + 1, fate.job, policy)).toBeDefined();
  }
  expect(fateAfterCrashes(13, job(1), policy)).toMatchObject({ kind: "dropped" });
});
