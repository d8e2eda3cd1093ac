import { type HistoryCommit, readCommitsOnce } from "../../github/commits.js";
import { readVersions, type Versions } from "../../github/file-versions.js";
import type { LogEntry } from "../../github/log.js";
import { prefetchChanges } from "../../github/prefetch.js";
import type { Repository } from "../../github/repository.js";
import {
  type Conflict,
  cherryPick,
  type PickOptions,
  type PickResult,
} from "../../merge/cherry-pick.js";
import type { Commit } from "../../merge/commit.js";
import { BudgetSpent } from "../../merge/limits.js";
import { isUtf8Path } from "../../merge/names.js";
import type { Sha } from "../../merge/objects.js";
import { type Candidate, dropUnneeded, guessPrerequisites } from "../../merge/prerequisites.js";
import type { Store } from "../../merge/store.js";
import { entryAt } from "../../merge/trees.js";
import { allEnded } from "../common/best-effort.js";
import { BACKPORT_LIMITS } from "../common/limits.js";
import { readInMergeOrder } from "../pick/included.js";
import { findLanded, type Landed } from "../pick/landed.js";
import { commitsOf } from "../pick/prepare.js";

export interface ProofSearch {
  repo: Repository;
  store: Store;
  /** The source, and what `--with` has added, in the order of their merges. */
  landed: Landed[];
  tip: HistoryCommit;
  options: PickOptions;
  /** The commits to these files that came before `change` and that the target lacks, newest first. */
  lackingIn(change: Landed, paths: string[]): Promise<LogEntry[]>;
  /** Ends the search if the query keeps the news of the conflict waiting. */
  inTime<T>(query: Promise<T>): Promise<T>;
}

export const MAX_COMMITS = 30;
const MAX_ROUNDS = 3;
export const MAX_PATHS = 12;

/** The further pull requests with which all of `landed` applies: proven, and none to spare. */
export async function provePrerequisites(
  search: ProofSearch,
  first: { conflict: Conflict; paths: string[] },
): Promise<number[] | undefined> {
  const { repo, store, landed, tip, options } = search;
  const target = tip.tree;
  const asked = landed.map(({ pull }) => pull);
  const pickAll = (all: Landed[]): Promise<PickResult> =>
    cherryPick(store, commitsOf(all), target, options);

  let { paths } = first;
  let change = ownerOf(landed, first.conflict);
  let earlier: number[] = [];
  for (let round = 0; change && round < MAX_ROUNDS && paths.length <= MAX_PATHS; round++) {
    const candidates = await candidatesAmong(
      repo,
      await search.lackingIn(change, paths),
      change.pull,
    );
    const guess = await guessPrerequisites(store, {
      ...{ candidates, change: change.commits, target, paths },
      versions: await search.inTime(versionsAround(search, commitsOf(candidates), paths)),
      most: BACKPORT_LIMITS.prerequisites,
    });
    if (!guess) return undefined;

    const all = await readForProof(search, [...earlier, ...guess]);
    if (!all) return undefined;
    const added = all.filter(({ pull }) => !asked.includes(pull));
    const result = await pickAll(all);
    if (result.kind === "clean") {
      const needed = await dropUnneeded(added, async (fewer) => {
        const without = await pickAll(
          all.filter((one) => !added.includes(one) || fewer.includes(one)),
        );
        // A conflict that may be the budget's doing does not show that one is needed.
        if (without.kind === "conflict" && without.conflict.renamesCutShort)
          throw new BudgetSpent();
        return without.kind === "clean" ? fewer : undefined;
      });
      return needed.map(({ pull }) => pull);
    }
    const conflicting = result.conflict.conflicts.map(({ path }) => path);
    const next = ownerOf(landed, result.conflict);
    if (next && next !== change) {
      // Another of the pull requests that were asked for has prerequisites too.
      [change, paths, earlier] = [next, conflicting, added.map(({ pull }) => pull)];
    } else {
      // The prerequisites have prerequisites of their own, in other files.
      const wider = [...new Set([...paths, ...conflicting])];
      if (wider.length === paths.length) return undefined;
      paths = wider;
    }
  }
  return undefined;
}

/** These and what was asked for, in the order that `--with` will use. Undefined if they are too large. */
async function readForProof(
  { repo, landed, tip }: ProofSearch,
  guessed: number[],
): Promise<Landed[] | undefined> {
  const asked = landed.map(({ pull }) => pull);
  const landings = await readInMergeOrder(repo, [...new Set([...guessed, ...asked])]);
  const added = landings.filter(({ number }) => !asked.includes(number));
  const fileCount = added.reduce((sum, { files }) => sum + files.count, 0);
  if (fileCount > BACKPORT_LIMITS.prerequisiteFiles) return undefined;

  const all = await allEnded(landings.map((landing) => findLanded(repo, landing)));
  const changes = added.map(({ number, files }) => ({
    commits: commitsOf(all.filter(({ pull }) => pull === number)),
    paths: files.paths,
  }));
  await prefetchChanges(repo, changes, tip);
  return all;
}

/** The one whose commit git stops at. */
export function ownerOf(landed: Landed[], { commit }: Conflict): Landed | undefined {
  return landed.find(({ commits }) => commits.some(({ id }) => id === commit.id));
}

/** The files before and after each commit, by the tree that holds them. */
async function versionsAround(
  { repo, store, landed, tip }: ProofSearch,
  commits: Commit[],
  paths: string[],
): Promise<Map<Sha, Versions>> {
  const trees = new Map<Sha, Sha>();
  for (const { id, tree, parent, parentTree } of paths.every(isUtf8Path) ? commits : []) {
    trees.set(id, tree);
    if (parent) trees.set(parent, parentTree);
  }
  const samples = await Promise.all(
    paths.map((path) => entryAt(store, landed[0]?.commits[0]?.parentTree ?? tip.tree, path)),
  );
  const bytes = samples.reduce((sum, entry) => sum + (entry?.size ?? 0), 0);
  const read = await readVersions(repo, [...trees.keys()], paths, bytes);
  return new Map(
    [...trees.values()].flatMap((tree, index) => (read[index] ? [[tree, read[index]]] : [])),
  );
}

/** Groups commits by pull request, oldest first. One pushed without any cannot be asked for. */
async function candidatesAmong(
  repo: Repository,
  lacking: LogEntry[],
  source: number,
): Promise<Candidate[]> {
  const ids = lacking.slice(0, MAX_COMMITS).map(({ id }) => id);
  const byPull = new Map<number, Commit[]>();
  for (const commit of (await readCommitsOnce(repo, ids)).toReversed()) {
    const [pull] = commit?.pulls ?? [];
    if (!commit || pull === undefined || pull === source || commit.parents.length > 1) continue;
    byPull.set(pull, [...(byPull.get(pull) ?? []), commit]);
  }
  return [...byPull].map(([pull, commits]) => ({ pull, commits }));
}
