import type { Logger } from "pino";
import { messageOf } from "../github/classify.js";
import { type Budget, WRITES_PER_JOB } from "./budget.js";
import { withDeadline } from "./deadline.js";
import { storedJob } from "./job.js";
import type { JobQueue, Lease } from "./queue.js";
import { type Handler, Run } from "./run.js";

export interface DispatcherOptions {
  queue: JobQueue;
  budget: Budget;
  handler: Handler;
  /** Jobs at once, in this process. */
  concurrency: number;
  log: Pick<Logger, "warn" | "error">;
}

/** What this process knows of one installation's jobs. */
interface Line {
  installation: number;
  runs: Set<Run>;
  mayHaveJob: boolean;
  /** The budget starts nothing before this time, unless a run ends first. */
  heldUntil: number;
  lastTurn: number;
}

/** A net for what no one announces: jobs left by a crash, or put off by another replica. */
const SWEEP_MS = 1000;
const UNREADABLE_PAUSE_MS = 60_000;

/** Decides which job runs next: installations take turns, within their budgets. */
export class Dispatcher {
  readonly #options: DispatcherOptions;
  readonly #lines = new Map<number, Line>();
  readonly #runs = new Map<Run, Promise<void>>();
  #sweeper: NodeJS.Timeout | undefined;
  #filling: Promise<void> | undefined;
  #turns = 0;
  #stopped = false;

  constructor(options: DispatcherOptions) {
    this.#options = options;
  }

  start(): void {
    this.#options.queue.onAdded((installation) => this.#wake(installation));
    void this.#sweep();
  }

  /** Starts no more jobs. Those that outlast `graceMs` stop writing and stay in the queue. */
  async stop(graceMs: number): Promise<void> {
    this.#stopped = true;
    clearTimeout(this.#sweeper);
    const drained = Promise.resolve(this.#filling).then(() => Promise.all(this.#runs.values()));
    await withDeadline(drained, graceMs, "still running").catch(() => {
      this.#options.log.warn(`${this.#runs.size} unfinished jobs stay in the queue`);
      for (const run of this.#runs.keys()) run.abandon();
    });
  }

  async #sweep(): Promise<void> {
    // The queue logs an outage itself, and the next sweep is near.
    const installations = await this.#options.queue.sweep().catch(() => []);
    for (const installation of installations) this.#wake(installation);
    if (!this.#stopped) this.#sweeper = setTimeout(() => this.#sweep(), SWEEP_MS).unref();
  }

  #wake(installation: number): void {
    const line = this.#lines.get(installation) ?? {
      installation,
      runs: new Set(),
      mayHaveJob: true,
      heldUntil: 0,
      lastTurn: 0,
    };
    line.mayHaveJob = true;
    this.#lines.set(installation, line);
    this.#fill();
  }

  /** The sweep sees to later times. */
  #wakeAt(installation: number, time: number): void {
    const delay = time - Date.now();
    // A timer can fire a millisecond before the clock says so.
    if (delay < 60_000) setTimeout(() => this.#wake(installation), Math.max(0, delay) + 2).unref();
  }

  #fill(): void {
    const line = this.#filling ? undefined : this.#nextLine();
    if (!line) return;
    this.#filling = this.#takeTurn(line)
      .catch((error) => this.#options.log.warn(`Could not take a job: ${messageOf(error)}`))
      .finally(() => {
        this.#filling = undefined;
        this.#fill();
      });
  }

  /** Fewest running first, then longest since its turn. The last slots are for newcomers. */
  #nextLine(): Line | undefined {
    const { concurrency } = this.#options;
    const free = concurrency - this.#runs.size;
    if (this.#stopped || free <= 0) return undefined;
    const onlyNewcomers = free <= Math.ceil(concurrency / 10);
    const now = Date.now();
    let next: Line | undefined;
    for (const line of this.#lines.values()) {
      if (!line.mayHaveJob && line.runs.size === 0) this.#lines.delete(line.installation);
      if (!line.mayHaveJob || line.heldUntil > now) continue;
      if (onlyNewcomers && line.runs.size > 0) continue;
      if (!next || (line.runs.size - next.runs.size || line.lastTurn - next.lastTurn) < 0) {
        next = line;
      }
    }
    return next;
  }

  async #takeTurn(line: Line): Promise<void> {
    const { queue, budget } = this.#options;
    // Cleared first, so that a job that is added while we look is not missed.
    line.mayHaveJob = false;
    line.lastTurn = ++this.#turns;

    const running = [...line.runs];
    const promised = running.reduce(
      (sum, run) => sum + Math.max(0, WRITES_PER_JOB - run.writes),
      0,
    );
    const startAt = await budget.startAt(line.installation, promised);
    if (startAt > 0) {
      line.mayHaveJob = true;
      // A run that ended meanwhile has freed what it was promised, so look again.
      if (line.runs.size === running.length) line.heldUntil = startAt;
      this.#wakeAt(line.installation, startAt);
      return;
    }
    const lease = await queue.lease(line.installation);
    if (!lease) return;
    line.mayHaveJob = true;
    if (this.#stopped) await lease.release();
    else await this.#launch(line, lease);
  }

  async #launch(line: Line, lease: Lease): Promise<void> {
    const { budget, handler, log } = this.#options;
    const job = storedJob.safeParse(lease.stored).data;
    if (!job) {
      log.error("A job is in a format that this release cannot read. Upgrade to run it.");
      return lease.postpone(Date.now() + UNREADABLE_PAUSE_MS, lease.stored);
    }
    const run = new Run(job, lease, budget);
    line.runs.add(run);
    const finished = run.perform(handler, log).then((dueAt) => {
      this.#runs.delete(run);
      line.runs.delete(run);
      line.heldUntil = 0;
      if (dueAt !== undefined) this.#wakeAt(line.installation, dueAt);
      this.#wake(line.installation);
    });
    this.#runs.set(run, finished);
  }
}
