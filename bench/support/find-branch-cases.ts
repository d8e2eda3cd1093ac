import { readGit, readGitLines } from "../../src/tools/demo/git.js";
import { borrowObjects } from "../../src/tools/sandbox/git/bare.js";
import { answersFrom, type Entry, readLog } from "./branch-log.js";
import { type Case, KINDS, nameOf } from "./cases.js";
import { shuffled } from "./figures.js";
import type { Sampling } from "./find-cases.js";
import { git } from "./judge.js";
import { findDefaultTip, findReleaseTips } from "./release-tips.js";
import { scratchFolder } from "./scratch.js";

/** Shorter lines, such as `return null;`, are in any branch. */
const LONG_LINE = 20;
/** A search for more lines than these takes too long. */
const MOST_LINES = 500;

/** A sample of questions to release branches at their tips, with as many of each kind as there are. */
export async function findBranchCases(path: string, sampling: Sampling): Promise<Case[]> {
  const candidates = shuffled(await findCandidates(path, sampling.since), sampling.seed, nameOf);
  // In a partial clone, git stops at a file that it cannot fetch. In this copy it goes on.
  const copy = scratchFolder("search");
  await git(copy, ["init", "--quiet", "--bare"]);
  await borrowObjects(copy, path);

  const turns = KINDS.map((kind) => candidates.filter((each) => each.kind === kind).values());
  const cases: Case[] = [];
  for (let turn = turns.shift(); turn && cases.length < sampling.limit; turn = turns.shift()) {
    const next = turn.next();
    if (next.done) continue;
    const found = await confirm(copy, next.value);
    if (found) {
      cases.push(found);
      turns.push(turn);
    } else turns.unshift(turn);
  }
  return cases;
}

/** Each commit of the default branch with each release branch, where the log has an answer. */
async function findCandidates(path: string, since: string | undefined): Promise<Case[]> {
  const defaultTip = await findDefaultTip(path);
  if (!defaultTip) return [];
  const tips = await findReleaseTips(path, defaultTip);
  const entries = await readLog(path, [defaultTip, ...tips]);
  const list = async (...args: string[]): Promise<Entry[]> =>
    (await readGitLines(path, ["rev-list", ...args, "--"])).flatMap((id) => entries.get(id) ?? []);

  const candidates: Case[] = [];
  for (const onto of tips) {
    const sources = await list(defaultTip, `^${onto}`, ...(since ? [`--since=${since}`] : []));
    const log = await list("--date-order", onto);
    const answerFor = answersFrom(log);
    for (const source of sources.filter(({ parents }) => parents === 1)) {
      const answer = answerFor(source);
      // Nobody asks a branch for a commit that was made after the branch's last.
      const isTooLate = answer?.kind === "missing" && source.seconds > (log[0]?.seconds ?? 0);
      if (answer && !isTooLate)
        candidates.push({ ...answer, source: source.id, onto, siblings: [] });
    }
  }
  return candidates;
}

async function confirm(copy: string, candidate: Case): Promise<Case | undefined> {
  const { source, onto, maintainer } = candidate;
  const lines = await addedLines(copy, source);
  if (!lines) return undefined;
  if (!maintainer) return (await lacksLines(copy, onto, lines)) ? candidate : undefined;
  const distance = await readGit(copy, ["rev-list", "--count", onto, `^${maintainer}`, "--"]);
  return { ...candidate, distance: Number(distance) };
}

/** The long ones. Undefined for a commit that changes nothing, or whose files this copy lacks. */
async function addedLines(copy: string, commit: string): Promise<string[] | undefined> {
  const args = [
    "diff-tree",
    "-p",
    "-M",
    "-U0",
    "--no-commit-id",
    "--output-indicator-new=>",
    commit,
  ];
  const diff = await git(copy, args).catch(() => "");
  if (!diff) return undefined;
  const added = diff.split("\n").flatMap((line) => (line[0] === ">" ? line.slice(1).trim() : []));
  return [...new Set(added.filter((line) => line.length >= LONG_LINE))];
}

/** Whether under a tenth of the lines are in any of the branch's files. */
async function lacksLines(copy: string, tip: string, lines: string[]): Promise<boolean> {
  if (lines.length === 0 || lines.length > MOST_LINES) return false;
  const args = ["grep", "-h", "-I", "--fixed-strings", "-f", "-", tip];
  const found = await git(copy, args, lines.join("\n")).catch((error) => {
    // Git exits with 1 when nothing matches.
    if (error.code === 1) return "";
    throw error;
  });
  const there = new Set(found.split("\n").map((line) => line.trim()));
  return lines.filter((line) => there.has(line)).length * 10 < lines.length;
}
