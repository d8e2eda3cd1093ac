import { type FileAt, readFileHistories } from "../../github/file-history.js";
import type { LogEntry } from "../../github/log.js";
import type { Repository } from "../../github/repository.js";
import { originsOf } from "../../merge/message.js";
import { isUtf8Path } from "../../merge/names.js";
import type { Sha } from "../../merge/objects.js";

/** The commits that changed some files on one side only, newest first. */
export interface Divergence {
  lacking: LogEntry[];
  onTarget: LogEntry[];
}

export interface Tips {
  source: Sha;
  target: Sha;
  /** The other targets, which are likely to conflict in the same files. */
  others: Sha[];
}

export function filesAt(commits: Sha[], paths: string[]): FileAt[] {
  return commits.flatMap((commit) => paths.map((path) => ({ commit, path })));
}

/**
 * Compares the files' recent histories, if GitHub gives them. A commit picked with `-x` counts as
 * its original.
 */
export async function findDivergence(
  repo: Repository,
  tips: Tips,
  paths: string[],
): Promise<Divergence | undefined> {
  const named = paths.filter(isUtf8Path);
  const files = filesAt([tips.source, tips.target], named);
  const histories = await readFileHistories(repo, files, filesAt(tips.others, named));
  if (!histories.every((history) => history !== undefined)) return undefined;
  const source = distinct(histories.slice(0, named.length).flat());
  const target = distinct(histories.slice(named.length).flat());
  return { lacking: without(source, target), onTarget: without(target, source) };
}

function distinct(touches: LogEntry[]): LogEntry[] {
  const byId = new Map(touches.map((touch) => [touch.id, touch]));
  return [...byId.values()].sort((a, b) => b.at - a.at);
}

function without(touches: LogEntry[], others: LogEntry[]): LogEntry[] {
  const names = ({ id, message }: LogEntry): Sha[] => [id, ...originsOf(message)];
  const shared = new Set(others.flatMap(names));
  return touches.filter((touch) => !names(touch).some((id) => shared.has(id)));
}
