import { mkdir, readFile, rename, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { deflateSync, inflate } from "node:zlib";
import pLimit from "p-limit";
import { type ObjectType, objectHeader, type Sha } from "./objects.js";

const inflateAsync = promisify(inflate);
// The objects live for seconds, so they are stored without compression.
const STORED = { level: 0, memLevel: 1, windowBits: 9 };

/** A git object directory, read and written without starting git. */
export class LooseObjects {
  readonly directory: string;
  readonly #writes = new Map<Sha, Promise<void>>();
  readonly #written = new Set<Sha>();
  readonly #limit = pLimit(8);

  constructor(directory: string) {
    this.directory = directory;
  }

  /** Whether we wrote the object. What git wrote is found by `read`. */
  has(id: Sha): boolean {
    return this.#written.has(id);
  }

  write(id: Sha, type: ObjectType, bytes: Buffer): Promise<void> {
    const write = this.#writes.get(id) ?? this.#limit(() => this.#write(id, type, bytes));
    this.#writes.set(id, write);
    return write;
  }

  async read(id: Sha): Promise<Buffer | undefined> {
    try {
      const object = await inflateAsync(await readFile(this.#pathOf(id)));
      return object.subarray(object.indexOf(0) + 1);
    } catch (error) {
      if (error instanceof Error && "code" in error && error.code === "ENOENT") return undefined;
      throw error;
    }
  }

  async #write(id: Sha, type: ObjectType, bytes: Buffer): Promise<void> {
    // Another target's merge may be reading this directory, so the object appears whole.
    const draft = join(this.directory, `${id}.tmp`);
    await writeFile(draft, deflateSync(Buffer.concat([objectHeader(type, bytes), bytes]), STORED));
    // Never recursive: a write that outlives its job must not bring the scratch folder back.
    await mkdir(join(this.directory, id.slice(0, 2))).catch(() => undefined);
    await rename(draft, this.#pathOf(id));
    this.#written.add(id);
  }

  #pathOf(id: Sha): string {
    return join(this.directory, id.slice(0, 2), id.slice(2));
  }
}
