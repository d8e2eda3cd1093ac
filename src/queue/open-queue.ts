import type { Logger } from "pino";
import { SettingsError } from "../config/environment-error.js";
import type { JobQueue } from "./queue.js";

/** Loads only the driver in use, since each takes tens of megabytes. */
export async function openQueue(
  { dataDir, redisUrl }: { dataDir: string; redisUrl: string | undefined },
  log: Pick<Logger, "info" | "warn">,
  lockMs?: number,
): Promise<JobQueue> {
  if (redisUrl) {
    const { RedisQueue } = await import("./redis-queue.js");
    const queue = new RedisQueue(redisUrl, log, lockMs);
    await queue.checkVersion().catch(async (error: unknown) => {
      // The server also starts while Redis is away. Its readiness check then tests the version.
      if (!(error instanceof SettingsError)) return;
      await queue.close();
      throw error;
    });
    return queue;
  }
  const { SqliteQueue } = await import("./sqlite-queue.js");
  return new SqliteQueue(dataDir, "owner");
}
