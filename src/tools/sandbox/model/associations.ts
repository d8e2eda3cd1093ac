import type { GitRepository } from "./git-repository.js";
import type { MergedPullSpec } from "./opening.js";
import type { StaleReads } from "./stale-reads.js";

interface Associable {
  id: number;
  base: string;
  stack: { base: string } | null;
  state: "open" | "closed";
  merged: boolean;
  fromFork: boolean;
  commits: string[];
  landed: string[];
}

interface Owner<P extends Associable> extends GitRepository {
  readonly staleReads: StaleReads<P>;
  recordMergedPull(spec: MergedPullSpec): Promise<P>;
}

type Fallback = (oid: string) => MergedPullSpec | undefined | Promise<MergedPullSpec | undefined>;

/** Which pull requests a commit belongs to. */
export class Associations<P extends Associable> {
  /** Asked once for a commit that belongs to none, to record a merged pull request for it. */
  fallback: Fallback | undefined;
  readonly #repo: Owner<P>;
  readonly #pulls = new Map<string, Set<P>>();
  readonly #foreign = new Map<string, { pull: P; inPlace: boolean }[]>();
  readonly #asked = new Map<string, Promise<void>>();

  constructor(repo: Owner<P>) {
    this.#repo = repo;
  }

  add(pull: P, commits: string[]): void {
    for (const oid of commits) this.#pulls.set(oid, (this.#pulls.get(oid) ?? new Set()).add(pull));
  }

  /** A pull request of a fork or an upstream. It is listed first, or in place of this repository's. */
  addForeign(pull: P, commits: string[], inPlace: boolean): void {
    for (const oid of commits) {
      this.#foreign.set(oid, [...(this.#foreign.get(oid) ?? []), { pull, inPlace }]);
    }
  }

  /** Merged ones; open ones too, unless from a fork or the commit is on the default branch. */
  async of(oid: string, request: object): Promise<P[]> {
    if (this.#repo.settings.associationsEmpty) return [];
    if (this.fallback && !this.#pulls.has(oid)) {
      if (!this.#asked.has(oid)) this.#asked.set(oid, this.#record(this.fallback, oid));
      await this.#asked.get(oid);
    }
    const pulls = [...(this.#pulls.get(oid) ?? [])];
    const onDefault = pulls.some(
      (pull) => (pull.stack ?? pull).base === this.#repo.defaultBranch && pull.landed.includes(oid),
    );
    const own = this.#repo.staleReads.filter(
      pulls,
      request,
      (pull) =>
        (pull.merged || (pull.state === "open" && !pull.fromFork && !onDefault)) &&
        (pull.landed.includes(oid) || pull.commits.includes(oid)),
    );
    const foreign = this.#foreign.get(oid);
    if (!foreign) return own;
    return [
      ...foreign.map(({ pull }) => pull),
      ...(foreign.some(({ inPlace }) => inPlace) ? [] : own),
    ];
  }

  async #record(fallback: Fallback, oid: string): Promise<void> {
    const spec = await fallback(oid);
    if (spec) await this.#repo.recordMergedPull(spec);
  }
}
