import type { BranchLog } from "../../github/branch-log.js";
import { isAncestor, readCommitsOnce } from "../../github/commits.js";
import type { LogEntry } from "../../github/log.js";
import type { Repository } from "../../github/repository.js";
import { type Commit, subjectOf } from "../../merge/commit.js";
import { originsOf } from "../../merge/message.js";
import type { Sha } from "../../merge/objects.js";
import type { Backport } from "./backports.js";
import { type Identity, isRevert } from "./reverts.js";

/** All the ways in which a commit of a branch can name a change. */
export interface Names extends Identity {
  /** See `versionsOf`. */
  versions: Sha[][];
  authors: LogEntry["author"][];
  /** Of each of the pull request's own commits. */
  committedAt: number[];
  mergedAt: number;
}

/** Commits that may have brought the change to a branch together. Their content decides. */
export interface Candidate extends Identity {
  /**
   * - `stated`: they are the change's own commits, or have its `-x` lines, or are a merged backport.
   * - `copied`: they have its author, date and subject, as a pick without `-x` does.
   * - `hinted`: they have one of those, or mention it.
   */
  link: "stated" | "copied" | "hinted";
  /** Oldest first. */
  commits: Commit[];
  at: number;
  backport?: Backport | undefined;
}

type Listed = Pick<Candidate, "link"> & { entries: LogEntry[] };

export const MAX_CANDIDATES = 6;
/** A subject such as "Fix" is part of many messages. */
const MIN_SUBJECT = 8;
const SHORT_ID = 7;

/** By messages alone, the likeliest first. A change that was picked twice is listed twice. */
export function listCandidates(
  repo: Repository,
  names: Names,
  merged: Backport[],
  log: BranchLog,
): Listed[] {
  const inBackports = new Set(merged.flatMap((backport) => candidateOf(backport).ids));
  const entries = log.entries.filter(({ id }) => !inBackports.has(id));
  const groups = names.versions.flatMap((version) => {
    const picks = version.map((id) =>
      entries.filter((entry) => entry.id === id || originsOf(entry.message).includes(id)),
    );
    const times = version.length > 0 ? Math.min(...picks.map(({ length }) => length)) : 0;
    return Array.from({ length: times }, (_, time) =>
      entries.filter((entry) => picks.some((list) => list[time] === entry)).reverse(),
    );
  });
  const stated = [...new Map(groups.map((group) => [group.at(-1), group])).values()];

  const subjects = names.subjects.map(bareSubject).filter(({ length }) => length >= MIN_SUBJECT);
  const references = [
    ...names.ids.map((id) => `\\b${id.slice(0, SHORT_ID)}`),
    ...names.pulls.map((number) => `(?:#|gh-|/pull/|\\bpr )${number}\\b`),
  ];
  const mention = new RegExp(references.join("|") || "$^");
  // A revert names the change that it undoes, so it can bring only a change that is a revert too.
  const seeksRevert = names.subjects.some((message) => isRevert(repo, { message }));
  const scored = entries
    .filter((entry) => !stated.flat().includes(entry) && (seeksRevert || !isRevert(repo, entry)))
    .map((entry) => {
      const text = entry.message.toLowerCase();
      const { email, at } = entry.author;
      const hasAuthor = names.authors.some((one) => one.email === email && one.at === at);
      const hasSubject = subjects.some((subject) => text.includes(subject));
      const score = 2 * Number(hasSubject) + 2 * Number(mention.test(text)) + Number(hasAuthor);
      return { entry, score, link: hasAuthor && hasSubject ? "copied" : "hinted" } as const;
    })
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score);
  return [
    ...stated.map((group): Listed => ({ link: "stated", entries: group })),
    ...scored.map(({ link, entry }) => ({ link, entries: [entry] })),
  ].slice(0, MAX_CANDIDATES);
}

export async function readCandidates(repo: Repository, listed: Listed[]): Promise<Candidate[]> {
  const idsOf = ({ entries }: Listed): Sha[] => entries.map(({ id }) => id);
  const read = await readCommitsOnce(repo, [...new Set(listed.flatMap(idsOf))]);
  return listed.map((one) => {
    const commits = idsOf(one).flatMap((id) => read.find((commit) => commit?.id === id) ?? []);
    const at = one.entries.at(-1)?.at ?? 0;
    return { link: one.link, commits, at, ...identityOf(commits) };
  });
}

export function candidateOf(backport: Backport): Candidate {
  const { commits = [], landing } = backport.merged ?? {};
  return {
    link: "stated",
    commits,
    backport,
    at: Date.parse(landing?.mergedAt ?? ""),
    ids: [...commits, ...(landing?.own ?? [])].map(({ id }) => id),
    pulls: [backport.number],
    subjects: [...commits.map(subjectOf), backport.title],
  };
}

/** A branch that was cut after the change holds it, however far back that is. */
export async function findInOlderHistory(
  repo: Repository,
  commits: Commit[],
  log: BranchLog,
): Promise<Candidate[]> {
  const last = commits.at(-1);
  const isThere = last && !log.isComplete && (await isAncestor(repo, last.id, log.tip.id));
  return isThere ? [{ link: "stated", commits, at: 0, ...identityOf(commits) }] : [];
}

export function identityOf(commits: Commit[]): Identity {
  return { ids: commits.map(({ id }) => id), pulls: [], subjects: commits.map(subjectOf) };
}

/** Without what backports add: "[1.2] Fix it (#12) (#15)". */
function bareSubject(subject: string): string {
  return subject.replace(/^(?:\[[^\]]*\]:? *)+|(?: \(#\d+\))+$/g, "").toLowerCase();
}
