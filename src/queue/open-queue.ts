import type { Logger } from "pino";
import type { JobQueue } from "./queue.js";

/** Loads only the driver in use, since each takes tens of megabytes. */
export async function openQueue(
  { dataDir, redisUrl }: { dataDir: string; redisUrl: string | undefined },
  log: Pick<Logger, "info" | "warn">,
  lockMs?: number,
): Promise<JobQueue> {
  if (redisUrl) {
    const { RedisQueue } = await import("./redis-queue.js");
    return new RedisQueue(redisUrl, log, lockMs);
  }
  const { SqliteQueue } = await import("./sqlite-queue.js");
  return new SqliteQueue(dataDir, "owner");
}
