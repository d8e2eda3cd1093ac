import { z } from "zod";
import type { Sha } from "../merge/objects.js";
import { TransientError } from "./errors.js";
import { LOG_FIELDS, type LogEntry, logEntry } from "./log.js";
import { type Repository, RepositoryQuery } from "./repository.js";
import { nodes, oid } from "./shapes.js";

export interface FileAt {
  commit: Sha;
  path: string;
  /** Epoch milliseconds. It spares GitHub a search through all of history. */
  since?: number;
}

type Select = (query: RepositoryQuery, file: FileAt) => string;

export interface BlameRange {
  first: number;
  last: number;
  commit: Sha;
}

const history = z.object({ history: nodes(logEntry) });

const range = z
  .object({ startingLine: z.number(), endingLine: z.number(), commit: oid })
  .transform(({ startingLine, endingLine, commit }) => ({
    first: startingLine,
    last: endingLine,
    commit,
  }));
const blame = z.object({ blame: z.object({ ranges: z.array(range) }) });

/** Each further file makes GitHub's answer slower. */
const MAX_LIKELY = 12;

export const HISTORY_PAGE = 100;

/**
 * For each file, the last hundred commits that changed it, newest first. Undefined where GitHub gave
 * no answer. One request at most.
 */
export async function readFileHistories(
  repo: Repository,
  files: FileAt[],
  likely: FileAt[] = [],
): Promise<(LogEntry[] | undefined)[]> {
  const select = (query: RepositoryQuery, { path, since }: FileAt): string => {
    const time = since === undefined ? undefined : new Date(since).toISOString();
    return `history(
      path: ${query.variable("String!", path)}, since: ${query.variable("GitTimestamp", time)}
      first: ${HISTORY_PAGE}
    ) { nodes { ${LOG_FIELDS} } }`;
  };
  const commits = await share(repo, "FileHistories", { files, likely }, select, history);
  return commits.map((commit) => commit?.history);
}

/** For a caller that has no answer without them. */
export async function requireFileHistories(
  repo: Repository,
  files: FileAt[],
): Promise<LogEntry[][]> {
  return (await readFileHistories(repo, files)).map((entries) => {
    if (!entries) throw new TransientError("GitHub did not give a file's history");
    return entries;
  });
}

/** For each file, the commits that last changed its lines, if GitHub says. One request at most. */
export async function readBlames(
  repo: Repository,
  files: FileAt[],
  likely: FileAt[] = [],
): Promise<BlameRange[][]> {
  const select: Select = (query, { path }) =>
    `blame(path: ${query.variable("String!", path)}) { ranges { startingLine endingLine commit { oid } } }`;
  const commits = await share(repo, "Blames", { files, likely }, select, blame);
  return commits.map((commit) => commit?.blame.ranges ?? []);
}

function share<T>(
  repo: Repository,
  name: string,
  { files, likely }: { files: FileAt[]; likely: FileAt[] },
  select: Select,
  answer: z.ZodType<T>,
): Promise<(T | undefined)[]> {
  const keys = { wanted: files, likely: likely.slice(0, MAX_LIKELY) };
  return repo.cache.share([repo.id, name], keys, (asked) =>
    askOfEach(repo, name, asked, select, answer),
  );
}

/** On a long history GitHub can time out every time, and each time costs points. So it is asked once. */
async function askOfEach<T>(
  repo: Repository,
  name: string,
  files: FileAt[],
  select: Select,
  answer: z.ZodType<T>,
): Promise<(T | undefined)[]> {
  const query = new RepositoryQuery(name);
  const selections = files.map(
    (file) => `object(oid: ${query.variable("GitObjectID", file.commit)}) {
      ... on Commit { ${select(query, file)} }
    }`,
  );
  try {
    return await query.runEach({ ...repo, api: repo.api.withoutRetries() }, selections, answer);
  } catch (error) {
    if (!(error instanceof TransientError)) throw error;
    repo.api.noteTimeout(error);
    return [];
  }
}
