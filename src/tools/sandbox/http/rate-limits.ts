import type { Answer } from "./answer.js";
import type { RequestRecord } from "./request-log.js";

/** Each applies to one installation or user. */
export interface RateLimitOptions {
  /** Requests in a window (by default an hour), for REST and for GraphQL apart. GitHub: 5,000. */
  primary?: { limit: number; windowMs?: number };
  /** Secondary. GitHub: 80 in a minute and 500 in an hour. */
  writes?: { limit: number; windowMs: number }[];
  /** Secondary. GitHub: 100. */
  concurrent?: number;
  /** Of a refusal. By default 403 on REST and 200 on GraphQL. */
  status?: 403 | 429;
}

export interface RateLimitForm {
  limit: "primary" | "secondary";
  /** 200 is GraphQL's form. */
  status: 200 | 403 | 429;
  seconds: number;
}

interface Usage {
  windows: Record<string, { used: number; endsAt: number }>;
  writeTimes: number[];
  active: number;
}

/** With no primary limit set, the headers count down from a budget that nobody can spend. */
const UNREACHABLE = 1_000_000_000;
const HOUR_MS = 3_600_000;

/** GitHub's refusal for a rate limit. It can be returned as a fault. */
export function rateLimited({ limit, status, seconds }: RateLimitForm): Answer {
  const message =
    limit === "primary"
      ? "API rate limit exceeded for installation."
      : "You have exceeded a secondary rate limit. Please wait a few minutes before you try again.";
  const reset = String(Math.ceil(Date.now() / 1000 + seconds));
  const headers: Record<string, string> =
    limit === "primary"
      ? { "x-ratelimit-remaining": "0", "x-ratelimit-reset": reset }
      : { "retry-after": String(Math.ceil(seconds)) };
  const body =
    status === 200
      ? { errors: [{ type: "RATE_LIMITED", message }] }
      : { message, documentation_url: "https://docs.github.com/rest", status: String(status) };
  return { status, headers, body };
}

export class RateLimiter {
  readonly #usage = new Map<string | number, Usage>();

  /** Counts a request as under way, until the returned function is called. */
  enter(request: RequestRecord): () => void {
    const usage = this.#usageOf(request);
    usage.active++;
    return () => usage.active--;
  }

  /** Spends from the budgets. Gives the headers for the answer, and the refusal if one is spent. */
  charge(
    request: RequestRecord,
    options: RateLimitOptions,
  ): { headers: Record<string, string>; refusal?: Answer | undefined } {
    const now = Date.now();
    const usage = this.#usageOf(request);
    const resource = request.route === "POST /graphql" ? "graphql" : "core";
    const { limit = UNREACHABLE, windowMs = HOUR_MS } = options.primary ?? {};
    // Keyed by the setting too, so that a new one starts with a whole budget.
    const key = `${resource} ${limit} ${windowMs}`;
    let window = usage.windows[key];
    if (!window || window.endsAt <= now) window = { used: 0, endsAt: now + windowMs };
    usage.windows[key] = window;

    const status = options.status ?? (resource === "graphql" ? 200 : 403);
    const waitMs = secondaryWaitMs(usage, request, options, now);
    let refusal: Answer | undefined;
    if (window.used >= limit) {
      const form = resource === "graphql" ? 200 : status;
      refusal = rateLimited({
        limit: "primary",
        status: form,
        seconds: (window.endsAt - now) / 1e3,
      });
    } else if (waitMs > 0) {
      refusal = rateLimited({ limit: "secondary", status, seconds: waitMs / 1000 });
    } else {
      window.used++;
      if (request.kind === "write" && options.writes) usage.writeTimes.push(now);
    }
    const headers = {
      "x-ratelimit-limit": String(limit),
      "x-ratelimit-remaining": String(limit - window.used),
      "x-ratelimit-used": String(window.used),
      "x-ratelimit-reset": String(Math.ceil(window.endsAt / 1000)),
      "x-ratelimit-resource": resource,
    };
    return { headers, refusal };
  }

  #usageOf({ installationId, login = "" }: RequestRecord): Usage {
    const key = installationId ?? login;
    const usage = this.#usage.get(key) ?? { windows: {}, writeTimes: [], active: 0 };
    this.#usage.set(key, usage);
    return usage;
  }
}

function secondaryWaitMs(
  usage: Usage,
  request: RequestRecord,
  { concurrent, writes = [] }: RateLimitOptions,
  now: number,
): number {
  if (concurrent !== undefined && usage.active > concurrent) return 1000;
  if (request.kind !== "write") return 0;
  const waits = writes.map(({ limit, windowMs }) => {
    const oldestCounted = usage.writeTimes.at(-limit);
    return oldestCounted === undefined ? 0 : oldestCounted + windowMs - now;
  });
  return Math.max(0, ...waits);
}
