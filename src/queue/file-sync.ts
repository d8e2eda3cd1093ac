import { closeSync, fdatasync, openSync } from "node:fs";
import { promisify } from "node:util";

/** Forces a file to disk, off the event loop. Callers that wait together share one fsync. */
export class FileSync {
  readonly #descriptor: number;
  #current: Promise<unknown> = Promise.resolve();
  #next: Promise<void> | undefined;
  #closed = false;

  constructor(path: string) {
    this.#descriptor = openSync(path, "r+");
  }

  /** Resolves once all that was written before this call is on disk. */
  async sync(): Promise<void> {
    if (this.#closed) throw new Error("The queue is closed");
    // One that is under way may have begun too early for this caller.
    this.#next ??= this.#current.then(() => {
      this.#next = undefined;
      return promisify(fdatasync)(this.#descriptor);
    });
    this.#current = this.#next.catch(() => {});
    return this.#next;
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#current;
    closeSync(this.#descriptor);
  }
}
