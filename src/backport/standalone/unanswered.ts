import { parseCommands } from "../../config/commands.js";
import { type LabelTarget, mapBranchName, targetOfLabel } from "../../config/labels.js";
import type { Config } from "../../config/schema.js";
import { isRejection } from "../../github/errors.js";
import { canWrite } from "../../github/issues.js";
import type { RecentPull } from "../../github/recent-pulls.js";
import type { Repository } from "../../github/repository.js";
import type { Outcome } from "../../report/outcome.js";
import { matchBranch } from "../asking/branch-spelling.js";

interface Unanswered {
  target: string;
  /** Set when the answer is known without the bot. */
  outcome?: Outcome;
}

/** Finds the labels and commands that the bot's comment has no row for. */
export class UnansweredRequests {
  readonly #repo: Repository;
  readonly #config: Config;
  readonly #branches: string[];
  readonly #writers = new Map<string, boolean>();

  constructor(repo: Repository, config: Config, branches: string[]) {
    this.#repo = repo;
    this.#config = config;
    this.#branches = branches;
  }

  async of(pull: RecentPull, answered: string[]): Promise<Unanswered[]> {
    const found = new Map<string, Unanswered>();
    const isNew = (request: Unanswered | undefined): request is Unanswered =>
      request !== undefined && !answered.includes(request.target) && !found.has(request.target);

    for (const label of pull.labels) {
      const wish = targetOfLabel(label, this.#config);
      const request = wish && this.#resolve(pull, wish, answered);
      if (isNew(request)) found.set(request.target, request);
    }
    for (const { body, author } of pull.comments) {
      const names = parseCommands(body).flatMap((one) => ("targets" in one ? one.targets : []));
      for (const name of names) {
        const wish = { name: mapBranchName(name, this.#config), onlyIfBranch: false };
        const request = this.#resolve(pull, wish, answered);
        if (isNew(request) && (await this.#mayAsk(author.login)))
          found.set(request.target, request);
      }
    }
    return [...found.values()];
  }

  #resolve(pull: RecentPull, wish: LabelTarget, answered: string[]): Unanswered | undefined {
    const match = matchBranch(wish.name, this.#branches);
    if (match.kind === "branch") {
      const target = match.name;
      return target === pull.base ? { target, outcome: { kind: "same-as-base" } } : { target };
    }
    // The branch that the bot answered for may have been deleted since.
    const wasAnswered = matchBranch(wish.name, answered).kind === "branch";
    if (wasAnswered || (wish.onlyIfBranch && !match.isAmbiguous)) return undefined;
    return { target: wish.name, outcome: match };
  }

  /** A token that may not ask about permissions lists a request too many, not one too few. */
  async #mayAsk(login: string): Promise<boolean> {
    try {
      this.#writers.set(login, this.#writers.get(login) ?? (await canWrite(this.#repo, login)));
    } catch (error) {
      if (!isRejection(error, 403)) throw error;
      this.#writers.set(login, true);
    }
    return this.#writers.get(login) === true;
  }
}
