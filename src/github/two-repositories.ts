import type { Entry, ObjectSource, Sha, Tree } from "../merge/objects.js";
import { ObjectReader } from "./object-reader.js";
import type { Repository } from "./repository.js";

/** The objects of a pick from one repository into another, each read where it is known to be. */
export class TwoRepositories implements ObjectSource {
  readonly #repos: { origin: Repository; destination: Repository };
  readonly #origin: ObjectReader;
  readonly #destination: ObjectReader;
  readonly #inDestination: Set<Sha>;

  /** `inDestination` starts as the target's root tree, and grows by what is listed below it. */
  constructor(origin: Repository, destination: Repository, inDestination: Set<Sha>) {
    this.#repos = { origin, destination };
    this.#origin = new ObjectReader(origin);
    this.#destination = new ObjectReader(destination);
    this.#inDestination = inDestination;
  }

  limitedTo(requests: number): TwoRepositories {
    const { origin, destination } = this.#repos;
    const api = destination.api.limitedTo(requests);
    return new TwoRepositories({ ...origin, api }, { ...destination, api }, this.#inDestination);
  }

  async readTree(id: Sha, root?: Sha): Promise<Tree> {
    const isThere = this.#inDestination.has(id);
    const above = root && this.#inDestination.has(root) === isThere ? root : undefined;
    if (!isThere) return this.#origin.readTree(id, above);
    const tree = await this.#destination.readTree(id, above);
    for (const entry of tree.entries.values()) this.#inDestination.add(entry.id);
    return tree;
  }

  readBlob(entry: Entry): Promise<Buffer> {
    return (this.#inDestination.has(entry.id) ? this.#destination : this.#origin).readBlob(entry);
  }
}
