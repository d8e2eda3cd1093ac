import { existsSync } from "node:fs";
import { access, constants, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { pino } from "pino";
import {
  type Options,
  parseCredentials,
  parseOptions,
  parseProxy,
  parseSigning,
} from "../config/environment.js";
import { SettingsError } from "../config/environment-error.js";
import type { Variables } from "../config/environment-file.js";
import { openSigner, type Signer } from "../config/signing-key.js";
import { messageOf } from "../github/classify.js";
import { gitProblem } from "../merge/git-version.js";
import type { JobQueue } from "../queue/queue.js";
import { checkApp } from "./doctor-github.js";
import { checkResolver } from "./doctor-resolver.js";
import { checkSigning } from "./doctor-signing.js";
import { type Finding, fail, ok, warn } from "./finding.js";
import { GitHubApp } from "./github-app.js";
import { useProxy } from "./outbound-proxy.js";
import { createProbot } from "./probot.js";

const silent = pino({ level: "silent" });

/** The live check needs neither the queue nor a server. */
const NEEDED_FOR_LIVE = ["git", "signing", "credentials", "permissions"];

/** The settings that the live check tries out. */
export interface LiveSetup {
  signer: Signer | undefined;
  hasWebhookProxy: boolean;
}

/** Runs every check that the earlier ones allow. Safe beside a running server. */
export async function diagnose(
  load: () => Variables,
  checkLive?: (app: GitHubApp, setup: LiveSetup) => Promise<Finding[]>,
): Promise<Finding[]> {
  const problem = await gitProblem();
  const findings = [problem ? fail("git", problem) : ok("git", "Found, and recent enough.")];
  let check = "settings";
  try {
    const variables = load();
    const options = parseOptions(variables);
    const proxy = parseProxy(variables);
    await useProxy(proxy);
    findings.push(...describeSettings(options), await checkQueue(options));
    findings.push(...(await checkSigning(variables)), ...(await checkResolver(variables)));
    check = "credentials";
    const probot = await createProbot({ ...options, ...parseCredentials(variables) }, silent);
    const app = await GitHubApp.of(probot);
    findings.push(...(await checkApp(app.api, options, proxy)));
    check = "live";
    const isBlocked = findings.some(
      (found) => found.status === "fail" && NEEDED_FOR_LIVE.includes(found.check),
    );
    if (checkLive && isBlocked)
      findings.push(fail(check, "Nothing was written. Mend the above first."));
    else if (checkLive) {
      const signing = parseSigning(variables);
      const signer = signing && (await openSigner(signing));
      findings.push(
        ...(await checkLive(app, { signer, hasWebhookProxy: !!options.webhookProxyUrl })),
      );
    }
  } catch (error) {
    findings.push(fail(check, messageOf(error)));
  }
  return findings;
}

function describeSettings({ apiUrl, webhookProxyUrl }: Options): Finding[] {
  const api = ok("settings", `GitHub's API is at ${apiUrl}.`);
  if (!webhookProxyUrl) return [api];
  const risk = `Webhooks come through ${new URL(webhookProxyUrl).host}, and are lost while the bot is not connected. For real use, give the App a public webhook URL and remove WEBHOOK_PROXY_URL.`;
  return [api, warn("settings", risk)];
}

async function checkQueue({ dataDir, redisUrl }: Options): Promise<Finding> {
  if (!(await isWritableFolder(dataDir))) {
    return fail("queue", `${dataDir} cannot be written. Set DATA_DIR to a folder that can.`);
  }
  if (redisUrl) return checkRedis(redisUrl);
  // Not created here: it would belong to whoever ran this command.
  if (!existsSync(join(dataDir, "queue.sqlite"))) {
    return ok("queue", `The first start will create it in ${dataDir}.`);
  }
  const { SqliteQueue } = await import("../queue/sqlite-queue.js");
  let queue: JobQueue | undefined;
  try {
    queue = new SqliteQueue(dataDir, "observer");
    return ok("queue", `SQLite in ${dataDir}, with ${await describe(queue)}.`);
  } catch (error) {
    return fail("queue", messageOf(error));
  } finally {
    await queue?.close();
  }
}

async function checkRedis(url: string): Promise<Finding> {
  const { RedisQueue } = await import("../queue/redis-queue.js");
  const queue = new RedisQueue(url, silent);
  try {
    const contents = await describe(queue);
    const risks = await queue.risks();
    if (risks.length === 0) return ok("queue", `Redis, with ${contents}.`);
    return warn(
      "queue",
      `Redis can lose jobs: ${risks.join(", and ")}. Run it with --appendonly yes --appendfsync always --maxmemory-policy noeviction.`,
    );
  } catch (error) {
    if (error instanceof SettingsError) return fail("queue", error.message);
    return fail("queue", `${messageOf(error)}. Start Redis, or correct REDIS_URL.`);
  } finally {
    await queue.close();
  }
}

async function describe(queue: JobQueue): Promise<string> {
  await queue.check();
  const { waiting, running, postponed } = await queue.depth();
  return `${waiting + running} jobs due and ${postponed} put off`;
}

/** A folder that does not exist yet counts if it can be made. */
async function isWritableFolder(path: string): Promise<boolean> {
  if (!existsSync(path)) return dirname(path) !== path && isWritableFolder(dirname(path));
  return access(path, constants.W_OK).then(
    async () => (await stat(path)).isDirectory(),
    () => false,
  );
}
