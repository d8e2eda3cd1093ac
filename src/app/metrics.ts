import { LRUCache } from "lru-cache";
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import type { Budget } from "../queue/budget.js";
import { DASHBOARD_JOB, type Job } from "../queue/job.js";
import type { JobQueue } from "../queue/queue.js";
import type { JobFate } from "../queue/retry.js";

export type WebhookResult = "stored" | "ignored" | "refused" | "failed";

const SECONDS = [0.25, 0.5, 1, 2, 4, 8, 15, 30, 60, 300, 900, 3600];

let processRegistry: Registry | undefined;

/** No label names a repository or an installation, since /metrics asks for no credentials. */
export class Metrics {
  readonly #registry = new Registry();
  readonly #primaryLimits = new LRUCache<string, { resource: string; remaining: number }>({
    max: 20_000,
  });

  readonly #webhooks = this.#counter(
    "webhooks_total",
    "Webhooks, by what became of them",
    "result",
  );
  readonly #recovered = this.#counter("recovered_total", "Jobs made from failed deliveries");
  readonly #passes = this.#counter("passes_total", "Passes over a job, by their end", "result");
  readonly #outcomes = this.#counter("outcomes_total", "Outcomes for target branches", "kind");
  readonly #requests = this.#counter("github_requests_total", "Requests made by jobs", "kind");
  readonly #duration = this.#histogram("pass_seconds", "Time that one pass took");
  readonly #latency = this.#histogram("latency_seconds", "Time from a request to its job's end");
  readonly #up = this.#gauge("queue_up", "Whether the queue answered");
  readonly #depth = this.#gauge("queue_jobs", "Jobs in the queue", "state");
  readonly #age = this.#gauge("queue_age_seconds", "Age of the oldest job that waits for its turn");
  readonly #writes = this.#gauge(
    "writes_remaining",
    "Least write budget of any installation",
    "window",
  );
  readonly #primary = this.#gauge(
    "github_limit_remaining",
    "Least rate limit of any installation",
    "resource",
  );

  countWebhook(result: WebhookResult): void {
    this.#webhooks.inc({ result });
  }

  countRecovered(): void {
    this.#recovered.inc();
  }

  countRequest(kind: "read" | "write"): void {
    this.#requests.inc({ kind });
  }

  countOutcomes(kinds: string[]): void {
    for (const kind of kinds) this.#outcomes.inc({ kind });
  }

  countPass(job: Job, fate: JobFate, durationMs: number): void {
    this.#passes.inc({ result: fate.kind });
    // A dashboard waits on purpose, which would hide how long backports take.
    if (job.pull === DASHBOARD_JOB) return;
    this.#duration.observe(durationMs / 1000);
    if (fate.kind === "done") this.#latency.observe((Date.now() - job.requestedAt) / 1000);
  }

  notePrimaryLimit(
    installation: number,
    resource: string,
    remaining: number,
    resetAt: number,
  ): void {
    const ttl = Math.max(1, resetAt - Date.now());
    this.#primaryLimits.set(`${installation} ${resource}`, { resource, remaining }, { ttl });
  }

  /** Prometheus's text format. Still answers while the queue is away. */
  async render(queue: JobQueue, budget: Budget): Promise<string> {
    const readings = await Promise.all([queue.depth(), budget.leastRemaining()]).catch(() => {});
    for (const gauge of [this.#depth, this.#age, this.#writes, this.#primary]) gauge.reset();
    this.#up.set(readings ? 1 : 0);
    if (readings) {
      const [{ oldestRequestedAt, ...counts }, windows] = readings;
      for (const [state, count] of Object.entries(counts)) this.#depth.set({ state }, count);
      this.#age.set(Math.max(0, Date.now() - oldestRequestedAt) / 1000);
      for (const { name, remaining } of windows) this.#writes.set({ window: name }, remaining);
    }
    const mostFirst = [...this.#primaryLimits.values()].sort((a, b) => b.remaining - a.remaining);
    for (const { resource, remaining } of mostFirst) this.#primary.set({ resource }, remaining);

    // Once for the process, because its observers cannot be stopped.
    if (!processRegistry) {
      processRegistry = new Registry();
      collectDefaultMetrics({ register: processRegistry });
    }
    return Registry.merge([this.#registry, processRegistry]).metrics();
  }

  #counter(name: string, help: string, ...labelNames: string[]): Counter {
    return new Counter({ ...this.#named(name, help), labelNames });
  }

  #gauge(name: string, help: string, ...labelNames: string[]): Gauge {
    return new Gauge({ ...this.#named(name, help), labelNames });
  }

  #histogram(name: string, help: string): Histogram {
    return new Histogram({ ...this.#named(name, help), buckets: SECONDS });
  }

  #named(name: string, help: string): { name: string; help: string; registers: Registry[] } {
    return { name: `backporter_${name}`, help, registers: [this.#registry] };
  }
}
