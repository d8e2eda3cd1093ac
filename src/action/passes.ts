import { setTimeout as sleep } from "node:timers/promises";
import { reportFailure } from "../backport/comment/last-resort.js";
import type { Observer, Session } from "../backport/common/pass.js";
import { reconcile } from "../backport/reconcile.js";
import { SettingsError } from "../config/environment-error.js";
import { callsForWaiting, isRejection, NO_PERMISSION } from "../github/errors.js";
import type { PullEvent } from "../state/records.js";

/** By pull request, in the order of their passes. */
export type Agenda = Map<number, PullEvent[]>;

export interface Host extends Omit<Session, "events" | "lastTry" | "enqueue" | "observer"> {
  repositoryId: string;
  firstPauseMs: number;
  countWrites(): number;
  observerOf(pull: number): Observer;
}

/** With a first pause of a second, the pauses come to 15 s. A runner's time is paid for. */
const ATTEMPTS = 5;

export function addTo(agenda: Agenda, pull: number, ...events: PullEvent[]): void {
  agenda.set(pull, [...(agenda.get(pull) ?? []), ...events]);
}

/** Runs the passes, and those that they ask for. Gives the error of each one that failed. */
export async function runPasses(host: Host, agenda: Agenda): Promise<Map<number, unknown>> {
  const failures = new Map<number, unknown>();
  const rechecked = new Set<number>();
  // A Map's loop also reaches what is added while it runs.
  for (const [pull, events] of agenda) {
    agenda.delete(pull);
    const writesBefore = host.countWrites();
    const sessionFor = (lastTry: boolean): Session => ({
      ...{ ...host, events, lastTry, observer: host.observerOf(pull) },
      enqueue: async (other, event) => addTo(agenda, other, event),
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
    // Another run may have written at the same time. A second look removes what stands twice.
    if (host.countWrites() > writesBefore && !rechecked.has(pull)) {
      rechecked.add(pull);
      addTo(agenda, pull);
    }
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
