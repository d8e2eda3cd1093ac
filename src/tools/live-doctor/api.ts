import { setTimeout as sleep } from "node:timers/promises";
import type { GitHubApp } from "../../app/github-app.js";
import { requestToken } from "../../app/request-token.js";
import { Api } from "../../github/api.js";
import type { Timing } from "./poll.js";

/** Enough for a secondary limit. The hourly one is reported, since someone is waiting. */
const RATE_LIMIT = { longestWaitMs: 120_000, waits: 3 };

/** The installation's API. Once the signal aborts it sends nothing, but lets requests finish. */
export function liveApi(app: GitHubApp, installation: number, timing: Timing): Api {
  const { firstPauseMs, signal } = timing;
  let waits = 0;
  return new Api(
    { request: app.request },
    {
      tokenForRequest: () => requestToken(app.tokens, installation, firstPauseMs),
      beforeRequest: async () => signal?.throwIfAborted(),
      async onRateLimit({ retryAt }) {
        const waitMs = Math.max(retryAt - Date.now(), firstPauseMs);
        if (waitMs > RATE_LIMIT.longestWaitMs || ++waits > RATE_LIMIT.waits) return false;
        await sleep(waitMs, undefined, { signal });
        return true;
      },
    },
  );
}
