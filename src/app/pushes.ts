import { z } from "zod";
import { configWatchersOf, originWatchersOf } from "../backport/events/grounds.js";
import { everyWatcherOf, newBranchKey, watchersOf } from "../backport/events/watches.js";
import type { JobRequest } from "../queue/job.js";
import { type RecordStore, RepositoryRecords } from "../state/records.js";
import { type Delivery, origin, type Stored } from "./events.js";

const paths = z.array(z.string()).default([]);

/** What a workflow's payload says of a push too. */
export const refUpdate = z.object({
  ref: z.string(),
  before: z.string(),
  after: z.string(),
  created: z.boolean(),
  deleted: z.boolean(),
  forced: z.boolean(),
  commits: z.array(z.object({ message: z.string() })),
});

export type Push = z.infer<typeof refUpdate>;

const push = refUpdate.extend({
  ...origin.shape,
  repository: origin.shape.repository.extend({ default_branch: z.string().optional() }),
  commits: z.array(
    z.object({ message: z.string(), added: paths, modified: paths, removed: paths }),
  ),
});

/** A webhook lists no more. */
const MAX_COMMITS = 2048;

/** A push, with the files that it changed where they are all known. */
export interface Move extends Push {
  paths: string[] | undefined;
  defaultBranch: string | undefined;
}

/** A job for each pull request that watches what a push has changed. It reads only the queue. */
export function jobsForPush({ id, payload }: Delivery, store: RecordStore): Promise<Stored[]> {
  const { installation, repository, ...move } = push.parse(payload);
  const { node_id: repositoryId, full_name: name, default_branch: defaultBranch } = repository;
  const changed = move.commits.flatMap(({ added, modified, removed }) => [
    ...added,
    ...modified,
    ...removed,
  ]);
  const paths = move.commits.length < MAX_COMMITS ? changed : undefined;
  return jobsForMove(
    new RepositoryRecords(store, repositoryId),
    { installation: installation.id, delivery: id, repositoryId, repository: name },
    { ...move, paths, defaultBranch },
  );
}

export async function jobsForMove(
  records: RepositoryRecords,
  from: Omit<JobRequest, "pull">,
  { ref, before, after, created, deleted, forced, commits, paths, defaultBranch }: Move,
): Promise<Stored[]> {
  const branch = /^refs\/heads\/(.+)/.exec(ref)?.[1];
  if (!branch || deleted) return [];
  const isListed = !created && !forced && paths?.length;
  const isRevert = forced || commits.some(({ message }) => /^(?:this )?revert/im.test(message));
  const news = { branch, paths: isListed ? paths : undefined, isRevert };
  const watchers = [
    ...(created ? await everyWatcherOf(records, newBranchKey(branch)) : []),
    ...(await watchersOf(records, { ...news, pulls: [], move: { before, after, isRevert } })),
    ...(await originWatchersOf(records, news)),
  ];
  const users =
    branch === defaultBranch
      ? await configWatchersOf(records, from.repository, { ...news, before })
      : [];
  const since = created ? undefined : before;
  return [
    ...[...new Set(watchers)].map(
      (pull): Stored => [
        { ...from, pull },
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
