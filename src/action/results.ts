import type { Bot } from "../backport/common/bot.js";
import type { Observer } from "../backport/common/pass.js";
import type { Config } from "../config/schema.js";
import { openBackportIn } from "../state/outcome.js";
import type { Status } from "../state/status.js";

/** What a run has come to. */
export class Results {
  /** Of the event's own pull request, and of each other one that had news. */
  readonly statuses = new Map<number, Status>();
  readonly created = new Set<number>();
  readonly failures: { pull?: number; error: unknown }[] = [];
  readonly warnings = new Set<string>();
  /** Those for which a permission was missing. */
  readonly refusedRoutes = new Set<string>();
  /** Absent where the run could not sign in. */
  context?: { bot: Bot; config: Config; url: string };
  readonly #subject: number | undefined;
  readonly #unanswered = new Set<string>();

  constructor(subject: number | undefined) {
    this.#subject = subject;
  }

  observerOf(pull: number): Observer {
    return {
      onOpened: (target, backport) => {
        if (backport) this.created.add(backport);
        else this.#unanswered.add(`${pull} ${target}`);
      },
      onStatus: (status, isNews) => {
        if (isNews || pull === this.#subject || this.statuses.has(pull))
          this.statuses.set(pull, status);
        for (const { target, outcome } of status.rows) {
          const backport = this.#unanswered.has(`${pull} ${target}`) && openBackportIn(outcome);
          if (backport) this.created.add(backport);
        }
      },
    };
  }
}
