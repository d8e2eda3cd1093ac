import { Option } from "commander";
import { UsageError } from "../../src/tools/demo/local-repository.js";
import { hasRedis } from "../../test/support/redis.js";

const QUEUES = ["embedded", "redis"] as const;

export type Queue = (typeof QUEUES)[number];

export function onlyOption(): Option {
  return new Option("--only <queue>", "run on this queue alone").choices(QUEUES);
}

export function queuesFor(only: Queue | undefined): readonly Queue[] {
  if (only !== "embedded" && !hasRedis) {
    throw new UsageError("redis-server is not installed. Install it, or give --only embedded.");
  }
  return only ? [only] : QUEUES;
}
