import type { Sha } from "../merge/objects.js";
import { HISTORY_PAGE, readFileHistories } from "./file-history.js";
import { type LogEntry, readLogPage } from "./log.js";
import type { Repository } from "./repository.js";
import { type Page, readPages } from "./shapes.js";

/** A branch's tip, and its commits from a time on, newest first. */
export interface BranchLog {
  tip: { id: Sha; tree: Sha };
  entries: LogEntry[];
  /** If not, only the older commits to the change's own files are among the entries. */
  isComplete: boolean;
  /** Whether even those may be missing, since no file's history came whole. */
  isCutShort: boolean;
}

const MAX_PATHS = 10;

export interface LogQuestion {
  since: number;
  paths: string[];
  first?: Page<LogEntry> | undefined;
  morePages?: number;
}

/** Reads on from the first page, if that came with another request. */
export async function readBranchLog(
  repo: Repository,
  tip: BranchLog["tip"],
  { since, paths, first, morePages = 4 }: LogQuestion,
): Promise<BranchLog> {
  const readPage = (cursor?: string): Promise<Page<LogEntry>> =>
    readLogPage(repo, tip.id, since, cursor);
  const { items, next } = await readPages(first ?? (await readPage()), readPage, morePages);
  if (!next) return { tip, entries: items, isComplete: true, isCutShort: false };

  const files = paths.slice(0, MAX_PATHS).map((path) => ({ commit: tip.id, path, since }));
  const histories = await readFileHistories(repo, files);
  const older = histories.flatMap((history) => history ?? []);
  const all = [...items, ...older.sort((a, b) => b.at - a.at)];
  return {
    tip,
    entries: [...new Map(all.map((one) => [one.id, one])).values()],
    isComplete: false,
    isCutShort: !histories.some((history) => history && history.length < HISTORY_PAGE),
  };
}
