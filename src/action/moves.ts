import type { Stored } from "../app/events.js";
import type { Push } from "../app/pushes.js";
import { jobsForMove } from "../app/pushes.js";
import { orNothing } from "../backport/common/best-effort.js";
import { readCommitsOnce } from "../github/commits.js";
import type { LogEntry } from "../github/log.js";
import { ObjectReader } from "../github/object-reader.js";
import type { Page } from "../github/shapes.js";
import type { Sha } from "../merge/objects.js";
import { withStore } from "../merge/store.js";
import { diffTrees } from "../merge/trees.js";
import { nameOf } from "../standalone/repositories.js";
import type { Project } from "./watches.js";

/** For this run's push, and for the latest commits of the watched branches, whose pushes may have had no run. */
export async function jobsForMoves(
  project: Project,
  logs: Map<string, Page<LogEntry>>,
  push: Push | undefined,
): Promise<Stored[]> {
  const { repo, records } = project;
  const moves = await Promise.all([...logs].map(([branch, log]) => moveIn(project, branch, log)));
  const isWatched = [...logs.keys()].some((branch) => push?.ref === `refs/heads/${branch}`);
  const jobs: Stored[] = [];
  for (const move of [...moves.flat(), ...(push && isWatched && !push.deleted ? [push] : [])]) {
    // A workflow's payload lists no files.
    const paths = move.created ? undefined : await orNothing(changedBetween(project, move));
    const from = {
      installation: 0,
      delivery: "",
      repositoryId: repo.id,
      repository: nameOf(repo),
    };
    jobs.push(
      ...(await jobsForMove(records, from, { ...move, paths, defaultBranch: repo.defaultBranch })),
    );
  }
  return jobs;
}

async function moveIn(
  { repo }: Project,
  branch: string,
  { items: commits }: Page<LogEntry>,
): Promise<Push[]> {
  const [after, oldest] = [commits[0]?.id, commits.at(-1)?.id];
  const before = oldest && (await readCommitsOnce(repo, [oldest]))[0]?.parent;
  if (!before || !after) return [];
  const flags = { created: false, deleted: false, forced: false };
  return [{ ref: `refs/heads/${branch}`, before, after, commits, ...flags }];
}

async function changedBetween(
  { repo, scratchRoot }: Project,
  { before, after }: { before: Sha; after: Sha },
): Promise<string[] | undefined> {
  const [from, to] = await readCommitsOnce(repo, [before, after]);
  if (!from || !to) return undefined;
  const files = await withStore(scratchRoot, new ObjectReader(repo), (store) =>
    diffTrees(store, from.tree, to.tree),
  );
  return files.map(({ path }) => path);
}
