import { originsOf } from "../../src/merge/message.js";
import { readGit, readGitLines } from "../../src/tools/demo/git.js";
import type { Case } from "./cases.js";
import { shuffled } from "./figures.js";
import type { Judge } from "./judge.js";

export interface Sampling {
  limit: number;
  seed: number;
  /** Any date that git reads. */
  since?: string | undefined;
  /** Asked first, so that a backport that is not wanted costs no pick. */
  isWanted?: (backport: Backport) => Promise<boolean>;
}

export interface Backport {
  id: string;
  onto: string;
  source: string;
  seconds: number;
}

/** A sample of the backports that `git cherry-pick -x` marked, each with git's own result. */
export async function findCases(path: string, judge: Judge, sampling: Sampling): Promise<Case[]> {
  const backports = await findBackports(path, sampling.since);
  const cases: Case[] = [];
  const seen = new Set<string>();
  for (const backport of shuffled(backports, sampling.seed, ({ id }) => id)) {
    if (cases.length >= sampling.limit) break;
    const { id, source, onto } = backport;
    if (seen.has(source + onto) || (await sampling.isWanted?.(backport)) === false) continue;
    if (!(await isBackportable(path, backport))) continue;
    seen.add(source + onto);
    const verdict = await judge([source], onto);
    if (!verdict) continue;
    const siblings = await findSiblings(path, backport, backports);
    cases.push({ source, onto, ...verdict, maintainer: id, siblings });
  }
  return cases;
}

/** Newest first. A commit that names several origins is a squash, or a backport of a backport. */
async function findBackports(path: string, since: string | undefined): Promise<Backport[]> {
  const log = await readGit(path, [
    ...["rev-list", "--branches", "--remotes", "--tags", "--min-parents=1", "--max-parents=1"],
    ...["--grep=cherry picked from commit", "--no-commit-header", "--format=%H %P %ct %B%x00"],
    ...(since ? [`--since=${since}`] : []),
  ]);
  return log.split("\0").flatMap((entry) => {
    const [id, onto, seconds] = entry.trimStart().split(" ", 3);
    const [source, ...others] = new Set(originsOf(entry));
    if (!id || !onto || source?.length !== id.length || others.length > 0) return [];
    return { id, onto, source, seconds: Number(seconds) };
  });
}

/** The source is in this copy, has a parent, and is not on the target already. */
async function isBackportable(path: string, { source, onto }: Backport): Promise<boolean> {
  const args = ["rev-list", "--parents", "--max-count=1", source, `^${onto}`, "--"];
  const [line] = await readGitLines(path, args).catch(() => []);
  return line?.includes(" ") ?? false;
}

async function findSiblings(path: string, own: Backport, all: Backport[]): Promise<string[]> {
  const siblings: string[] = [];
  for (const { id, source, onto, seconds } of all) {
    // One with the same parent is another try at this very backport, and would give it away.
    if (source !== own.source || seconds >= own.seconds || onto === own.onto) continue;
    const isElsewhere = await readGit(path, [
      "rev-list",
      "--max-count=1",
      id,
      `^${own.onto}`,
      "--",
    ]);
    if (isElsewhere) siblings.push(id);
  }
  return siblings;
}
