import type { Logger } from "pino";
import type { reconcile } from "../backport/reconcile.js";
import { messageOf } from "../github/classify.js";
import { Rejection, TransientError } from "../github/errors.js";
import { ObjectCache } from "../github/object-cache.js";
import { logFields, newJob } from "../queue/job.js";
import { isLastTry, type RetryPolicy, type Verdict, verdictOn } from "../queue/retry.js";
import type { Handler, Run } from "../queue/run.js";
import type { Store } from "../queue/store.js";
import type { GitHubApp } from "./github-app.js";
import { installationApi } from "./installation-api.js";
import type { Metrics } from "./metrics.js";

export type Reconcile = typeof reconcile;

interface Parts {
  reconcile: Reconcile;
  app: GitHubApp;
  store: Store;
  metrics: Metrics;
  policy: RetryPolicy;
  scratchRoot: string;
  log: Logger;
}

/** Reconciles a job's pull request, and decides, logs and counts what becomes of the job. */
export function jobHandler(parts: Parts): Handler {
  const { app, store, metrics, policy, scratchRoot } = parts;
  const cache = new ObjectCache();

  async function pass(run: Run, log: Logger): Promise<string[]> {
    const { job } = run;
    return parts.reconcile(
      { repositoryId: job.repositoryId, pull: job.pull },
      {
        api: installationApi(app, run, metrics),
        bot: await app.identify(),
        repositoryName: job.repository,
        cache,
        scratchRoot,
        log,
        lastTry: isLastTry(job, policy),
        enqueue: (pull) => store.add(newJob({ ...job, pull })),
      },
    );
  }

  return async (run) => {
    const log = parts.log.child(logFields(run.job));
    const startedAt = Date.now();
    let outcomes: string[] = [];
    let verdict: Verdict = { kind: "done" };
    try {
      outcomes = await pass(run, log);
      log.info({ outcomes, ms: Date.now() - startedAt }, "Job done");
    } catch (error) {
      verdict = verdictOn(error, run.job, policy);
      logSetback(log, verdict, error);
    }
    metrics.countPass(run.job, verdict, outcomes, Date.now() - startedAt);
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
