import type { ObjectStore } from "./objects.js";
import { gitLines, runGit } from "./run.js";

export interface Range {
  /** Undefined for unrelated histories. */
  mergeBase: string | undefined;
  /** What `head` has and `base` lacks, oldest first. */
  commits: string[];
}

export interface BlameRange {
  oid: string;
  startingLine: number;
  endingLine: number;
}

/** Most heads sit a few commits on top of their base, or of a short history. Those need no git. */
const SHORT_WALK = 30;

export async function rangeBetween(
  objects: ObjectStore,
  base: string,
  head: string,
): Promise<Range> {
  const line = await lineFrom(objects, head, base);
  const held = line.at(-1) === base ? new Set([base]) : await fewAncestorsOf(objects, [base]);
  const fork = line.findIndex((oid) => held?.has(oid));
  if (fork >= 0) return { mergeBase: line[fork], commits: line.slice(0, fork).reverse() };

  const [[mergeBase], commits] = await Promise.all([
    gitLines(objects.gitDir, ["merge-base", base, head]),
    gitLines(objects.gitDir, ["rev-list", "--reverse", "--date-order", head, `^${base}`]),
  ]);
  return { mergeBase, commits };
}

export async function isAncestor(objects: ObjectStore, old: string, tip: string): Promise<boolean> {
  if ((await lineFrom(objects, tip, old)).at(-1) === old) return true;
  const held = await fewAncestorsOf(objects, [tip]);
  return (
    held?.has(old) ?? (await runGit(objects.gitDir, ["merge-base", "--is-ancestor", old, tip])).ok
  );
}

/** From `tip` back to `end`, or else to the first merge. Newest first. */
export async function lineFrom(objects: ObjectStore, tip: string, end: string): Promise<string[]> {
  const line = [tip];
  for (let oid = tip; oid !== end && line.length < SHORT_WALK; line.push(oid)) {
    const [parent, ...others] = (await parentsOf(objects, oid)) ?? [];
    if (!parent || others.length > 0) break;
    oid = parent;
  }
  return line;
}

/** The commits and all before them. Undefined where those are many, or some are missing. */
export async function fewAncestorsOf(
  objects: ObjectStore,
  tips: string[],
  most = SHORT_WALK,
): Promise<Set<string> | undefined> {
  const found = new Set(tips);
  for (const oid of found) {
    const parents = await parentsOf(objects, oid);
    if (!parents || found.size > most) return undefined;
    for (const parent of parents) found.add(parent);
  }
  return found;
}

/** A shallow repository lacks the parents of its oldest commits. */
async function parentsOf(objects: ObjectStore, oid: string): Promise<string[] | undefined> {
  return (await objects.commit(oid).catch(() => undefined))?.parents;
}

/** As `git rev-list`, newest first, back to `since` in epoch seconds. It needs no git process. */
export async function walkHistory(
  objects: ObjectStore,
  tip: string,
  { since, most }: { since: number; most: number },
): Promise<string[]> {
  const found: string[] = [];
  const seen = new Set([tip]);
  const frontier = [await objects.commit(tip)];
  for (let commit = frontier.shift(); commit && found.length < most; commit = frontier.shift()) {
    if (commit.committer.seconds < since) break;
    found.push(commit.oid);
    for (const oid of commit.parents.filter((parent) => !seen.has(parent))) {
      seen.add(oid);
      // A shallow repository lacks the parents of its oldest commits.
      const parent = await objects.commit(oid).catch(() => undefined);
      if (parent) frontier.push(parent);
    }
    frontier.sort((a, b) => b.committer.seconds - a.committer.seconds);
  }
  return found;
}

export async function blame(gitDir: string, commit: string, path: string): Promise<BlameRange[]> {
  const lines = await gitLines(gitDir, ["blame", "--incremental", commit, "--", path]);
  return lines
    .flatMap((line) => {
      const [, oid, start, count] = /^([0-9a-f]{40}) \d+ (\d+) (\d+)$/.exec(line) ?? [];
      const startingLine = Number(start);
      return oid ? [{ oid, startingLine, endingLine: startingLine + Number(count) - 1 }] : [];
    })
    .sort((a, b) => a.startingLine - b.startingLine);
}
