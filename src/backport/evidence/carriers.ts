import type { BranchLog } from "../../github/branch-log.js";
import { isAncestor, readCommits } from "../../github/commits.js";
import { type LogEntry, readLogEntries } from "../../github/log.js";
import { type Commit, subjectOf, withoutPullNumber } from "../../merge/commit.js";
import { originsOf } from "../../merge/message.js";
import type { Sha } from "../../merge/objects.js";
import type { Outcome } from "../../state/outcome.js";
import { orNothing } from "../common/best-effort.js";
import { planPick } from "../pick/plan.js";
import type { Backport } from "./backports.js";
import type { Objects } from "./undone.js";

export interface Sought {
  /** What the source landed. None, where that could not be established. */
  commits: Commit[];
  /** See `versionsOf`. */
  versions: Sha[][];
  pulls: number[];
  /** The backports that merged into this branch. */
  merged: Backport[];
  /** What the comment says. It may know that the branch had the change, where no commit does. */
  reported?: Outcome | undefined;
}

/** Commits that brought the change to the branch together, oldest first. */
export interface Carrier {
  commits: Commit[];
  ids: Sha[];
  at: number;
  backport?: Backport;
}

export const MAX_CARRIERS = 5;
const MAX_ORIGINS = 100;

/** What may have brought the change to a branch, by messages and pull requests alone. Newest first. */
export async function findCarriers(
  objects: Objects,
  sought: Sought,
  log: BranchLog,
): Promise<Carrier[]> {
  const carriers = [...sought.merged.map(carrierOf), ...(await findPicks(objects, sought, log))];
  return carriers.sort((a, b) => b.at - a.at).slice(0, MAX_CARRIERS);
}

function carrierOf(backport: Backport): Carrier {
  const { commits = [], landing } = backport.merged ?? {};
  const ids = [...commits, ...(landing?.own ?? [])].map(({ id }) => id);
  return { commits, ids, backport, at: Date.parse(landing?.mergedAt ?? "") };
}

/** The source's own commits in the log, or those whose `-x` lines lead to them. */
async function findPicks(
  { repo, store }: Objects,
  sought: Sought,
  log: BranchLog,
): Promise<Carrier[]> {
  const inBackports = new Set(sought.merged.flatMap((backport) => carrierOf(backport).ids));
  const entries = log.entries.filter(({ id }) => !inBackports.has(id));
  const names = new Map(entries.map(({ id, message }) => [id, [id, ...originsOf(message)]]));
  const groups = (): LogEntry[][] =>
    sought.versions.flatMap((version) => {
      const picks = version.map((id) => entries.filter((one) => names.get(one.id)?.includes(id)));
      // A change that was picked, reverted and picked again has a group for each time.
      const times = Math.min(...picks.map(({ length }) => length));
      return Array.from({ length: times }, (_, time) =>
        entries.filter((entry) => picks.some((list) => list[time] === entry)).reverse(),
      );
    });

  if (groups().length + sought.merged.length === 0) {
    // Git copies earlier `-x` lines along a chain of picks, but people cut them out.
    const made = Math.min(...sought.commits.map(({ author }) => Date.parse(author.date)));
    const picks = entries.filter(({ at, message }) => at >= made && originsOf(message).length > 0);
    // Where the change applies cleanly, only a pick with its subject is worth a round trip.
    const plan =
      picks.length > 0 ? await orNothing(planPick(store, [sought], log.tip.tree)) : undefined;
    const subjects = sought.commits.map(subjectOf).map(withoutPullNumber);
    const later = picks.filter(
      ({ message }) =>
        plan?.kind !== "clean" || subjects.some((subject) => message.includes(subject)),
    );
    const origins = new Set(later.flatMap(({ message }) => originsOf(message).slice(0, 1)));
    for (const origin of await readLogEntries(repo, [...origins].slice(0, MAX_ORIGINS))) {
      for (const known of names.values()) {
        if (known.includes(origin.id)) known.push(...originsOf(origin.message));
      }
    }
  }

  const found = [...new Map(groups().map((group) => [group.at(-1)?.id, group])).values()];
  const ids = found.slice(0, MAX_CARRIERS).flatMap((group) => group.map(({ id }) => id));
  const read = await readCommits(repo, [...new Set(ids)]);
  const carriers = found.map((group) => ({
    commits: group.flatMap(({ id }) => read.find((commit) => commit?.id === id) ?? []),
    ids: group.map(({ id }) => id),
    at: group.at(-1)?.at ?? 0,
  }));
  const last = sought.commits.at(-1);
  if (carriers.length > 0 || log.isComplete || !last) return carriers;
  const isInHistory = await isAncestor(repo, last.id, log.tip.id);
  return isInHistory ? [{ commits: sought.commits, ids: [last.id], at: 0 }] : [];
}
