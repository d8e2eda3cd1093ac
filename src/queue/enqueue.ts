import { randomUUID } from "node:crypto";
import { type PullEvent, RepositoryRecords } from "../state/records.js";
import type { Job } from "./job.js";
import type { JobQueue } from "./queue.js";

/** Events are kept beside the job, so that none is lost when two jobs become one. */
export async function enqueue(queue: JobQueue, job: Job, event: PullEvent): Promise<void> {
  const events = new RepositoryRecords(queue, job.repositoryId).events(job.pull);
  await events.write([[randomUUID(), event]]);
  await queue.add(job);
}
