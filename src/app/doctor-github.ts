import { z } from "zod";
import type { Options, ProxySettings } from "../config/environment.js";
import type { Api } from "../github/api.js";
import { messageOf } from "../github/classify.js";
import { isRejection } from "../github/errors.js";
import { type Attempt, deliveryAttempts, succeeded } from "./delivery-log.js";
import { type Finding, fail, ok, warn } from "./finding.js";
import { OPTIONAL_EVENTS, OPTIONAL_PERMISSIONS, readManifest } from "./manifest.js";
import { proxyAdvice } from "./outbound-proxy.js";
import { lacking, permissions } from "./permissions.js";
import { WEBHOOK_PATH } from "./webhook-route.js";

const appAnswer = z.object({
  slug: z.string(),
  html_url: z.string(),
  permissions,
  events: z.array(z.string()),
});

const installationAnswer = z.object({
  html_url: z.string(),
  permissions,
  suspended_at: z.string().nullish(),
});

type App = z.infer<typeof appAnswer>;

const LATEST_DELIVERIES = 50;

/** What GitHub knows of the App, against what the bot needs. */
export async function checkApp(
  api: Api,
  { apiUrl }: Options,
  proxy?: ProxySettings,
): Promise<Finding[]> {
  let app: App;
  try {
    app = await api.read("GET /app", {}, appAnswer);
  } catch (error) {
    const remedy =
      isRejection(error, 401) || isRejection(error, 404)
        ? "Check that APP_ID and the private key belong to the same App, and that this machine's clock is right."
        : `Check GHE_HOST, and that this machine can reach ${apiUrl}.${proxyAdvice(proxy)}`;
    return [fail("credentials", `${messageOf(error)}. ${remedy}`)];
  }
  const unread = (check: string) => (error: unknown) => [
    fail(check, `${messageOf(error)}. Run this again later.`),
  ];
  return [
    ok("credentials", `GitHub accepts the key, for ${app.slug}[bot].`),
    ...checkPermissions(app),
    checkEvents(app),
    ...(await checkInstallations(api, app).catch(unread("installations"))),
    ...(await checkDeliveries(api).catch(unread("deliveries"))),
  ];
}

function checkPermissions(app: App): Finding[] {
  const findings = lacking(app.permissions, readManifest().default_permissions).map(
    ([name, level]) => {
      const remedy = `Grant "${name}: ${level}" under "Permissions & events" in the App's settings.`;
      const feature = OPTIONAL_PERMISSIONS[name];
      return feature
        ? warn("permissions", `There will be no ${feature}. ${remedy}`)
        : fail("permissions", `A required permission is missing. ${remedy}`);
    },
  );
  return findings.length > 0 ? findings : [ok("permissions", "All are granted.")];
}

function checkEvents(app: App): Finding {
  const missing = readManifest().default_events.filter((event) => !app.events.includes(event));
  if (missing.length === 0) return ok("events", "All are subscribed to.");
  const remedy = `Subscribe to ${missing.join(" and ")} under "Permissions & events" in the App's settings.`;
  const losses = missing.map((event) => OPTIONAL_EVENTS[event]);
  return losses.every(Boolean)
    ? warn("events", `${losses.join(" ")} ${remedy}`)
    : fail("events", remedy);
}

async function checkInstallations(api: Api, app: App): Promise<Finding[]> {
  const check = "installations";
  const findings: Finding[] = [];
  let count = 0;
  for (let page = 1, more = true; more; page++) {
    const route = "GET /app/installations";
    const answer = await api.readPage(route, { per_page: 100, page }, z.array(installationAnswer));
    more = String(answer.headers.link).includes('rel="next"');
    count += answer.data.length;
    for (const { html_url, permissions: granted, suspended_at } of answer.data) {
      const pending = lacking(granted, app.permissions).map(([name]) => name);
      if (suspended_at) {
        findings.push(warn(check, `One is suspended. Lift that at ${html_url}`));
      } else if (pending.length > 0) {
        findings.push(
          warn(check, `One has not approved ${pending.join(", ")}. Do so at ${html_url}`),
        );
      }
    }
  }
  if (count === 0) {
    return [fail(check, `There is none. Install the App at ${app.html_url}/installations/new`)];
  }
  return findings.length > 0 ? findings : [ok(check, `${count}, with every permission approved.`)];
}

async function checkDeliveries(api: Api): Promise<Finding[]> {
  const check = "deliveries";
  const latest: Attempt[] = [];
  for await (const attempt of deliveryAttempts(api)) {
    if (latest.push(attempt) === LATEST_DELIVERIES) break;
  }
  const [newest] = latest;
  if (!newest)
    return [warn(check, "There are none yet. Label a pull request, and run this again.")];
  if (!succeeded(newest)) {
    return [fail(check, `The latest failed (${newest.status}). ${remedyFor(newest.status_code)}`)];
  }
  const failures = latest.filter((attempt) => !succeeded(attempt)).length;
  return [
    failures === 0
      ? ok(check, `The latest ${latest.length} arrived.`)
      : warn(
          check,
          `The latest arrived, but ${failures} of the last ${latest.length} failed. A running bot recovers them by itself.`,
        ),
  ];
}

export function remedyFor(statusCode: number): string {
  if (statusCode === 400)
    return "Set WEBHOOK_SECRET and the App's webhook secret to the same value.";
  if (statusCode === 404 || statusCode === 405) {
    return `The App's webhook URL must end in ${WEBHOOK_PATH}.`;
  }
  if (statusCode === 413) return "Let the proxy in front of the bot pass bodies of up to 25 MB.";
  return "Check that the bot is running and ready, and that GitHub can reach the App's webhook URL.";
}
