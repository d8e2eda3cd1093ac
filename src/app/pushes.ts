import { z } from "zod";
import { everyWatcherOf, newBranchKey, watchersOf } from "../backport/events/watches.js";
import type { JobRequest } from "../queue/job.js";
import { type PullEvent, type RecordStore, RepositoryRecords } from "../state/records.js";
import { type Delivery, origin } from "./events.js";

const paths = z.array(z.string()).default([]);

const push = origin.extend({
  ref: z.string(),
  before: z.string(),
  after: z.string(),
  created: z.boolean(),
  deleted: z.boolean(),
  forced: z.boolean(),
  commits: z.array(
    z.object({ message: z.string(), added: paths, modified: paths, removed: paths }),
  ),
});

/** A webhook lists no more. */
const MAX_COMMITS = 2048;

/** A job for each pull request that watches what a push has changed. It reads only the queue. */
export async function jobsForPush(
  { id, payload }: Delivery,
  store: RecordStore,
): Promise<[JobRequest, PullEvent][]> {
  const { ref, before, after, created, deleted, forced, commits, ...where } = push.parse(payload);
  const branch = /^refs\/heads\/(.+)/.exec(ref)?.[1];
  if (!branch || deleted) return [];
  const { node_id: repositoryId, full_name: repository } = where.repository;
  const records = new RepositoryRecords(store, repositoryId);
  const changed = commits.flatMap(({ added, modified, removed }) => [
    ...added,
    ...modified,
    ...removed,
  ]);
  const isListed = !created && !forced && changed.length > 0 && commits.length < MAX_COMMITS;
  const isRevert = forced || commits.some(({ message }) => /^(?:this )?revert/im.test(message));
  const watchers = await watchersOf(records, {
    branch,
    paths: isListed ? changed : undefined,
    pulls: [],
    move: { before, after, isRevert },
  });
  const waiting = created ? await everyWatcherOf(records, newBranchKey(branch)) : [];
  return [...new Set([...waiting, ...watchers])].map((pull) => [
    { installation: where.installation.id, repositoryId, pull, repository, delivery: id },
    { kind: "push", branch, before: created ? undefined : before, after },
  ]);
}
