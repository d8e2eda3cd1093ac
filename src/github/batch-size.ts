import { TransientError } from "./errors.js";
import type { Repository } from "./repository.js";

/**
 * How many items to ask for in one query. A query that times out, or passes GitHub's resource
 * limits, would do so again and costs extra points. So the size is halved, and stays that small.
 */
export class BatchSize {
  #size: number;

  constructor(largest: number) {
    this.#size = largest;
  }

  /** Reads one page, of `most` items or fewer. */
  async read<T>(
    repo: Repository,
    query: (repo: Repository, size: number) => Promise<T>,
    most = this.#size,
  ): Promise<T> {
    const size = Math.min(this.#size, most);
    // One item cannot be halved, so it gets the usual retries.
    if (size === 1) return query(repo, size);
    try {
      return await query({ ...repo, api: repo.api.withoutRetries() }, size);
    } catch (error) {
      if (!(error instanceof TransientError)) throw error;
      this.#size = Math.ceil(size / 2);
      return this.read(repo, query);
    }
  }

  /** Reads all of `keys`, one batch after another. `query` gives one answer for each key. */
  async readEach<K, T>(
    repo: Repository,
    keys: K[],
    query: (repo: Repository, keys: K[]) => Promise<T[]>,
  ): Promise<T[]> {
    const answers: T[] = [];
    while (answers.length < keys.length) {
      const rest = keys.slice(answers.length);
      answers.push(
        ...(await this.read(repo, (repo, size) => query(repo, rest.slice(0, size)), rest.length)),
      );
    }
    return answers;
  }
}
