import type { Logger } from "pino";
import { z } from "zod";
import type { Api } from "../github/api.js";
import { messageOf } from "../github/classify.js";
import { RateLimitError } from "../github/errors.js";
import type { JobQueue } from "../queue/queue.js";
import { type Attempt, deliveryAttempts, payloadOf, succeeded } from "./delivery-log.js";
import { type Delivery, isWatched } from "./events.js";

export interface RecoveryOptions {
  api: Api;
  queue: Pick<JobQueue, "readNote" | "writeNote">;
  /** Resolves once the delivery's job, if it has one, is stored. */
  accept(delivery: Delivery): Promise<void>;
  log: Pick<Logger, "warn">;
}

const NOTE = "recovery";

const checkpointNote = z.object({
  version: z.literal(1),
  /** By our clock. */
  scannedAt: z.number(),
  /** The newest attempt seen, by GitHub's clock. */
  reached: z.number(),
  /** Attempts already recovered, with their times. They stay failed in the log for good. */
  recovered: z.record(z.string(), z.number()),
});

type Checkpoint = z.infer<typeof checkpointNote>;

/** An attempt can enter the log late, behind newer ones. */
const OVERLAP_MS = 10 * 60_000;
const SHORTEST_PAUSE_MS = 5000;
const LONGEST_PAUSE_MS = 5 * 60_000;

/**
 * GitHub never repeats a webhook, so this takes the failed ones from its delivery log. Scans come
 * close together after a start or a known failure, and then thin out. Replicas that scan at the
 * same time only add the same jobs.
 */
export class Recovery {
  readonly #options: RecoveryOptions;
  #pauseMs = SHORTEST_PAUSE_MS;
  #timer: NodeJS.Timeout | undefined;
  #dueAt = Number.POSITIVE_INFINITY;
  #scans: Promise<unknown> = Promise.resolve();
  #stopped = false;

  constructor(options: RecoveryOptions) {
    this.#options = options;
  }

  start(): void {
    void this.#round();
  }

  /** A webhook could not be stored, so the log is about to have a failure. */
  hurry(): void {
    this.#pauseMs = SHORTEST_PAUSE_MS;
    this.#schedule(Date.now() + SHORTEST_PAUSE_MS);
  }

  stop(): void {
    this.#stopped = true;
    clearTimeout(this.#timer);
  }

  /** Scans now, or after the scan that is under way; not if one ended within `freshMs`. */
  scan(freshMs = 0): Promise<void> {
    const scan = this.#scans.then(() => this.#scan(freshMs));
    this.#scans = scan.catch(() => {});
    return scan;
  }

  #schedule(dueAt: number): void {
    if (this.#stopped || dueAt >= this.#dueAt) return;
    clearTimeout(this.#timer);
    this.#dueAt = dueAt;
    this.#timer = setTimeout(() => this.#round(), dueAt - Date.now()).unref();
  }

  async #round(): Promise<void> {
    let notBefore = 0;
    try {
      // In quiet times, another replica's recent scan will do.
      await this.scan(this.#pauseMs === LONGEST_PAUSE_MS ? LONGEST_PAUSE_MS / 2 : 0);
    } catch (error) {
      if (this.#stopped) return;
      this.#options.log.warn(`Could not recover missed webhooks yet: ${messageOf(error)}`);
      this.#pauseMs = Math.min(this.#pauseMs, LONGEST_PAUSE_MS / 5);
      if (error instanceof RateLimitError) notBefore = error.retryAt;
    }
    this.#dueAt = Number.POSITIVE_INFINITY;
    this.#schedule(Math.max(notBefore, Date.now() + this.#pauseMs));
    this.#pauseMs = Math.min(2 * this.#pauseMs, LONGEST_PAUSE_MS);
  }

  async #scan(freshMs: number): Promise<void> {
    const { api, queue, accept } = this.#options;
    const checkpoint = parseCheckpoint(await queue.readNote(NOTE));
    if (freshMs > 0 && Date.now() - checkpoint.scannedAt < freshMs) return;

    const { failed, newest } = await failedSince(api, checkpoint.reached - OVERLAP_MS);
    try {
      for (const attempt of failed) {
        if (this.#stopped) return;
        if (attempt.id in checkpoint.recovered) continue;
        const payload = await payloadOf(api, attempt);
        await accept({ id: attempt.guid, name: attempt.event, payload });
        checkpoint.recovered[attempt.id] = attempt.delivered_at;
      }
      checkpoint.scannedAt = Date.now();
      checkpoint.reached = Math.max(checkpoint.reached, newest);
    } finally {
      // Also after a failure, so that a long backlog gets shorter with each scan.
      const recent = Object.entries(checkpoint.recovered).filter(
        ([, time]) => time >= checkpoint.reached - OVERLAP_MS,
      );
      const next: Checkpoint = { ...checkpoint, recovered: Object.fromEntries(recent) };
      await queue.writeNote(NOTE, JSON.stringify(next));
    }
  }
}

function parseCheckpoint(note: string | undefined): Checkpoint {
  const stored = checkpointNote.safeParse(note && JSON.parse(note)).data;
  return stored ?? { version: 1, scannedAt: 0, reached: 0, recovered: {} };
}

/** One attempt for each watched delivery that never got through, oldest first. */
async function failedSince(
  api: Api,
  since: number,
): Promise<{ failed: Attempt[]; newest: number }> {
  const failed = new Map<string, Attempt>();
  const redelivered = new Set<string>();
  let newest = 0;
  for await (const attempt of deliveryAttempts(api)) {
    if (attempt.delivered_at < since) break;
    newest = Math.max(newest, attempt.delivered_at);
    if (succeeded(attempt)) {
      failed.delete(attempt.guid);
      if (attempt.redelivery) redelivered.add(attempt.guid);
    } else if (isWatched(attempt.event, attempt.action) && !redelivered.has(attempt.guid)) {
      failed.set(attempt.guid, attempt);
    }
  }
  return { failed: [...failed.values()].reverse(), newest };
}
