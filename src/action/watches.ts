import { recordHead } from "../backport/checks/heads.js";
import type { Bot } from "../backport/common/bot.js";
import { watchOrigins } from "../backport/events/grounds.js";
import { EVERYTHING, listedPaths, namesOf, watch, watchRow } from "../backport/events/watches.js";
import { CONFIG_PATHS } from "../config/locations.js";
import type { Config } from "../config/schema.js";
import { type RecentPull, readChangedPaths } from "../github/recent-pulls.js";
import type { Repository } from "../github/repository.js";
import { isForbidden, openBackportIn } from "../state/outcome.js";
import { type Records, RepositoryRecords } from "../state/records.js";
import type { Status } from "../state/status.js";

export interface Project {
  repo: Repository;
  config: Config;
  bot: Bot;
  records: RepositoryRecords;
  scratchRoot: string;
}

export interface Reported {
  pull: RecentPull;
  status: Status;
}

/** The records of one run. */
export class RunRecords extends RepositoryRecords {
  /** A run finds missed pushes in the branch's log, so no gap between two of them wakes every row. */
  override heardTips(): Records<string> {
    return { read: async () => new Map(), write: async () => {} };
  }
}

/** Records the watches that a server would have kept, from the bot's comments. Gives their branches. */
export async function restoreWatches(
  { repo, records }: Project,
  all: Reported[],
): Promise<string[]> {
  for (const { pull } of all)
    if (!pull.isMerged) await recordHead({ records }, { ...pull, state: "open" });

  const watchers = all.filter(({ status }) => status.rows.length > 0 || status.advice);
  const changed = await readChangedPaths(
    repo,
    watchers.map(({ pull }) => pull.number),
  );
  const branches: string[] = [];
  for (const [
    index,
    {
      pull: { number, base },
      status: { rows, advice = [] },
    },
  ] of watchers.entries()) {
    const watcher = { records, pull: { number, paths: changed[index] ?? [] } };
    for (const row of rows) {
      await watchRow(watcher, row.target, row, { paths: undefined, tip: undefined });
      if (row.outcome.kind === "awaits-topic") await watch(watcher, row.outcome.branch, EVERYTHING);
    }
    const files = namesOf(listedPaths(watcher.pull) ?? []);
    for (const { target } of advice) await watch(watcher, target, { files, isDone: true });
    branches.push(...[...rows, ...advice].map(({ target }) => target));

    const dependsOnBase = rows.some(
      ({ outcome }) => openBackportIn(outcome) || isForbidden(outcome),
    );
    if (!dependsOnBase && advice.length === 0) continue;
    const origins = [base, repo.defaultBranch ?? base];
    await watchOrigins(
      watcher,
      origins.map((branch) => ({ branch })),
    );
    const repository = `${repo.owner}/${repo.name}`;
    const interest = { repositoryId: repo.id, repository, pull: number, paths: [...CONFIG_PATHS] };
    await records.configWatches().write([[`${repo.id} ${number}`, interest]]);
    branches.push(...origins);
  }
  return [...new Set(branches)];
}
