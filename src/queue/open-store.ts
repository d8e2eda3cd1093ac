import type { Logger } from "pino";
import type { Store } from "./store.js";

/** Loads only the driver in use, since each takes tens of megabytes. */
export async function openStore(
  { dataDir, redisUrl }: { dataDir: string; redisUrl: string | undefined },
  log: Pick<Logger, "info" | "warn">,
  lockMs?: number,
): Promise<Store> {
  if (redisUrl) {
    const { RedisStore } = await import("./redis-store.js");
    return new RedisStore(redisUrl, log, lockMs);
  }
  const { SqliteStore } = await import("./sqlite-store.js");
  return new SqliteStore(dataDir, "owner");
}
