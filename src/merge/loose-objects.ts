import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { deflateSync, inflateSync } from "node:zlib";
import { type ObjectType, objectHeader, type Sha } from "./objects.js";

// The objects live for seconds, so they are stored without compression.
const STORED = { level: 0, memLevel: 1, windowBits: 9 };

/**
 * A git object directory, read and written without starting git.
 *
 * Synchronous on purpose. For files this small the thread pool costs more than the work, and
 * walks that never wait for the disk stay in step, so that their reads share requests.
 */
export class LooseObjects {
  readonly directory: string;
  readonly #written = new Set<Sha>();

  constructor(directory: string) {
    this.directory = directory;
  }

  /** Whether we wrote the object. What git wrote is found by `read`. */
  has(id: Sha): boolean {
    return this.#written.has(id);
  }

  /** Whether we or git wrote the object. */
  exists(id: Sha): boolean {
    return existsSync(this.#pathOf(id));
  }

  write(id: Sha, type: ObjectType, bytes: Buffer): void {
    if (this.has(id)) return;
    // Another target's merge may be reading this directory, so the object appears whole.
    const draft = join(this.directory, "incoming");
    writeFileSync(draft, deflateSync(Buffer.concat([objectHeader(type, bytes), bytes]), STORED));
    mkdirSync(join(this.directory, id.slice(0, 2)), { recursive: true });
    renameSync(draft, this.#pathOf(id));
    this.#written.add(id);
  }

  read(id: Sha): Buffer | undefined {
    if (!this.exists(id)) return undefined;
    const object = inflateSync(readFileSync(this.#pathOf(id)));
    return object.subarray(object.indexOf(0) + 1);
  }

  #pathOf(id: Sha): string {
    return join(this.directory, id.slice(0, 2), id.slice(2));
  }
}
