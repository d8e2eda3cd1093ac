import { setTimeout as sleep } from "node:timers/promises";
import type { ApiHooks } from "../github/api.js";
import type { RateLimitError } from "../github/errors.js";

const SHORTEST_PAUSE_MS = 1000;
/** GitHub's longest window. */
const LONGEST_PAUSE_MS = 3_600_000;
/** A refusal this long after a pause is a new limit, and not the same one again. */
const CALM_MS = 10 * 60_000;

/** The pauses for one rate limit. Where GitHub names no time, each is twice as long as the last. */
export class Backoff {
  #pauseMs = 0;
  #until = 0;

  /** When to send the next request, in epoch milliseconds. */
  resumeAt({ retryAt, isEstimate }: RateLimitError): number {
    const now = Date.now();
    if (!isEstimate) return Math.max(retryAt, now + SHORTEST_PAUSE_MS);
    // Requests that were under way together are refused together, and count once.
    if (now < this.#until) return this.#until;
    const isRepeat = now < this.#until + CALM_MS;
    this.#pauseMs = isRepeat ? Math.min(2 * this.#pauseMs, LONGEST_PAUSE_MS) : retryAt - now;
    this.#until = now + this.#pauseMs;
    return this.#until;
  }
}

/** For a host with no queue to put the work off in. A longer pause than `longestMs` ends the work. */
export function waitOutRateLimits(
  tell: (line: string) => void,
  longestMs = Number.POSITIVE_INFINITY,
): Required<Pick<ApiHooks, "beforeRequest" | "onRateLimit">> {
  const backoff = new Backoff();
  let resumeAt = 0;
  return {
    async beforeRequest() {
      while (Date.now() < resumeAt) await sleep(resumeAt - Date.now());
    },
    async onRateLimit(error) {
      const [isNews, until] = [Date.now() >= resumeAt, backoff.resumeAt(error)];
      if (until - Date.now() > longestMs) return false;
      resumeAt = Math.max(resumeAt, until);
      const seconds = Math.round((resumeAt - Date.now()) / 1000);
      if (isNews) tell(`GitHub's rate limit is reached. Waiting ${seconds} s`);
      return true;
    },
  };
}
