import type { BranchLog } from "../../github/branch-log.js";
import { isAncestor, readCommitsOnce } from "../../github/commits.js";
import { requireFileHistories } from "../../github/file-history.js";
import type { LogEntry } from "../../github/log.js";
import { prefetchChanges } from "../../github/prefetch.js";
import type { Repository } from "../../github/repository.js";
import { essential } from "../../merge/ancillary.js";
import {
  type Arrival,
  countFates,
  type Fate,
  MADE,
  shareOf,
} from "../../merge/coverage/arrival.js";
import { originsOf } from "../../merge/message.js";
import type { Sha } from "../../merge/objects.js";
import type { Row } from "../../state/status.js";
import { allEnded } from "../common/best-effort.js";
import { isAttempt } from "./backports.js";
import { type Candidate, identityOf, type Names } from "./candidates.js";
import { CORRESPONDS, type Sought } from "./change.js";
import { MAX_HISTORIES } from "./later-versions.js";
import { findRevert, type Identity, joined } from "./reverts.js";

/** A writer's `/backport done`. `commit` is the branch's tip at that time, once it is known. */
export interface Acceptance {
  id: string;
  by: string;
  at?: number;
  commit?: Sha | undefined;
}

/** A change, and the branch on which it is looked for. */
export interface Search {
  repo: Repository;
  sought: Sought;
  names: Names;
  paths: string[];
  log: BranchLog;
}

/** A candidate whose content bears it out, or the state of the branch that a writer accepted. */
export interface Confirmed extends Candidate {
  /** Undefined where there are no commits to compare. */
  arrival: Arrival | undefined;
  /** The later commit that says that it reverts these. */
  revert: LogEntry | undefined;
  /**
   * Which version of the change they come from, where their `-x` lines or their time tell. Other words
   * are an adaptation of the `final` version, and may be a mistake that an `early` one still had.
   */
  version: "final" | "early" | undefined;
  acceptance?: Row["acceptance"];
}

const MAX_WALKED = 100;
/** Times are whole seconds, from two clocks. */
const CLOCK_MARGIN_MS = 1000;
const RECOGNISABLE: Fate[] = [...MADE, "resolved", "reworded"];

/** Newest first. An acceptance takes the place of all that came before it. */
export async function confirm(
  search: Search,
  candidates: Candidate[],
  acceptance: Acceptance | undefined,
): Promise<Confirmed[]> {
  const { repo, sought, paths, log } = search;
  const commits = [...sought.commits, ...candidates.flatMap((one) => one.commits)];
  if (candidates.length > 0) await prefetchChanges(repo, [{ commits, paths }], log.tip);
  const compared = await allEnded(candidates.map((one) => compare(search, one)));
  const age = (one: Candidate): number => logAfter(log, one).length;
  const borneOut = compared.filter(isBorneOut);
  const [first] = sought.commits;
  // A change that undoes something brings back lines that an ancestor of its own once brought.
  const areEarlier = await allEnded(
    borneOut.map(
      async ({ link, ids: [id] }) =>
        link === "hinted" && id && first && isAncestor(repo, id, first.id),
    ),
  );
  const confirmed = borneOut
    .filter((_, index) => !areEarlier[index])
    .sort((a, b) => age(a) - age(b) || b.at - a.at);
  const accepted = acceptance && (await readAccepted(search, acceptance, confirmed, candidates));
  return accepted ? [...confirmed.filter((one) => age(one) < age(accepted)), accepted] : confirmed;
}

async function compare(search: Search, candidate: Candidate, named?: Identity): Promise<Confirmed> {
  const { repo, sought, names, log } = search;
  const identities = [named ?? candidate, { ...names, subjects: [] }];
  const revert = findRevert(repo, logAfter(log, candidate), joined(identities));
  const canCompare = sought.commits.length > 0 && candidate.commits.length > 0;
  const arrival = canCompare ? await sought.arrivalIn(candidate.commits) : undefined;
  return { ...candidate, arrival, revert, version: versionIn(candidate, names) };
}

function versionIn(candidate: Candidate, names: Names): Confirmed["version"] {
  const { commits, backport } = candidate;
  const times = backport?.merged?.landing.own.map(({ at }) => at) ?? [];
  const madeAt = times.length > 0 ? Math.min(...times) : candidate.at;
  const origins = commits.flatMap(({ message }) => originsOf(message));
  const isPicked = (ids: Sha[]): boolean =>
    ids.length > 0 && ids.every((id) => origins.includes(id));
  if (names.versions.some(isPicked)) return "final";
  if (origins.some((id) => names.ids.includes(id))) return "early";
  if (madeAt > names.mergedAt) return "final";
  // Within one second, only a source of several commits can have had another version.
  const isEarly = names.committedAt.some(
    (at, index) => at > madeAt || (at === madeAt && index > 0),
  );
  return isEarly ? "early" : undefined;
}

/** The weaker the words, the more the content must show. A merged backport has been checked already. */
function isBorneOut({ link, arrival, backport, commits, version }: Confirmed): boolean {
  if (commits.length === 0) return false;
  if (backport || !arrival) return link === "stated";
  if (link === "stated") return isAttempt(arrival);
  // Other logic at the same lines is an attempt only in a copy of a known version of the change.
  const signs: Fate[] =
    link === "hinted" ? MADE : version ? [...RECOGNISABLE, "differs"] : RECOGNISABLE;
  // Two commits can delete or move the same file by chance, so that counts only if it is all.
  const bringsLines = [...arrival.fates].some(
    ([{ kind }, fate]) => ["lines", "content"].includes(kind) && signs.includes(fate),
  );
  if (!bringsLines) return shareOf(arrival, ...MADE) === 1;
  return link === "copied"
    ? countFates(arrival, ...signs) > 0
    : shareOf(arrival, ...MADE) >= CORRESPONDS;
}

/** Nobody says which commit solved the problem, so the last one to the change's files stands for it. */
async function readAccepted(
  search: Search,
  { id, by, at = 0, commit }: Acceptance,
  confirmed: Confirmed[],
  candidates: Candidate[],
): Promise<Confirmed | undefined> {
  const { repo, paths, log } = search;
  const { entries } = log;
  const tip = commit ?? (await tipAt(search, at));
  // A force push can drop what was accepted.
  const isOnBranch =
    !commit || entries.some((one) => one.id === tip) || (await isAncestor(repo, tip, log.tip.id));
  if (!isOnBranch) return undefined;
  const files = essential(paths.map((path) => ({ commit: tip, path }))).slice(0, MAX_HISTORIES);
  const touched = new Set((await requireFileHistories(repo, files)).map(([last]) => last?.id));
  const last = entries.find((entry) => touched.has(entry.id));
  const [accepted, solution] = await readCommitsOnce(repo, [tip, ...(last ? [last.id] : [])]);
  if (!accepted) return undefined;

  const candidate: Candidate = {
    link: "stated",
    commits: [{ ...accepted, parentTree: solution?.parentTree ?? accepted.tree }],
    at: Date.parse(accepted.committer.date),
    ...identityOf([accepted]),
  };
  const solutions = confirmed.length > 0 ? confirmed : [identityOf(solution ? [solution] : [])];
  const found = await compare(search, candidate, joined([...candidates, ...solutions]));
  return { ...found, acceptance: { id, by, commit: accepted.id } };
}

/** Follows first parents, since a commit can be older than the merge that brought it. */
async function tipAt({ repo, log }: Search, time: number): Promise<Sha> {
  const newer = log.entries.filter(({ at }) => at > time + CLOCK_MARGIN_MS).map(({ id }) => id);
  const commits = await readCommitsOnce(repo, newer.slice(0, MAX_WALKED));
  const parents = new Map(commits.map((commit) => [commit?.id, commit?.parent]));
  let tip = log.tip.id;
  for (let parent = parents.get(tip); parent; parent = parents.get(tip)) tip = parent;
  return tip;
}

function logAfter({ entries }: BranchLog, { ids, at }: Candidate): LogEntry[] {
  const index = entries.findIndex(({ id }) => ids.includes(id));
  return index < 0 ? entries.filter((entry) => entry.at >= at) : entries.slice(0, index);
}
