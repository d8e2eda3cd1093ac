interface Snapshot<P> {
  /** Undefined before it was opened. */
  pull: P | undefined;
  readsLeft: number;
}

/**
 * A repository's pull requests as the API shows them, which can lag behind their webhooks.
 * A `request` is any object that stands for one: it counts once, and sees one state throughout.
 */
export class StaleReads<P extends { id: number }> {
  /** By the pull request's id, oldest first. */
  readonly #snapshots = new Map<number, Snapshot<P>[]>();
  /** Undefined until the first snapshot, so that reads cost nothing until then. */
  #shown: WeakMap<object, Map<number, P | undefined>> | undefined;

  add({ id }: P, before: P | undefined, reads: number): void {
    this.#shown ??= new WeakMap();
    const earlier = this.#snapshots.get(id) ?? [];
    this.#snapshots.set(id, [...earlier, { pull: before, readsLeft: reads }]);
  }

  catchUp({ id }: P): void {
    this.#snapshots.delete(id);
  }

  /** Undefined while the API does not know the pull request yet. */
  read(pull: P, request: object): P | undefined {
    if (!this.#shown) return pull;
    const shown = this.#shown.get(request) ?? new Map<number, P | undefined>();
    if (shown.has(pull.id)) return shown.get(pull.id);
    const snapshots = this.#snapshots.get(pull.id) ?? [];
    // The oldest is shown and all are counted down, so that the API never goes back in time.
    const [oldest] = snapshots;
    if (!oldest) return pull;
    for (const snapshot of snapshots) snapshot.readsLeft -= 1;
    const left = snapshots.filter(({ readsLeft }) => readsLeft > 0);
    this.#snapshots.set(pull.id, left);
    this.#shown.set(request, shown.set(pull.id, oldest.pull));
    return oldest.pull;
  }

  /** A list counts as a read of each pull request that it shows, or that it should show. */
  filter(pulls: P[], request: object, matches: (pull: P) => boolean): P[] {
    if (!this.#shown) return pulls.filter(matches);
    return pulls.flatMap((pull) => {
      const stale = this.#snapshots.get(pull.id)?.[0]?.pull;
      const shown = (matches(pull) || (stale && matches(stale))) && this.read(pull, request);
      return shown && matches(shown) ? [shown] : [];
    });
  }
}
