import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import type { Probot } from "probot";
import { ZodError } from "zod";
import { reconcile } from "../backport/reconcile.js";
import type { Options, Settings } from "../config/environment.js";
import { SettingsError } from "../config/environment-error.js";
import { openSigner } from "../config/signing-key.js";
import { QUIET_MS } from "../dashboard/schedule.js";
import { messageOf } from "../github/classify.js";
import { isRejection } from "../github/errors.js";
import { gitProblem } from "../merge/git-version.js";
import { createResolver } from "../merge/resolver/resolver.js";
import { Budget, type WriteLimit, writeLimits } from "../queue/budget.js";
import { withDeadline } from "../queue/deadline.js";
import { Dispatcher } from "../queue/dispatcher.js";
import { enqueue } from "../queue/enqueue.js";
import { logFields, newJob } from "../queue/job.js";
import { openQueue } from "../queue/open-queue.js";
import type { QueueDepth } from "../queue/queue.js";
import { DEFAULT_RETRY_POLICY, type RetryPolicy } from "../queue/retry.js";
import type { Delivery } from "./events.js";
import { GitHubApp } from "./github-app.js";
import { jobHandler, type Reconcile } from "./job-handler.js";
import { jobsFor } from "./jobs.js";
import { Metrics, type WebhookResult } from "./metrics.js";
import { Recovery } from "./recovery.js";
import { RightOfWay } from "./right-of-way.js";
import { openScratch } from "./scratch.js";

/** For tests, the demo and benchmarks. */
export interface Tuning {
  retry?: Partial<RetryPolicy>;
  /** In place of WRITES_PER_MINUTE and WRITES_PER_HOUR. */
  writeLimits?: WriteLimit[];
  /** How long a silent replica keeps its jobs. */
  lockMs?: number;
  /** How long `stop` waits for running jobs. */
  graceMs?: number;
  /** How long events must pause before a dashboard is refreshed. */
  dashboardQuietMs?: number;
  reconcile?: Reconcile;
}

/** Everything between a verified webhook and `reconcile`. It knows nothing of HTTP. */
export interface Bot {
  /** Resolves once the delivery's job is stored, or cannot be. */
  receive(delivery: Delivery): Promise<WebhookResult>;
  /** Starts running jobs and recovering missed webhooks. */
  start(): void;
  /** Scans the delivery log now. */
  recover(): Promise<void>;
  depth(): Promise<QueueDepth>;
  /** Resolves when no replica has a job left: waiting, running or put off. */
  idle(): Promise<void>;
  isReady(): Promise<boolean>;
  countRefusal(): void;
  renderMetrics(): Promise<string>;
  /** Lets running jobs end, and starts no more. Webhooks are still stored. */
  drain(): Promise<void>;
  close(): Promise<void>;
}

/** Probot answers 202 after 9 s, and GitHub would log that as delivered. */
const STORE_DEADLINE_MS = 5000;
const GRACE_MS = 25_000;

export async function openBot(
  probot: Probot,
  options: Options & Pick<Settings, "signing" | "resolver">,
  log: Logger,
  tuning: Tuning = {},
): Promise<Bot> {
  const problem = await gitProblem();
  if (problem) throw new SettingsError(problem);
  const signer = options.signing && (await openSigner(options.signing));

  const app = await GitHubApp.of(probot);
  const queue = await openQueue(options, log, tuning.lockMs);
  const scratch = await openScratch(options.dataDir, !options.redisUrl).catch(async (error) => {
    await queue.close();
    throw error;
  });
  const metrics = new Metrics();
  const rightOfWay = new RightOfWay();
  const limits = tuning.writeLimits ?? writeLimits(options.writesPerMinute, options.writesPerHour);
  const budget = new Budget(queue.ledger, limits);
  const handler = jobHandler({
    reconcile: tuning.reconcile ?? reconcile,
    policy: { ...DEFAULT_RETRY_POLICY, ...tuning.retry },
    dashboardQuietMs: tuning.dashboardQuietMs ?? QUIET_MS,
    scratchRoot: scratch.root,
    signer,
    resolver: options.resolver && createResolver(options.resolver, (text) => log.info(text)),
    app,
    queue,
    metrics,
    rightOfWay,
    log,
  });
  const { concurrency } = options;
  const dispatcher = new Dispatcher({ queue, budget, handler, concurrency, log });
  const recovery = new Recovery({
    api: app.api,
    queue,
    log,
    async accept(delivery) {
      if ((await accept(delivery, "Missed webhook recovered")) === "stored")
        metrics.countRecovered();
    },
  });
  let draining = false;

  async function store(delivery: Delivery, message: string): Promise<WebhookResult> {
    const jobs = await jobsFor(delivery, app.slug, queue);
    for (const [wanted, event] of jobs) {
      const job = newJob(wanted);
      await enqueue(queue, job, event);
      log.info({ ...logFields(job), event: delivery.name }, message);
    }
    return jobs.length > 0 ? "stored" : "ignored";
  }

  async function accept(delivery: Delivery, message: string): Promise<WebhookResult> {
    try {
      return await withDeadline(
        store(delivery, message),
        STORE_DEADLINE_MS,
        "The queue did not answer",
      );
    } catch (error) {
      if (!(error instanceof ZodError)) throw error;
      const field = error.issues[0]?.path.join(".");
      log.warn({ delivery: delivery.id }, `Webhook refused: its payload has no valid ${field}`);
      return "refused";
    }
  }

  return {
    async receive(delivery) {
      const storing = rightOfWay.take(accept(delivery, "Webhook stored"));
      const result = await storing.catch((error): WebhookResult => {
        log.error({ delivery: delivery.id }, `Webhook not stored: ${messageOf(error)}`);
        recovery.hurry();
        return "failed";
      });
      metrics.countWebhook(result);
      return result;
    },
    start() {
      void introduce(app, log);
      dispatcher.start();
      recovery.start();
    },
    recover: () => recovery.scan(),
    depth: () => queue.depth(),
    async idle() {
      for (;;) {
        const { waiting, running, postponed } = await queue.depth();
        if (waiting + running + postponed === 0) return;
        await sleep(10);
      }
    },
    isReady: () =>
      withDeadline(queue.check(), 2000, "no answer").then(
        () => !draining,
        () => false,
      ),
    countRefusal: () => metrics.countWebhook("refused"),
    renderMetrics: () => metrics.render(queue, budget),
    drain() {
      draining = true;
      recovery.stop();
      return dispatcher.stop(tuning.graceMs ?? GRACE_MS);
    },
    async close() {
      await scratch.remove();
      await queue.close();
    },
  };
}

/** Jobs ask again if this fails, so the server does not depend on GitHub to start. */
async function introduce(app: GitHubApp, log: Logger): Promise<void> {
  try {
    log.info(`Acting as ${(await app.identify()).slug}[bot]`);
    await app.accountId();
  } catch (error) {
    const remedy =
      isRejection(error, 401) || isRejection(error, 404)
        ? "Check APP_ID and the private key with `backporter doctor`."
        : "Webhooks are stored until it does.";
    log.warn(`GitHub did not confirm the App (${messageOf(error)}). ${remedy}`);
  }
}
