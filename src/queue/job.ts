import { z } from "zod";

/** In place of a pull request's number: the job refreshes the repository's dashboard. */
export const DASHBOARD_JOB = 0;

/** A pull request that needs another look, as it is stored. */
export const storedJob = z.object({
  /** From version 2 on, what a job's events announced is in the queue's records. */
  version: z.literal([1, 2]),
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
  crashesWaitedOut: z.number().int().optional(),
});

export type Job = z.infer<typeof storedJob>;

export type JobRequest = Pick<
  Job,
  "installation" | "repositoryId" | "pull" | "repository" | "delivery"
>;

export function newJob(request: JobRequest): Job {
  const { installation, repositoryId, pull, repository, delivery } = request;
  const fresh = { version: 2, requestedAt: Date.now(), failures: 0 } as const;
  return { ...fresh, installation, repositoryId, pull, repository, delivery };
}

/** Jobs with one key are one job. */
export function keyOf(job: Job): string {
  return `${job.repositoryId}#${job.pull}`;
}

export function logFields(job: Job): Record<string, string | number> {
  const { delivery, installation, repository, pull } = job;
  return { delivery, installation, repository, pull };
}
