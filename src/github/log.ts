import { z } from "zod";
import type { Sha } from "../merge/objects.js";
import { type Repository, RepositoryQuery } from "./repository.js";
import { PAGE_INFO, type Page, page, sha } from "./shapes.js";

/** A commit as `git log` shows it. */
export interface LogEntry {
  id: Sha;
  message: string;
  /** When it was committed, in epoch milliseconds. */
  at: number;
  /** A cherry-pick keeps both. The date is in epoch milliseconds. */
  author: { email: string; at: number };
}

export const LOG_FIELDS = "oid message committedDate authoredDate author { email }";

export const logEntry: z.ZodType<LogEntry> = z
  .object({
    oid: sha,
    message: z.string(),
    committedDate: z.string(),
    authoredDate: z.string(),
    author: z.object({ email: z.string().nullable() }).nullable(),
  })
  .transform(({ oid, message, committedDate, authoredDate, author }) => ({
    id: oid,
    message,
    at: Date.parse(committedDate),
    author: { email: author?.email ?? "", at: Date.parse(authoredDate) },
  }));

export const logPage = z.object({ history: page(logEntry) });

/** Selects a page of the commits that `revision` gained since that time, newest first. */
export function selectLog(
  query: RepositoryQuery,
  revision: string,
  since: number,
  cursor?: string,
): string {
  const time = query.variable("GitTimestamp", new Date(since).toISOString());
  return `object(expression: ${query.variable("String", revision)}) { ... on Commit {
    history(first: 100, since: ${time}, after: ${query.variable("String", cursor)}) {
      ${PAGE_INFO} nodes { ${LOG_FIELDS} }
    }
  } }`;
}

export async function readLogPage(
  repo: Repository,
  tip: Sha,
  since: number,
  cursor?: string,
): Promise<Page<LogEntry>> {
  const query = new RepositoryQuery("Log");
  return (await query.runOne(repo, selectLog(query, tip, since, cursor), logPage)).history;
}
