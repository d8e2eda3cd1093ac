import { createHmac } from "node:crypto";
import type { ApplicationFunctionOptions, Probot } from "probot";
import { parseOptions, parseResolver, parseSigning } from "../config/environment.js";
import { SettingsError } from "../config/environment-error.js";
import { openBot } from "./bot.js";
import { EVENTS } from "./events.js";
import { statusRoute } from "./status-route.js";

/**
 * Backporter as a plain Probot app, for `probot run` or `run(app)`. Probot owns the port and the
 * credentials; the queue and the budgets are set by the environment, as for `backporter serve`.
 */
export async function backporter(
  app: Probot,
  { addHandler }: ApplicationFunctionOptions,
): Promise<void> {
  await app.ready();
  if (await hasDefaultSecret(app)) {
    throw new SettingsError(
      "The webhook secret is Probot's default, which anyone can sign with. Set WEBHOOK_SECRET to the App's own.",
    );
  }
  const options = {
    ...parseOptions(process.env),
    signing: parseSigning(process.env),
    resolver: parseResolver(process.env),
  };
  const bot = await openBot(app, options, app.log);
  app.on([...EVENTS], async ({ id, name, payload }) => {
    // An error makes Probot answer 500, so the delivery log has it for recovery.
    if ((await bot.receive({ id, name, payload })) === "failed") {
      throw new Error("The queue is unavailable");
    }
  });
  addHandler(statusRoute(bot));
  bot.start();
}

function hasDefaultSecret(app: Probot): Promise<boolean> {
  const signature = createHmac("sha256", "development").update("probe").digest("hex");
  return app.webhooks.verify("probe", `sha256=${signature}`);
}
