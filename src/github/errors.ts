export { TransientError } from "../merge/transient-error.js";

/** A rate limit, GitHub's or our own budget, forbids more requests for a while. */
export class RateLimitError extends Error {
  override name = "RateLimitError";
  /** Epoch milliseconds. */
  readonly retryAt: number;
  /** GitHub named no time. It then asks for a minute's pause, and for longer ones if that fails. */
  readonly isEstimate: boolean;

  constructor(namedTime: number | undefined) {
    const retryAt = namedTime ?? Date.now() + 60_000;
    super(`Rate limit reached; requests may resume at ${new Date(retryAt).toISOString()}`);
    this.retryAt = retryAt;
    this.isEstimate = namedTime === undefined;
  }
}

/** The App can no longer act for the installation. */
export class InstallationError extends Error {
  override name = "InstallationError";
  readonly state: "suspended" | "removed";

  constructor(state: "suspended" | "removed") {
    super(`The installation is ${state}`);
    this.state = state;
  }
}

/** GitHub understood the request and said no. The message joins all of GitHub's reasons. */
export class Rejection extends Error {
  override name = "Rejection";
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

/** Whether no request for the installation can succeed for now. That is no failure of a job's. */
export function callsForWaiting(error: unknown): boolean {
  return error instanceof RateLimitError || error instanceof InstallationError;
}

/** GitHub's words for any permission that a token lacks. */
export const NO_PERMISSION = /not accessible by/i;

export function isRejection(error: unknown, reason: RegExp | number): error is Rejection {
  if (!(error instanceof Rejection)) return false;
  return typeof reason === "number" ? error.status === reason : reason.test(error.message);
}
