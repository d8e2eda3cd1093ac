import { InstallationError, RateLimitError, Rejection } from "../github/errors.js";
import { USES_SHA256 } from "../github/shapes.js";
import type { Job } from "./job.js";

export interface RetryPolicy {
  firstPauseMs: number;
  longestPauseMs: number;
  /** From this attempt on, a failure is to be explained in the pull request's comment. */
  attempts: number;
  /** A request that can be neither met nor explained is kept for this long. */
  keepMs: number;
}

export const DEFAULT_RETRY_POLICY: RetryPolicy = {
  firstPauseMs: 1000,
  longestPauseMs: 15 * 60_000,
  attempts: 12,
  keepMs: 30 * 24 * 3_600_000,
};

/** Every job that runs beside the culprit dies with it, so the first deaths prove nothing. */
const CRASHES_EXCUSED = 2;

/** GitHub can fail to find an installation for a moment. */
const REMOVALS_DOUBTED = 3;

export type JobFate =
  | { kind: "done" }
  | { kind: "rate-limited"; until: number }
  | { kind: "failed" | "suspended" | "crashed" | "deferred"; dueAt: number; job: Job }
  | { kind: "dropped"; reason: string };

export function isLastTry(job: Job, policy: RetryPolicy): boolean {
  return job.failures + 1 >= policy.attempts;
}

/** What becomes of a job that threw. */
export function fateAfter(error: unknown, job: Job, policy: RetryPolicy): JobFate {
  if (error instanceof RateLimitError) return { kind: "rate-limited", until: error.retryAt };
  if (error instanceof Rejection && error.message === USES_SHA256) {
    return { kind: "dropped", reason: "the repository is not supported" };
  }
  const isRemoved = error instanceof InstallationError && error.state === "removed";
  if (isRemoved && job.failures >= REMOVALS_DOUBTED) {
    return { kind: "dropped", reason: "the App is no longer installed" };
  }
  if (Date.now() - job.requestedAt > policy.keepMs && !mayStillExplain(error, job, policy)) {
    return { kind: "dropped", reason: "it is too old to try again" };
  }
  if (error instanceof InstallationError && !isRemoved) {
    return { kind: "suspended", dueAt: after(policy.longestPauseMs), job };
  }
  const pause = Math.min(policy.firstPauseMs * 2 ** job.failures, policy.longestPauseMs);
  return { kind: "failed", dueAt: after(pause), job: { ...job, failures: job.failures + 1 } };
}

/**
 * Puts off a job that may be what kills the process. Undefined when it may run. The pause has no
 * cap, so a culprit strikes ever more rarely. It uses up no attempt, so bystanders never fail.
 */
export function fateAfterCrashes(
  crashes: number,
  job: Job,
  policy: RetryPolicy,
): JobFate | undefined {
  if (crashes <= Math.max(CRASHES_EXCUSED, job.crashesWaitedOut ?? 0)) return undefined;
  const pause = policy.firstPauseMs * 4 ** (crashes - CRASHES_EXCUSED);
  if (pause > policy.keepMs) return { kind: "dropped", reason: "it ends the process every time" };
  return { kind: "crashed", dueAt: after(pause), job: { ...job, crashesWaitedOut: crashes } };
}

/** A job that grew old while the bot was switched off still gets its attempts. */
function mayStillExplain(error: unknown, job: Job, policy: RetryPolicy): boolean {
  return !(error instanceof InstallationError) && !isLastTry(job, policy);
}

/** With jitter, so that jobs that failed together do not return together. */
function after(pauseMs: number): number {
  return Date.now() + Math.round(pauseMs * (0.75 + Math.random() / 4));
}
