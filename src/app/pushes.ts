import { z } from "zod";
import { configWatchersOf, originWatchersOf } from "../backport/events/grounds.js";
import { everyWatcherOf, newBranchKey, watchersOf } from "../backport/events/watches.js";
import { type RecordStore, RepositoryRecords } from "../state/records.js";
import { type Delivery, origin, type Stored } from "./events.js";

const paths = z.array(z.string()).default([]);

const push = origin.extend({
  repository: origin.shape.repository.extend({ default_branch: z.string().optional() }),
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
): Promise<Stored[]> {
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
  const news = { branch, paths: isListed ? changed : undefined, isRevert };
  const watchers = [
    ...(created ? await everyWatcherOf(records, newBranchKey(branch)) : []),
    ...(await watchersOf(records, { ...news, pulls: [], move: { before, after, isRevert } })),
    ...(await originWatchersOf(records, news)),
  ];
  const isDefault = branch === where.repository.default_branch;
  const users = isDefault ? await configWatchersOf(records, repository, { ...news, before }) : [];
  const from = { installation: where.installation.id, delivery: id };
  const since = created ? undefined : before;
  return [
    ...[...new Set(watchers)].map(
      (pull): Stored => [
        { ...from, repositoryId, pull, repository },
        { kind: "push", branch, before: since, after },
      ],
    ),
    ...users.map(
      ({ paths: _, ...user }): Stored => [
        { ...from, ...user },
        { kind: "config", before: since },
      ],
    ),
  ];
}
