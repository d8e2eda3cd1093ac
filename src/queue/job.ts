import { z } from "zod";

/** A pull request that needs another look, as it is stored. */
export const storedJob = z.object({
  version: z.literal(1),
  installation: z.number().int(),
  /** The node id, which survives a rename. */
  repositoryId: z.string(),
  pull: z.number().int(),
  /** For logs only. */
  repository: z.string(),
  /** For logs only. */
  delivery: z.string(),
  /** Epoch milliseconds. */
  requestedAt: z.number(),
  failures: z.number().int(),
});

export type Job = z.infer<typeof storedJob>;

export type JobRequest = Omit<Job, "version" | "requestedAt" | "failures">;

export function newJob(request: JobRequest): Job {
  return { ...request, version: 1, requestedAt: Date.now(), failures: 0 };
}

/** Jobs with one key are one job. */
export function keyOf(job: Job): string {
  return `${job.repositoryId}#${job.pull}`;
}

export function logFields(job: Job): Record<string, string | number> {
  const { delivery, installation, repository, pull } = job;
  return { delivery, installation, repository, pull };
}
