import { Api, type OctokitLike } from "../github/api.js";
import type { ResponseHeaders } from "../github/classify.js";
import type { RetryPolicy } from "../queue/retry.js";
import type { Run } from "../queue/run.js";
import type { GitHubApp } from "./github-app.js";
import type { Metrics } from "./metrics.js";
import { requestToken } from "./request-token.js";
import type { RightOfWay } from "./right-of-way.js";

export interface ApiParts {
  app: GitHubApp;
  metrics: Metrics;
  policy: RetryPolicy;
  rightOfWay: RightOfWay;
}

/** After this many refusals in one run, even a short pause is spent in the queue. */
const RESENDS_PER_RUN = 3;

/** The API for one run: each request has a live token, fits the budget and holds the lease. */
export function installationApi(run: Run, { app, metrics, policy, rightOfWay }: ApiParts): Api {
  const { installation } = run.job;
  let resends = 0;
  let pausing: Promise<void> | undefined;

  async function send(
    route: string,
    parameters: Record<string, unknown> = {},
  ): ReturnType<OctokitLike["request"]> {
    let lock: { releaseLock(): void } | undefined;
    try {
      const response = await app.request(route, parameters);
      // Octokit has dropped the Response, and collecting that empties a body that is not locked.
      if (response.data instanceof ReadableStream) lock = response.data.getReader();
      return response;
    } finally {
      // A job's work follows GitHub's answers, so this is where it can be held back.
      await rightOfWay.give();
      lock?.releaseLock();
    }
  }

  return new Api(
    { request: Object.assign(send, { endpoint: app.request.endpoint }) },
    {
      tokenForRequest: () => requestToken(app.tokens, installation, policy.firstPauseMs),
      async beforeRequest(kind) {
        await pausing;
        await run.permit(kind);
        metrics.countRequest(kind);
      },
      onResponse(headers) {
        const limit = primaryLimit(headers);
        if (!limit) return;
        metrics.notePrimaryLimit(installation, limit.resource, limit.remaining, limit.resetAt);
        if (limit.remaining > 0) return;
        // Should this not be stored, GitHub's next refusal brings the same news.
        pausing = run.pauseInstallation(limit.resetAt).catch(() => {});
      },
      longestPauseMs: policy.firstPauseMs,
      async onRateLimit(error) {
        await run.backOff(error);
        // `beforeRequest` then waits, or throws if the pause is long.
        return ++resends <= RESENDS_PER_RUN;
      },
    },
  );
}

function primaryLimit(
  headers: ResponseHeaders,
): { resource: string; remaining: number; resetAt: number } | undefined {
  const remaining = Number(headers["x-ratelimit-remaining"]);
  const reset = Number(headers["x-ratelimit-reset"]);
  if (Number.isNaN(remaining + reset)) return undefined;
  const resource = String(headers["x-ratelimit-resource"] ?? "core");
  return { resource, remaining, resetAt: (reset + 1) * 1000 };
}
