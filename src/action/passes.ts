import { setTimeout as sleep } from "node:timers/promises";
import { reportFailure } from "../backport/comment/last-resort.js";
import type { Observer, Session } from "../backport/common/pass.js";
import { reconcile } from "../backport/reconcile.js";
import { SettingsError } from "../config/environment-error.js";
import { callsForWaiting, isRejection, NO_PERMISSION } from "../github/errors.js";
import type { Agenda } from "./agenda.js";

export interface Host extends Omit<Session, "events" | "lastTry" | "enqueue" | "observer"> {
  repositoryId: string;
  firstPauseMs: number;
  countWrites(): number;
  observerOf(pull: number): Observer;
}

/** With a first pause of a second, the pauses come to 15 s. A runner's time is paid for. */
const ATTEMPTS = 5;

/** A run must end, whatever its passes ask of each other. */
const MOST_PASSES_EACH = 12;

/** Runs the passes, and those that they ask for. Gives the error of each one that failed. */
export async function runPasses(host: Host, agenda: Agenda): Promise<Map<number, unknown>> {
  const failures = new Map<number, unknown>();
  const counts = new Map<number, number>();
  for (const [pull, events] of agenda.take()) {
    const count = (counts.get(pull) ?? 0) + 1;
    counts.set(pull, count);
    if (count > MOST_PASSES_EACH) continue;
    const writesBefore = host.countWrites();
    const sessionFor = (lastTry: boolean): Session => ({
      ...{ ...host, events, lastTry, observer: host.observerOf(pull) },
      enqueue: async (other, event) => agenda.add(other, event),
    });
    try {
      await withRetries(host.firstPauseMs, (lastTry) =>
        reconcile({ repositoryId: host.repositoryId, pull }, sessionFor(lastTry)),
      );
    } catch (error) {
      failures.set(pull, error);
      if (callsForWaiting(error)) break;
      // The step fails with the cause anyway.
      if (!isFinal(error)) await reportFailure(sessionFor(true), pull, error).catch(() => {});
      continue;
    }
    // A second look finds what happened during this pass, and what another run wrote beside it.
    if (host.countWrites() > writesBefore && count === 1) agenda.addMissed(pull);
  }
  return failures;
}

export async function withRetries<T>(
  firstPauseMs: number,
  work: (lastTry: boolean) => Promise<T>,
): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await work(attempt === ATTEMPTS);
    } catch (error) {
      if (attempt === ATTEMPTS || isFinal(error)) throw error;
      // With jitter, so that two runs that got in each other's way do not meet again.
      await sleep(firstPauseMs * 2 ** (attempt - 1) * (0.75 + Math.random() / 4));
    }
  }
}

function isFinal(error: unknown): boolean {
  return (
    error instanceof SettingsError ||
    callsForWaiting(error) ||
    isRejection(error, 401) ||
    isRejection(error, NO_PERMISSION)
  );
}
