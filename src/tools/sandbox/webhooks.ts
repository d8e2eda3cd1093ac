import { createHmac, randomUUID } from "node:crypto";
import { Agent, request } from "node:http";
import { text } from "node:stream/consumers";
import type { Json } from "./json/accounts.js";
import { mergeGroupJson, rerequestedRunJson, rerequestedSuiteJson } from "./json/checks.js";
import { envelopeJson, eventJson } from "./json/event.js";
import { pushJson } from "./json/push.js";
import { MAINTAINER } from "./model/accounts.js";
import { grants } from "./model/app.js";
import type { GitRepository } from "./model/git-repository.js";
import { type Push, readPush } from "./model/push.js";
import type { Activity, CheckRun, QueueEntry } from "./model/records.js";
import type { Pull, Repository } from "./model/repository.js";
import type { World } from "./model/world.js";

export interface WebhookEvent {
  /** Shared by every attempt to deliver the event. */
  guid: string;
  name: keyof typeof PERMISSION;
  /** Null for a push. */
  action: string | null;
  /** Of the pull request. Null where the event is not about one. */
  number: number | null;
  sender: string;
  installationId: number;
  repositoryId: number;
  /** The payload as JSON. The log forgets it for older deliveries that succeeded. */
  body: string;
}

interface Result {
  /** "OK", or what went wrong. */
  status: string;
  /** 0 when there was no answer. */
  statusCode: number;
  answer: string | null;
}

export interface Delivery extends WebhookEvent, Result {
  id: bigint;
  redelivery: boolean;
  deliveredAt: string;
  durationMs: number;
}

const FIRST_ID = 2n ** 61n + 1n;
const PAYLOADS_KEPT = 1000;
const PERMISSION = {
  pull_request: "pull_requests",
  issue_comment: "issues",
  push: "contents",
  merge_group: "merge_queues",
  check_run: "checks",
  check_suite: "checks",
};
const TIMED_OUT = { status: "timed out", statusCode: 0, answer: null };

export class Webhooks {
  /** While there is none, events are neither sent nor logged. */
  target: string | ((event: WebhookEvent) => string) | undefined;
  omitMergeCommitSha = false;
  /** Finished attempts, oldest first. One that failed is never tried again unasked. */
  readonly deliveries: Delivery[] = [];
  readonly #world: World;
  readonly #agent = new Agent({ keepAlive: true, timeout: 2000 });
  readonly #observers: ((event: WebhookEvent) => void)[] = [];
  readonly #inFlight = new Set<Promise<unknown>>();
  #held: WebhookEvent[] | undefined;

  constructor(world: World) {
    this.#world = world;
    world.onActivity = (activity) => this.#onActivity(activity);
    world.onPush = (push) => this.#onPush(push);
    world.onMergeGroup = (pull, entry) => this.#onMergeGroup(pull, entry);
  }

  get held(): readonly WebhookEvent[] {
    return this.#held ?? [];
  }

  /** Sees each event once, as it happens, also when it is held or has no target. */
  observe(observer: (event: WebhookEvent) => void): void {
    this.#observers.push(observer);
  }

  hold(): void {
    this.#held ??= [];
  }

  /**
   * Stops holding, and sends what `arrange` returns: one after another, or all at once.
   * An event that it leaves out is logged as a failed delivery.
   */
  async release(
    arrange: (held: WebhookEvent[]) => WebhookEvent[] = (held) => held,
    { atOnce = false } = {},
  ): Promise<void> {
    const held = this.#held ?? [];
    this.#held = undefined;
    const chosen = arrange([...held]);
    for (const event of held) if (!chosen.includes(event)) this.#log(event, TIMED_OUT, false, 0);
    if (atOnce) await Promise.all(chosen.map((event) => this.send(event)));
    else for (const event of chosen) await this.send(event);
  }

  /** One attempt, now, even while events are held. */
  send(event: WebhookEvent, redelivery = false): Promise<Delivery> {
    const start = performance.now();
    const attempt = this.#post(event).then((result) => {
      this.#inFlight.delete(attempt);
      return this.#log(event, result, redelivery, performance.now() - start);
    });
    this.#inFlight.add(attempt);
    return attempt;
  }

  /** Presses "Re-run" on one check. */
  rerunCheck(repo: Repository, run: CheckRun, by = MAINTAINER): void {
    this.#emitAbout(repo, "check_run", "rerequested", by, rerequestedRunJson(repo, run));
  }

  /** Presses "Re-run all checks" on a commit. */
  async rerunSuite(repo: Repository, sha: string, by = MAINTAINER): Promise<void> {
    const suite = rerequestedSuiteJson(repo, await repo.objects.commit(sha));
    this.#emitAbout(repo, "check_suite", "rerequested", by, suite);
  }

  /** Waits until every delivery under way has been answered or has failed. */
  async settled(): Promise<void> {
    while (this.#inFlight.size > 0) await Promise.all(this.#inFlight);
  }

  headersOf(event: WebhookEvent): Record<string, string> {
    const { id, webhookSecret } = this.#world.app;
    const signature = createHmac("sha256", webhookSecret).update(event.body).digest("hex");
    return {
      "Content-Type": "application/json",
      "User-Agent": "GitHub-Hookshot/sandbox",
      "X-GitHub-Event": event.name,
      "X-GitHub-Delivery": event.guid,
      "X-GitHub-Hook-Installation-Target-ID": String(id),
      "X-GitHub-Hook-Installation-Target-Type": "integration",
      "X-Hub-Signature-256": `sha256=${signature}`,
    };
  }

  close(): void {
    this.target = undefined;
    this.#agent.destroy();
  }

  #onActivity(activity: Activity<Pull>): void {
    const { action, pull, sender, comment } = activity;
    const name = comment ? "issue_comment" : "pull_request";
    if (!this.#isHeard(name, pull.repo)) return;
    const payload = eventJson(activity, this.omitMergeCommitSha);
    this.#emit(pull.repo, { name, action, number: pull.number, sender }, payload);
  }

  async #onPush(push: Push): Promise<void> {
    const { repo, sender } = push;
    if (!this.#isHeard("push", repo)) return;
    const emitted = readPush(push).then((contents) =>
      this.#emit(
        repo,
        { name: "push", action: null, number: null, sender },
        pushJson(push, contents),
      ),
    );
    // Reading the commits takes time, and `settled` must wait for that too.
    this.#inFlight.add(emitted);
    await emitted.finally(() => this.#inFlight.delete(emitted));
  }

  async #onMergeGroup(pull: Pull, { by, group }: QueueEntry): Promise<void> {
    const json = mergeGroupJson(pull, group, await pull.repo.objects.commit(group.headSha));
    this.#emitAbout(pull.repo, "merge_group", "checks_requested", by, json);
  }

  /** For an event whose payload holds its subject under the event's name. */
  #emitAbout(
    repo: GitRepository,
    name: WebhookEvent["name"],
    action: string,
    sender: string,
    subject: Json,
  ): void {
    if (!this.#isHeard(name, repo)) return;
    const payload = { action, [name]: subject, ...envelopeJson(repo, sender) };
    this.#emit(repo, { name, action, number: null, sender }, payload);
  }

  #isHeard(name: WebhookEvent["name"], { installation }: GitRepository): boolean {
    // Checks write subscribes an App to its events, and nothing less gets a re-run.
    const isRerun = PERMISSION[name] === "checks";
    return (
      Boolean(this.target || this.#held || this.#observers.length > 0) &&
      (isRerun || this.#world.app.events.includes(name)) &&
      installation.state === "active" &&
      grants(installation.permissions, PERMISSION[name], isRerun ? "write" : "read")
    );
  }

  #emit(
    { installation, id: repositoryId }: GitRepository,
    subject: Pick<WebhookEvent, "name" | "action" | "number" | "sender">,
    payload: Json,
  ): void {
    const body = JSON.stringify(payload);
    if (Buffer.byteLength(body) > this.#world.limits.webhookPayloadBytes) return;
    const ids = { guid: randomUUID(), installationId: installation.id, repositoryId };
    const event: WebhookEvent = { ...ids, ...subject, body };
    for (const observer of this.#observers) observer(event);
    if (this.#held) this.#held.push(event);
    else if (this.target) void this.send(event);
  }

  async #post(event: WebhookEvent): Promise<Result> {
    const timeout = new AbortController();
    const timer = setTimeout(() => timeout.abort(), this.#world.limits.webhookTimeoutMs);
    try {
      const url = typeof this.target === "function" ? this.target(event) : this.target;
      if (!url) throw new Error("There is no target");
      const headers = this.headersOf(event);
      const options = { method: "POST", headers, agent: this.#agent, signal: timeout.signal };
      return await new Promise<Result>((resolve, reject) => {
        const outgoing = request(url, options, (response) => {
          const { statusCode = 0 } = response;
          const status = statusCode < 300 ? "OK" : `Invalid HTTP Response: ${statusCode}`;
          text(response).then((answer) => resolve({ status, statusCode, answer }), reject);
        });
        outgoing.on("error", reject).end(event.body);
      });
    } catch {
      if (timeout.signal.aborted) return TIMED_OUT;
      return { status: "failed to connect to host", statusCode: 0, answer: null };
    } finally {
      clearTimeout(timer);
    }
  }

  #log(event: WebhookEvent, result: Result, redelivery: boolean, durationMs: number): Delivery {
    // Odd ids this large do not survive a trip through a JavaScript number.
    const id = FIRST_ID + 2n * BigInt(this.#world.nextId());
    const deliveredAt = this.#world.now();
    const delivery = { ...event, ...result, id, redelivery, deliveredAt, durationMs };
    this.deliveries.push(delivery);
    const old = this.deliveries.at(-PAYLOADS_KEPT - 1);
    if (old?.status === "OK") old.body = "null";
    return delivery;
  }
}
