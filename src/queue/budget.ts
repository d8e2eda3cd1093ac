import { setTimeout as sleep } from "node:timers/promises";
import { RateLimitError } from "../github/errors.js";
import { Backoff } from "./backoff.js";
import type { Ledger, WindowBound } from "./queue.js";

export interface WriteLimit {
  name: string;
  ms: number;
  writes: number;
}

/** A backport with its comment and its assignee. */
export const WRITES_PER_JOB = 6;

/** A longer wait frees the job's slot instead. */
const LONGEST_WAIT_MS = 2000;

/** We count a write when it leaves and GitHub when it arrives, so our windows are a little wider. */
const TRANSIT_MS = 1000;

/** A limit of 0 is no limit. */
export function writeLimits(perMinute: number, perHour: number): WriteLimit[] {
  return [
    { name: "minute", ms: 60_000 + TRANSIT_MS, writes: perMinute },
    { name: "hour", ms: 3_600_000 + TRANSIT_MS, writes: perHour },
  ].filter(({ writes }) => writes > 0);
}

/** Each installation's allowance of writes, in sliding windows, and the pauses that GitHub asks for. */
export class Budget {
  readonly #ledger: Ledger;
  readonly #limits: WriteLimit[];
  /** Installations that wrote from this process, with the time of their last write. */
  readonly #writers = new Map<number, number>();
  readonly #backoffs = new Map<number, Backoff>();

  constructor(ledger: Ledger, limits: WriteLimit[]) {
    this.#ledger = ledger;
    this.#limits = limits;
  }

  /**
   * When a job may start, beside running jobs that still expect to make `promised` writes: 0 for
   * now, Infinity for when one of them ends. A job that could not finish would waste its reads.
   */
  async startAt(installation: number, promised: number): Promise<number> {
    const bounds = this.#boundsFor((writes) => Math.min(WRITES_PER_JOB, writes) + promised);
    if (bounds.some(({ atMost }) => atMost < 0)) return Number.POSITIVE_INFINITY;
    return this.#ledger.readyAt(installation, bounds);
  }

  /** Resolves when the request may be sent, or throws a RateLimitError if that is not soon. */
  async admit(installation: number, kind: "read" | "write"): Promise<void> {
    const deadline = Date.now() + LONGEST_WAIT_MS;
    for (;;) {
      const readyAt = await this.#try(installation, kind);
      if (readyAt === 0) return;
      if (readyAt > deadline) throw new RateLimitError(readyAt);
      await sleep(Math.max(1, readyAt - Date.now()));
    }
  }

  pause(installation: number, until: number): Promise<void> {
    return this.#ledger.pause(installation, Math.ceil(until));
  }

  /** Pauses after GitHub's refusal. */
  backOff(installation: number, error: RateLimitError): Promise<void> {
    const backoff = this.#backoffs.get(installation) ?? new Backoff();
    this.#backoffs.set(installation, backoff);
    return this.pause(installation, backoff.resumeAt(error));
  }

  /** For each window, the writes left to the installation that has fewest. */
  async leastRemaining(): Promise<{ name: string; remaining: number }[]> {
    const horizon = Date.now() - Math.max(0, ...this.#limits.map(({ ms }) => ms));
    for (const [installation, wroteAt] of this.#writers) {
      if (wroteAt < horizon) this.#writers.delete(installation);
    }
    return Promise.all(
      this.#limits.map(async ({ name, ms, writes }) => {
        const since = Date.now() - ms;
        const used = await Promise.all(
          [...this.#writers.keys()].map((id) => this.#ledger.countWrites(id, since)),
        );
        return { name, remaining: Math.max(0, writes - Math.max(0, ...used)) };
      }),
    );
  }

  #try(installation: number, kind: "read" | "write"): Promise<number> {
    if (kind === "read" || this.#limits.length === 0) return this.#ledger.readyAt(installation, []);
    this.#writers.set(installation, Date.now());
    return this.#ledger.spend(
      installation,
      this.#boundsFor(() => 1),
    );
  }

  #boundsFor(wanted: (writes: number) => number): WindowBound[] {
    return this.#limits.map(({ ms, writes }) => ({ ms, atMost: writes - wanted(writes) }));
  }
}
