import { readCommitsOnce } from "../../github/commits.js";
import { type BlameRange, readBlames } from "../../github/file-history.js";
import type { LogEntry } from "../../github/log.js";
import type { Repository } from "../../github/repository.js";
import type { Commit } from "../../merge/commit.js";
import type { Lines } from "../../merge/hunks.js";
import { isUtf8Path } from "../../merge/names.js";
import type { Sha } from "../../merge/objects.js";
import type { DraftFile } from "../../merge/proposals/draft.js";
import type { Cause } from "../../state/outcome.js";
import { type Divergence, filesAt, type Tips } from "./divergence.js";

const MAX_FILES = 4;
export const MAX_SUSPECTS = 5;

/** What last changed the conflicting lines, on each side. `commits` are the source's, oldest first. Two requests. */
export async function findSuspects(
  repo: Repository,
  tips: Tips,
  conflicts: DraftFile[],
  divergence: Divergence,
): Promise<Omit<Cause, "prerequisites"> & { commits: Commit[] }> {
  const files = conflicts
    .filter(({ file, hunks }) => hunks.length > 0 && isUtf8Path(file.path))
    .slice(0, MAX_FILES);
  const paths = files.map(({ file }) => file.path);
  const blames = await readBlames(
    repo,
    filesAt([tips.source, tips.target], paths),
    filesAt(tips.others, paths),
  );

  const suspectsOn = (
    side: "base" | "target",
    touches: LogEntry[],
    ranges: BlameRange[][],
  ): Sha[] => {
    const blamed = new Set(
      files.flatMap((file, index) => blamedFor(file, side, ranges[index] ?? [])),
    );
    // Where whole files conflict, the last commit to them stands in for the lines'.
    const found =
      files.length > 0 ? touches.filter(({ id }) => blamed.has(id)) : touches.slice(0, 1);
    return found.slice(0, 2 * MAX_SUSPECTS).map(({ id }) => id);
  };
  const lacking = suspectsOn("base", divergence.lacking, blames);
  const onTarget = suspectsOn("target", divergence.onTarget, blames.slice(files.length));

  const commits = await readCommitsOnce(repo, [...lacking, ...onTarget]);
  const pullsOf = (found: typeof commits): number[] =>
    [...new Set(found.flatMap((commit) => commit?.pulls[0] ?? []))].slice(0, MAX_SUSPECTS);
  const missing = commits
    .slice(0, lacking.length)
    .filter((commit) => commit !== undefined)
    .reverse();
  const pushed = missing.filter(({ pulls }) => pulls.length === 0).map(({ id }) => id);
  return {
    commits: missing,
    pushed: pushed.length > 0 ? pushed.slice(-MAX_SUSPECTS) : undefined,
    lacking: pullsOf(commits.slice(0, lacking.length)),
    onTarget: pullsOf(commits.slice(lacking.length)),
  };
}

function blamedFor({ hunks }: DraftFile, side: "base" | "target", ranges: BlameRange[]): Sha[] {
  const lines = hunks.flatMap((hunk) =>
    side === "base"
      ? linesOnlyIn(hunk.base, hunk.target, hunk.baseLine)
      : linesOnlyIn(hunk.target, hunk.base, hunk.targetLine),
  );
  return ranges
    .filter(({ first, last }) => lines.some((line) => first <= line && line <= last))
    .map(({ commit }) => commit);
}

function linesOnlyIn(lines: Lines, others: Lines, firstLine: number): number[] {
  const shared = new Set(others);
  return lines.flatMap((line, index) => (shared.has(line) ? [] : [firstLine + index]));
}
