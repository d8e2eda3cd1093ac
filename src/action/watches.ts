import { recordHead } from "../backport/checks/heads.js";
import type { Bot } from "../backport/common/bot.js";
import { watchOrigins } from "../backport/events/grounds.js";
import {
  EVERYTHING,
  listedPaths,
  namesOf,
  type Watcher,
  watch,
  watchAsBackport,
  watchRow,
} from "../backport/events/watches.js";
import { claimsOf } from "../backport/evidence/claims.js";
import { CONFIG_PATHS } from "../config/locations.js";
import type { Config } from "../config/schema.js";
import { type RecentPull, readChangedPaths } from "../github/recent-pulls.js";
import type { Repository } from "../github/repository.js";
import { nameOf } from "../standalone/repositories.js";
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
export async function restoreWatches(project: Project, all: Reported[]): Promise<string[]> {
  const { repo, records } = project;
  for (const { pull } of all)
    if (!pull.isMerged) await recordHead({ records }, { ...pull, state: "open" });

  const watchers = all.filter(({ pull, status }) =>
    pull.isMerged ? status.rows.length > 0 || status.advice : claimsOf(project, pull).length > 0,
  );
  const changed = await readChangedPaths(
    repo,
    watchers.map(({ pull }) => pull.number),
  );
  const branches: string[] = [];
  for (const [
    index,
    {
      pull: { number, base, isMerged },
      status,
    },
  ] of watchers.entries()) {
    const pull = { number, base, paths: changed[index] ?? [] };
    if (!isMerged) await watchAsBackport({ records }, pull);
    branches.push(...(isMerged ? await watchAsSource(project, pull, status) : [base]));
  }
  return [...new Set(branches)];
}

async function watchAsSource(
  { repo, records }: Project,
  pull: Watcher["pull"] & { base: string },
  { rows, advice = [] }: Status,
): Promise<string[]> {
  const watcher = { records, pull };
  for (const row of rows) {
    await watchRow(watcher, row.target, row, { paths: undefined, tip: undefined });
    if (row.outcome.kind === "awaits-topic") await watch(watcher, row.outcome.branch, EVERYTHING);
  }
  const files = namesOf(listedPaths(pull) ?? []);
  for (const { target } of advice) await watch(watcher, target, { files, isDone: true });
  const targets = [...rows, ...advice].map(({ target }) => target);

  const dependsOnBase = rows.some(({ outcome }) => openBackportIn(outcome) || isForbidden(outcome));
  if (!dependsOnBase && advice.length === 0) return targets;
  const origins = [pull.base, repo.defaultBranch ?? pull.base];
  await watchOrigins(
    watcher,
    origins.map((branch) => ({ branch })),
  );
  const interest = {
    repositoryId: repo.id,
    repository: nameOf(repo),
    pull: pull.number,
    paths: [...CONFIG_PATHS],
  };
  await records.configWatches().write([[`${repo.id} ${pull.number}`, interest]]);
  return [...targets, ...origins];
}
