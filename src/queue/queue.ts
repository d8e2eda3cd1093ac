import type { RecordStore } from "../state/records.js";
import type { Job } from "./job.js";

/** The sole right to work on one job, until it is settled in one of three ways. */
export interface Lease {
  /** Unparsed, since a newer release may have written it. */
  readonly stored: unknown;
  /** Earlier leases that were never settled, as when their process died. */
  readonly crashes: number;
  /** Throws once the job may be running elsewhere. */
  confirm(): Promise<void>;
  /** Removes the job, unless it was added again meanwhile. */
  complete(): Promise<void>;
  /** Puts the job off, unless it was added again meanwhile. */
  postpone(dueAt: number, stored: unknown): Promise<void>;
  /** Returns the job to the front of its installation's line. */
  release(): Promise<void>;
}

export interface QueueDepth {
  waiting: number;
  running: number;
  postponed: number;
  /** When the longest-waiting job was requested; Infinity when none waits. */
  oldestRequestedAt: number;
}

/** Satisfied while the last `ms` milliseconds hold at most `atMost` writes. */
export interface WindowBound {
  ms: number;
  atMost: number;
}

/** The writes and pauses of each installation. */
export interface Ledger {
  /** When the pause ends and every bound holds; 0 if that is now. */
  readyAt(installation: number, bounds: WindowBound[]): Promise<number>;
  /** Like `readyAt`, and records a write in the same step if the answer is 0. */
  spend(installation: number, bounds: WindowBound[]): Promise<number>;
  /** Never shortens a pause. */
  pause(installation: number, until: number): Promise<void>;
  countWrites(installation: number, since: number): Promise<number>;
}

/** What outlives the process: a line of jobs for each installation, the ledger, records and notes. */
export interface JobQueue extends RecordStore {
  readonly ledger: Ledger;
  /**
   * Durable once it resolves. A postponed job with the same key is replaced, and is due now. It
   * takes effect after any `writeRecords` that was called earlier, even one that is not awaited.
   */
  add(job: Job): Promise<void>;
  /** Hears of each job that any replica adds. */
  onAdded(listener: (installation: number) => void): void;
  /** The installations that may have a job due. */
  sweep(): Promise<number[]>;
  /** Takes the installation's longest-due job that is not running. */
  lease(installation: number): Promise<Lease | undefined>;
  depth(): Promise<QueueDepth>;
  readNote(name: string): Promise<string | undefined>;
  writeNote(name: string, text: string): Promise<void>;
  /** Throws unless the queue takes writes. */
  check(): Promise<void>;
  close(): Promise<void>;
}

/** The ledger forgets writes that are older than this. */
export const LEDGER_SPAN_MS = 2 * 3_600_000;

export class LeaseLostError extends Error {
  override name = "LeaseLostError";

  constructor() {
    super("This process no longer holds the job, so it must not write");
  }
}
