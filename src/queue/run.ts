import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import { messageOf } from "../github/classify.js";
import type { RateLimitError } from "../github/errors.js";
import type { Budget } from "./budget.js";
import { type Job, logFields } from "./job.js";
import { type Lease, LeaseLostError } from "./queue.js";
import type { JobFate } from "./retry.js";

export type Handler = (run: Run) => Promise<JobFate>;

/** Keeps a job from running again and again while its result cannot be stored. */
const UNSETTLED_PAUSE_MS = 1000;

/** One pass over one job. */
export class Run {
  readonly job: Job;
  readonly #lease: Lease;
  readonly #budget: Budget;
  #reads = 0;
  #writes = 0;
  #over = false;

  constructor(job: Job, lease: Lease, budget: Budget) {
    this.job = job;
    this.#lease = lease;
    this.#budget = budget;
  }

  get reads(): number {
    return this.#reads;
  }

  get writes(): number {
    return this.#writes;
  }

  get crashes(): number {
    return this.#lease.crashes;
  }

  /** To be awaited before each request to GitHub. Throws if the request must not be sent. */
  async permit(kind: "read" | "write"): Promise<void> {
    if (this.#over) throw new LeaseLostError();
    await this.#budget.admit(this.job.installation, kind);
    if (kind === "read") {
      this.#reads += 1;
      return;
    }
    this.#writes += 1;
    await this.#lease.confirm();
    if (this.#over) throw new LeaseLostError();
  }

  /** Holds back every job of the installation, on every replica. */
  pauseInstallation(until: number): Promise<void> {
    return this.#budget.pause(this.job.installation, until);
  }

  /** The same, for as long as GitHub's refusal calls for. */
  backOff(error: RateLimitError): Promise<void> {
    return this.#budget.backOff(this.job.installation, error);
  }

  /** Permits nothing more, and leaves the job in the queue. */
  abandon(): void {
    this.#over = true;
  }

  /** Never throws. Resolves to the time when the job is due again, if it was put off. */
  async perform(handler: Handler, log: Pick<Logger, "warn">): Promise<number | undefined> {
    try {
      const fate = await handler(this);
      if (this.#over) return undefined;
      // When one of several parallel steps throws, the others are still under way.
      this.#over = true;
      return await this.#settle(fate);
    } catch (error) {
      log.warn(logFields(this.job), `The job will run again: ${messageOf(error)}`);
      await sleep(UNSETTLED_PAUSE_MS);
      await this.#lease.release().catch(() => {});
      return undefined;
    }
  }

  async #settle(fate: JobFate): Promise<number | undefined> {
    switch (fate.kind) {
      case "done":
      case "dropped":
        await this.#lease.complete();
        return undefined;
      case "rate-limited":
        // The line waits, not the job, which keeps its place at the front.
        await this.pauseInstallation(fate.until);
        await this.#lease.release();
        return undefined;
      case "failed":
      case "suspended":
      case "crashed":
      case "deferred":
        await this.#lease.postpone(fate.dueAt, fate.job);
        return fate.dueAt;
    }
  }
}
