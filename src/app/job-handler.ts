import type { Logger } from "pino";
import { reportFailure } from "../backport/comment/last-resort.js";
import type { Session } from "../backport/common/pass.js";
import type { reconcile } from "../backport/reconcile.js";
import type { Signer } from "../config/signing-key.js";
import { refreshWhenDue } from "../dashboard/schedule.js";
import { messageOf } from "../github/classify.js";
import { callsForWaiting, Rejection, TransientError } from "../github/errors.js";
import { ObjectCache } from "../github/object-cache.js";
import type { Resolver } from "../merge/resolver/answer.js";
import { enqueue } from "../queue/enqueue.js";
import { DASHBOARD_JOB, type Job, logFields, newJob } from "../queue/job.js";
import type { JobQueue } from "../queue/queue.js";
import {
  fateAfter,
  fateAfterCrashes,
  isLastTry,
  type JobFate,
  type RetryPolicy,
} from "../queue/retry.js";
import type { Handler, Run } from "../queue/run.js";
import { type PullEvent, RepositoryRecords } from "../state/records.js";
import { type ApiParts, installationApi } from "./installation-api.js";

export type Reconcile = typeof reconcile;

interface Parts extends ApiParts {
  reconcile: Reconcile;
  queue: JobQueue;
  policy: RetryPolicy;
  dashboardQuietMs: number;
  scratchRoot: string;
  signer: Signer | undefined;
  resolver: Resolver | undefined;
  log: Logger;
}

/** From here on a job is no likely bystander, so its pull request is told. */
const CRASHES_TO_EXPLAIN = 5;

/** Reconciles a job's pull request, and decides, logs and counts what becomes of the job. */
export function jobHandler(parts: Parts): Handler {
  const { app, queue, metrics, policy, scratchRoot } = parts;
  const cache = new ObjectCache();

  async function sessionFor(run: Run, log: Logger, events: PullEvent[] = []): Promise<Session> {
    const { job } = run;
    const api = installationApi(run, parts);
    return {
      api,
      bot: { ...(await app.identify()), accountId: await app.accountId(api), signer: parts.signer },
      repositoryName: job.repository,
      records: new RepositoryRecords(queue, job.repositoryId),
      events: job.version === 1 ? [...events, { kind: "unknown" }] : events,
      cache,
      scratchRoot,
      resolver: parts.resolver,
      log,
      lastTry: isLastTry(job, policy),
      enqueue: (pull, event) => enqueue(queue, newJob({ ...job, pull }), event),
    };
  }

  async function pass(run: Run, log: Logger): Promise<JobFate> {
    try {
      return await (run.job.pull === DASHBOARD_JOB ? dashboardPass : pullPass)(run, log);
    } catch (error) {
      const fate = fateAfter(error, run.job, policy);
      logFailure(log, fate, error);
      return fate;
    }
  }

  async function pullPass(run: Run, log: Logger): Promise<JobFate> {
    const { repositoryId, pull } = run.job;
    const startedAt = Date.now();
    const records = new RepositoryRecords(queue, repositoryId).events(pull);
    const events = await records.read();
    const session = await sessionFor(run, log, [...events.values()]);
    const outcomes = await parts
      .reconcile({ repositoryId, pull }, session)
      .catch(async (error: unknown) => {
        if (session.lastTry && !callsForWaiting(error)) await reportFailure(session, pull, error);
        throw error;
      })
      .finally(() => askForDashboard(run.job));
    await records.write([...events.keys()].map((key) => [key, undefined]));
    log.info({ outcomes, ms: Date.now() - startedAt }, "Job done");
    metrics.countOutcomes(outcomes);
    return { kind: "done" };
  }

  async function askForDashboard(job: Job): Promise<void> {
    const news = await new RepositoryRecords(queue, job.repositoryId).dashboardNews().read();
    if (![...news.values()].some(({ pull }) => pull === job.pull)) return;
    await queue.add(newJob({ ...job, pull: DASHBOARD_JOB }));
  }

  async function dashboardPass(run: Run, log: Logger): Promise<JobFate> {
    const dueAt = await refreshWhenDue(
      { ...(await sessionFor(run, log)), repositoryId: run.job.repositoryId },
      { quietMs: parts.dashboardQuietMs, countReads: () => run.reads },
    );
    if (dueAt === undefined) return { kind: "done" };
    return { kind: "deferred", dueAt, job: run.job };
  }

  async function holdBack(run: Run, log: Logger, fate: JobFate): Promise<JobFate> {
    const cause = new TransientError(`The bot died ${run.crashes} times while it worked on this`);
    logFailure(log, fate, cause);
    if (run.crashes >= CRASHES_TO_EXPLAIN && run.job.pull !== DASHBOARD_JOB) {
      await sessionFor(run, log)
        .then((session) => reportFailure(session, run.job.pull, cause))
        .catch((error) => log.warn(`The crashes could not be explained: ${messageOf(error)}`));
    }
    return fate;
  }

  return async (run) => {
    const log = parts.log.child(logFields(run.job));
    const startedAt = Date.now();
    const suspicion = fateAfterCrashes(run.crashes, run.job, policy);
    const fate = await (suspicion ? holdBack(run, log, suspicion) : pass(run, log));
    metrics.countPass(run.job, fate, Date.now() - startedAt);
    return fate;
  };
}

function logFailure(log: Logger, fate: JobFate, error: unknown): void {
  const cause = messageOf(error);
  if (fate.kind === "rate-limited") {
    log.info(cause);
  } else if (fate.kind === "dropped") {
    log.warn({ cause }, `Job dropped: ${fate.reason}`);
  } else if (fate.kind !== "done") {
    // Only the stack is logged: an error's other fields can hold a request and its token.
    const isExpected =
      fate.kind === "suspended" || error instanceof TransientError || error instanceof Rejection;
    const stack = !isExpected && error instanceof Error ? error.stack : undefined;
    const retryAt = new Date(fate.dueAt).toISOString();
    log.warn({ failures: fate.job.failures, retryAt, stack }, `Job put off: ${cause}`);
  }
}
