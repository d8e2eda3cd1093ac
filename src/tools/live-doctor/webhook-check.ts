import { z } from "zod";
import { type Attempt, deliveryAttempts, payloadOf, succeeded } from "../../app/delivery-log.js";
import { remedyFor } from "../../app/doctor-github.js";
import type { Api } from "../../github/api.js";
import { type Check, Inconclusive } from "./check.js";
import type { Fixture } from "./fixture.js";
import { ensure, Mismatch, poll } from "./poll.js";
import type { Workspace } from "./workspace.js";

/** No answer at all, or that of a proxy with nothing behind it. */
const NO_SERVER = [0, 502, 504];

const pullEvent = z.object({ pull_request: z.object({ head: z.object({ ref: z.string() }) }) });

/** Reads GitHub's log of deliveries, so the server can be on any machine. `api` is the App's own. */
export function webhookCheck(
  workspace: Workspace,
  { source }: Fixture,
  api: Api,
  hasWebhookProxy: boolean,
): Check {
  async function latestOfThisRun(): Promise<Attempt> {
    const { createdAt } = await workspace.readPull(source);
    for await (const attempt of deliveryAttempts(api)) {
      if (attempt.delivered_at < createdAt) break;
      if (attempt.event !== "pull_request") continue;
      const event = pullEvent.safeParse(await payloadOf(api, attempt)).data;
      if (event?.pull_request.head.ref.startsWith(workspace.prefix)) return attempt;
    }
    throw new Mismatch("GitHub shows no delivery for this run's pull requests");
  }

  return {
    name: "webhook",
    passed: "A running server accepted a webhook of this run.",
    affects: "every request: the bot would not hear of it",
    async run() {
      if (hasWebhookProxy) {
        throw new Inconclusive("WEBHOOK_PROXY_URL answers whether or not a server is running");
      }
      const attempt = await poll(workspace.timing, latestOfThisRun).catch((error: unknown) => {
        if (!(error instanceof Mismatch)) throw error;
        throw new Inconclusive(
          `${error.message}. The App may have no webhook URL, or GitHub is late`,
        );
      });
      const { status, status_code: code } = attempt;
      if (NO_SERVER.includes(code)) {
        throw new Inconclusive(`no server is running where GitHub can reach it (${status})`);
      }
      ensure(succeeded(attempt), `The server refused a webhook (${status}). ${remedyFor(code)}`);
    },
  };
}
