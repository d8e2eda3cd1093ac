import type { Logger } from "pino";
import type { Session } from "../backport/pass.js";
import type { reconcile } from "../backport/reconcile.js";
import { reportSetback } from "../backport/reporting/last-resort.js";
import { messageOf } from "../github/classify.js";
import { Rejection, TransientError } from "../github/errors.js";
import { ObjectCache } from "../github/object-cache.js";
import { logFields, newJob } from "../queue/job.js";
import {
  isLastTry,
  type RetryPolicy,
  type Verdict,
  verdictOn,
  verdictOnCrashes,
} from "../queue/retry.js";
import type { Handler, Run } from "../queue/run.js";
import type { Store } from "../queue/store.js";
import { type ApiParts, installationApi } from "./installation-api.js";

export type Reconcile = typeof reconcile;

interface Parts extends ApiParts {
  reconcile: Reconcile;
  store: Store;
  policy: RetryPolicy;
  scratchRoot: string;
  log: Logger;
}

/** From here on a job is no likely bystander, so its pull request is told. */
const CRASHES_TO_EXPLAIN = 5;

/** Reconciles a job's pull request, and decides, logs and counts what becomes of the job. */
export function jobHandler(parts: Parts): Handler {
  const { app, store, metrics, policy, scratchRoot } = parts;
  const cache = new ObjectCache();

  async function sessionFor(run: Run, log: Logger): Promise<Session> {
    const { job } = run;
    return {
      api: installationApi(run, parts),
      bot: await app.identify(),
      repositoryName: job.repository,
      cache,
      scratchRoot,
      log,
      lastTry: isLastTry(job, policy),
      enqueue: (pull) => store.add(newJob({ ...job, pull })),
    };
  }

  async function pass(run: Run, log: Logger): Promise<Verdict> {
    const { repositoryId, pull } = run.job;
    const startedAt = Date.now();
    try {
      const outcomes = await parts.reconcile({ repositoryId, pull }, await sessionFor(run, log));
      log.info({ outcomes, ms: Date.now() - startedAt }, "Job done");
      metrics.countOutcomes(outcomes);
      return { kind: "done" };
    } catch (error) {
      const verdict = verdictOn(error, run.job, policy);
      logSetback(log, verdict, error);
      return verdict;
    }
  }

  async function holdBack(run: Run, log: Logger, verdict: Verdict): Promise<Verdict> {
    const cause = new TransientError(`The bot died ${run.crashes} times while it worked on this`);
    logSetback(log, verdict, cause);
    if (run.crashes >= CRASHES_TO_EXPLAIN) {
      await sessionFor(run, log)
        .then((session) => reportSetback(session, run.job.pull, cause))
        .catch((error) => log.warn(`The crashes could not be explained: ${messageOf(error)}`));
    }
    return verdict;
  }

  return async (run) => {
    const log = parts.log.child(logFields(run.job));
    const startedAt = Date.now();
    const suspicion = verdictOnCrashes(run.crashes, run.job, policy);
    const verdict = await (suspicion ? holdBack(run, log, suspicion) : pass(run, log));
    metrics.countPass(run.job, verdict, Date.now() - startedAt);
    return verdict;
  };
}

function logSetback(log: Logger, verdict: Verdict, error: unknown): void {
  const cause = messageOf(error);
  if (verdict.kind === "rate-limited") {
    log.info(cause);
  } else if (verdict.kind === "dropped") {
    log.warn({ cause }, `Job dropped: ${verdict.reason}`);
  } else if (verdict.kind !== "done") {
    // Only the stack is logged: an error's other fields can hold a request and its token.
    const isExpected =
      verdict.kind === "suspended" || error instanceof TransientError || error instanceof Rejection;
    const stack = !isExpected && error instanceof Error ? error.stack : undefined;
    const retryAt = new Date(verdict.dueAt).toISOString();
    log.warn({ failures: verdict.job.failures, retryAt, stack }, `Job put off: ${cause}`);
  }
}
