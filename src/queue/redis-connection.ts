import { Redis } from "ioredis";
import type { Logger } from "pino";
import { withDeadline } from "./deadline.js";

/** Starts every key, and names the version of their layout. */
export const PREFIX = "backporter:v1";

/** Long enough to ride out a restart of Redis. */
const PATIENCE_MS = 4000;

/**
 * Sends the commands of one event loop turn in one packet, so that Redis forces them to disk
 * together. The library's `enableAutoPipelining` would also make each batch wait for the last.
 */
class BatchingRedis extends Redis {
  override sendCommand(...args: Parameters<Redis["sendCommand"]>): unknown {
    const { stream } = this;
    if (this.status === "ready" && !stream.writableCorked) {
      stream.cork();
      setImmediate(() => stream.uncork());
    }
    return super.sendCommand(...args);
  }
}

/** A client that reconnects for ever, but lets no command wait long or pile up while it does. */
export class RedisConnection {
  readonly client: Redis;
  #ready: Promise<void> | undefined;
  #failure: string | undefined;

  constructor(url: string, log: Pick<Logger, "info" | "warn">) {
    this.client = new BatchingRedis(url, {
      enableOfflineQueue: false,
      maxRetriesPerRequest: null,
      commandTimeout: PATIENCE_MS,
      // Gives up on a connection whose peer has vanished, long before TCP would.
      socketTimeout: 2 * PATIENCE_MS,
      retryStrategy: (attempt) => Math.min(attempt * 50, 500),
    });
    this.client.on("error", (error: NodeJS.ErrnoException) => {
      const failure = error.message || error.code;
      if (!this.#failure) log.warn(`Redis is out of reach (${failure}). Check REDIS_URL.`);
      this.#failure = failure;
    });
    this.client.on("ready", () => {
      if (this.#failure) log.info("Redis is back");
      this.#failure = undefined;
    });
  }

  /** The client, once it is connected. */
  async ready(): Promise<Redis> {
    if (this.client.status === "end") throw new Error("The queue is closed");
    // The status lags a moment behind a socket that has broken.
    if (this.client.status === "ready" && this.client.stream.writable) return this.client;
    this.#ready ??= new Promise((resolve) => {
      this.client.once("ready", () => {
        this.#ready = undefined;
        resolve();
      });
    });
    await withDeadline(this.#ready, PATIENCE_MS, "no answer").catch((error: Error) => {
      throw new Error(`Redis is out of reach (${this.#failure ?? error.message})`);
    });
    return this.client;
  }
}
