import type { Delivery, Exchange, Fault, Sandbox } from "../../src/tools/sandbox/index.js";
import { shuffled } from "../support/figures.js";
import { Random } from "./random.js";

export interface NetworkCounts {
  calls: number;
  failedBefore: number;
  failedAfter: number;
  /** Events that the API was slow to show. */
  staleEvents: number;
  /** Requests that were refused because their token was new. */
  lateTokens: number;
  batchTimeouts: number;
  deliveries: number;
  doubled: number;
  /** Sent after a later event of the same pull request. */
  reordered: number;
  missed: number;
  recovered: number;
}

const FAILING_PERCENT = 10;
const FAILURES: [Fault, ...Fault[]] = [
  { reset: true },
  { reset: true },
  { status: 500 },
  { status: 502 },
  { status: 503 },
];
const DOUBLED_PERCENT = 20;
const BATCH_MS = 250;
const STALE = { percent: 20, reads: [1, 1, 2, 3] as [number, ...number[]], notFoundPercent: 1 };
const TOKEN_DELAY_MS = 1000;
/** Few enough that the reads for several targets at once are too many. */
const BATCH_OBJECTS = 14;

/** Fails API calls, answers them stale, and sends webhooks late, shuffled and twice. It never repeats a failed one. */
export class BadNetwork {
  readonly #sandbox: Sandbox;
  readonly #calls: Random;
  readonly #deliveries: Random;
  readonly #timer: NodeJS.Timeout;
  readonly #counts = {
    calls: 0,
    failedBefore: 0,
    failedAfter: 0,
    doubled: 0,
    reordered: 0,
    staleEvents: 0,
    batchTimeouts: 0,
  };
  /** The ids of the deliveries whose payload the bot has read from the log. */
  readonly #fetched = new Set<string>();
  #seen = 0;
  #hasLostOne = false;

  constructor(sandbox: Sandbox, seed: number) {
    this.#sandbox = sandbox;
    this.#calls = new Random(seed, "calls");
    this.#deliveries = new Random(seed, "deliveries");
    sandbox.faults.hook = () => this.#fault();
    sandbox.faults.lateTokens = { forMs: TOKEN_DELAY_MS };
    sandbox.limits.graphqlBatchObjects = BATCH_OBJECTS;
    const reads = new Random(seed, "reads");
    sandbox.faults.staleReadsAfterEvent = () => {
      if (!reads.chance(STALE.percent)) return 0;
      this.#counts.staleEvents += 1;
      return reads.oneOf(STALE.reads);
    };
    sandbox.faults.repositoryNotFoundAfterEvent = () => Number(reads.chance(STALE.notFoundPercent));
    sandbox.requests.observe((exchange) => this.#note(exchange));
    sandbox.webhooks.hold();
    this.#timer = setInterval(() => {
      this.#sendAgain();
      this.#sendBatch();
    }, BATCH_MS);
  }

  /** Whether no webhook is on its way, or waits in the delivery log. */
  async isQuiet(): Promise<boolean> {
    const { webhooks } = this.#sandbox;
    await webhooks.settled();
    const { missed, recovered } = this.counts();
    const isAllSent = webhooks.held.length === 0 && this.#seen === webhooks.deliveries.length;
    return isAllSent && recovered === missed;
  }

  counts(): NetworkCounts {
    const firsts = this.#sandbox.webhooks.deliveries.filter(({ redelivery }) => !redelivery);
    const missed = firsts.filter((delivery) => !hasArrived(delivery));
    return {
      ...this.#counts,
      lateTokens: this.#sandbox.faults.lateRefusals,
      deliveries: firsts.length,
      missed: missed.length,
      recovered: missed.filter(({ id }) => this.#fetched.has(String(id))).length,
    };
  }

  stop(): void {
    clearInterval(this.#timer);
    this.#sandbox.faults.clear();
  }

  #fault(): Fault | undefined {
    this.#counts.calls += 1;
    if (!this.#calls.chance(FAILING_PERCENT)) return undefined;
    const when = this.#calls.oneOf(["before", "after"] as const);
    this.#counts[when === "before" ? "failedBefore" : "failedAfter"] += 1;
    return { when, ...this.#calls.oneOf(FAILURES) };
  }

  #note({ request, answer }: Exchange): void {
    if (answer?.status === 502 && !answer.injected) this.#counts.batchTimeouts += 1;
    const id = request.params.delivery_id;
    if (id && answer?.status === 200) this.#fetched.add(id);
  }

  #sendAgain(): void {
    const { webhooks } = this.#sandbox;
    const arrived = webhooks.deliveries.slice(this.#seen).filter(hasArrived);
    this.#seen = webhooks.deliveries.length;
    for (const delivery of arrived) {
      if (delivery.redelivery || !this.#deliveries.chance(DOUBLED_PERCENT)) continue;
      this.#counts.doubled += 1;
      void webhooks.send(delivery, true);
    }
  }

  #sendBatch(): void {
    const { webhooks } = this.#sandbox;
    const { held } = webhooks;
    const batch = shuffled([...held], this.#deliveries.below(2 ** 31), (event) =>
      String(held.indexOf(event)),
    );
    const newest = new Map<string, number>();
    for (const event of batch) {
      const pull = `${event.repositoryId}#${event.number}`;
      if (held.indexOf(event) < (newest.get(pull) ?? 0)) this.#counts.reordered += 1;
      else newest.set(pull, held.indexOf(event));
    }
    // The very first is lost, so that even a short run has one to recover from the log.
    const sent = this.#hasLostOne ? batch : batch.slice(1);
    this.#hasLostOne ||= batch.length > 0;
    void webhooks.release(() => sent, { atOnce: true });
    webhooks.hold();
  }
}

function hasArrived({ status }: Delivery): boolean {
  return status === "OK";
}
