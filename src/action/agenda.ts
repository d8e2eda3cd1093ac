import type { PullEvent } from "../state/records.js";

/** The passes that a run still has to make. Those over one pull request become one. */
export class Agenda {
  /** Labels and commands from this time on count, though no event has announced them. */
  since: number;
  readonly #events = new Map<number, PullEvent[]>();

  constructor(since: number) {
    this.since = since;
  }

  add(pull: number, event: PullEvent): void {
    this.#events.set(pull, [...(this.#events.get(pull) ?? []), event]);
  }

  addMissed(pull: number): void {
    this.add(pull, { kind: "missed", since: this.since });
  }

  /** In their order, with those that are added meanwhile. */
  *take(): Generator<[pull: number, events: PullEvent[]]> {
    for (const entry of this.#events) {
      this.#events.delete(entry[0]);
      yield entry;
    }
  }
}
