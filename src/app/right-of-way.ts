import { setImmediate as nextTurn } from "node:timers/promises";

/** Under a flood of webhooks, jobs still make a step this often. */
const LONGEST_WAIT_MS = 10;

/**
 * Lets webhooks go before jobs on the event loop. An answer takes several turns of the loop, and
 * each turn would otherwise hold a step of every running job. So jobs make one step a turn, and
 * none while a webhook waits for its answer.
 */
export class RightOfWay {
  readonly #longestWaitMs: number;
  #webhooks = 0;
  #lastStep: Promise<void> = Promise.resolve();
  #resume: (() => void) | undefined;

  constructor(longestWaitMs = LONGEST_WAIT_MS) {
    this.#longestWaitMs = longestWaitMs;
  }

  /** Holds jobs back until `answer` settles. */
  async take<T>(answer: Promise<T>): Promise<T> {
    this.#webhooks += 1;
    try {
      return await answer;
    } finally {
      if (--this.#webhooks === 0) this.#resume?.();
    }
  }

  /** Resolves when a job may make its next step. */
  give(): Promise<void> {
    this.#lastStep = this.#lastStep.then(() => this.#gap());
    return this.#lastStep;
  }

  async #gap(): Promise<void> {
    await nextTurn();
    if (this.#webhooks === 0) return;
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      this.#resume = resolve;
      timer = setTimeout(resolve, this.#longestWaitMs);
    });
    clearTimeout(timer);
    // The answer leaves first.
    await nextTurn();
  }
}
