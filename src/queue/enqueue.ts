import { randomUUID } from "node:crypto";
import { type PullEvent, RepositoryRecords } from "../state/records.js";
import type { Job } from "./job.js";
import type { JobQueue } from "./queue.js";

/** Events are kept beside the job, so that none is lost when two jobs become one. */
export async function enqueue(queue: JobQueue, job: Job, event: PullEvent): Promise<void> {
  const events = new RepositoryRecords(queue, job.repositoryId).events(job.pull);
  // The queue keeps their order, so the job can't run before its event is there.
  await Promise.all([events.write([[randomUUID(), event]]), queue.add(job)]);
}
