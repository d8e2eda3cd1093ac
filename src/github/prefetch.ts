import type { Commit } from "../merge/commit.js";
import { ancestorsOf, isUtf8Path, joinPath } from "../merge/names.js";
import type { Sha } from "../merge/objects.js";
import { Rejection, TransientError } from "./errors.js";
import { queryObjects } from "./object-queries.js";
import type { Repository } from "./repository.js";

const MAX_OBJECTS = 250;
/** For a wider change most files merge unread, so reading them all ahead would be waste. */
const MAX_FILES_TO_READ = 20;

export interface Prefetch {
  paths: string[];
  /** Commits, or full ref names. */
  targets: string[];
  sources: string[];
}

/**
 * Fills the cache in one request with what a merge would read a level at a time. Objects are
 * kept by id, so a stale or wrong guess does no harm.
 */
export async function prefetch(
  repo: Repository,
  { paths, targets, sources }: Prefetch,
): Promise<void> {
  const directories = [...new Set(paths.flatMap(ancestorsOf))];
  const attributes = directories.map((directory) => joinPath(directory, ".gitattributes"));
  const files = paths.length <= MAX_FILES_TO_READ ? paths : [];
  const revisions = [...new Set([...targets, ...sources])];
  const within = (where: string[], what: string[]): string[] =>
    where.flatMap((revision) => what.map((path) => `${revision}:${path}`));

  const expressions = [
    ...within(revisions, directories),
    ...within(revisions, files),
    ...within(targets, attributes),
  ];
  await tryToRead(repo, expressions);
}

/**
 * The same for changes whose commits are known: their files before and after, and on `target`.
 * What was read for another target is left out.
 */
export async function prefetchChanges(
  repo: Repository,
  changes: { commits: Commit[]; paths: string[] }[],
  target?: { id: Sha },
): Promise<void> {
  const wanted = changes.flatMap(({ commits, paths }) => {
    const files = paths.slice(0, MAX_FILES_TO_READ);
    const places = [...paths.flatMap(ancestorsOf), ...files].filter(isUtf8Path);
    const unread = commits
      .flatMap(({ id, tree, parent, parentTree }) => [
        [id, tree],
        [parent, parentTree],
      ])
      .flatMap(([id, tree]) => (id && tree && !repo.cache.tree(repo.id, tree) ? id : []));
    const revisions = unread.length > 0 && target ? [...unread, target.id] : unread;
    return revisions.flatMap((revision) => places.map((place) => `${revision}:${place}`));
  });
  await tryToRead(repo, [...new Set(wanted)]);
}

async function tryToRead(repo: Repository, expressions: string[]): Promise<void> {
  try {
    await queryObjects(repo, "expression", expressions.slice(0, MAX_OBJECTS));
  } catch (error) {
    // The merge then reads what it needs by itself, in smaller batches.
    if (!(error instanceof TransientError || error instanceof Rejection)) throw error;
  }
}
