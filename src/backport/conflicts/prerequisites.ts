import { readCommits } from "../../github/commits.js";
import type { Touch } from "../../github/file-history.js";
import type { Repository } from "../../github/repository.js";
import { cherryPick, type PickOptions, type PickResult } from "../../merge/cherry-pick.js";
import type { Commit } from "../../merge/commit.js";
import { BudgetSpent } from "../../merge/limits.js";
import type { Sha } from "../../merge/objects.js";
import { type Candidate, dropUnneeded, guessPrerequisites } from "../../merge/prerequisites.js";
import type { Store } from "../../merge/store.js";
import type { Landed } from "../landed/landed.js";
import { commitsOf, findAllLanded } from "../landed/pick-landed.js";
import { BACKPORT_LIMITS } from "../limits.js";

export interface ProofSearch {
  repo: Repository;
  store: Store;
  source: Landed;
  target: Sha;
  options: PickOptions;
  /** The commits to these files that the target lacks, newest first. */
  lackingIn(paths: string[]): Promise<Touch[]>;
}

const MAX_COMMITS = 30;
const MAX_ROUNDS = 3;
export const MAX_PATHS = 12;

/** The pull requests after which the source applies, proven by merging, with none to spare. */
export async function provePrerequisites(
  search: ProofSearch,
  conflicting: string[],
): Promise<number[] | undefined> {
  const { repo, store, source, target, options } = search;
  const pickAfter = (before: Landed[]): Promise<PickResult> =>
    cherryPick(store, commitsOf([...before, source]), target, options);

  let paths = conflicting;
  for (let round = 0; round < MAX_ROUNDS && paths.length <= MAX_PATHS; round++) {
    const candidates = await candidatesAmong(repo, await search.lackingIn(paths), source.pull);
    const narrow = { candidates, change: source.commits, target, paths };
    const guess = await guessPrerequisites(store, {
      ...narrow,
      most: BACKPORT_LIMITS.prerequisites,
    });
    if (!guess) return undefined;

    const before = await findAllLanded(repo, guess);
    const result = await pickAfter(before);
    if (result.kind === "clean") {
      const needed = await dropUnneeded(before, async (fewer) => {
        const without = await pickAfter(fewer);
        // A conflict that may be the budget's doing does not show that one is needed.
        if (without.kind === "conflict" && without.conflict.renamesCutShort)
          throw new BudgetSpent();
        return without.kind === "clean" ? fewer : undefined;
      });
      return needed.map(({ pull }) => pull);
    }
    // The prerequisites have prerequisites of their own, in other files.
    const wider = [...new Set([...paths, ...result.conflict.conflicts.map(({ path }) => path)])];
    if (wider.length === paths.length) return undefined;
    paths = wider;
  }
  return undefined;
}

/** Groups commits by pull request, oldest first. One pushed without any cannot be asked for. */
async function candidatesAmong(
  repo: Repository,
  lacking: Touch[],
  source: number,
): Promise<Candidate[]> {
  const ids = lacking.slice(0, MAX_COMMITS).map(({ id }) => id);
  const byPull = new Map<number, Commit[]>();
  for (const commit of (await readCommits(repo, ids)).toReversed()) {
    const [pull] = commit?.pulls ?? [];
    if (!commit || pull === undefined || pull === source || commit.parents.length > 1) continue;
    byPull.set(pull, [...(byPull.get(pull) ?? []), commit]);
  }
  return [...byPull].map(([pull, commits]) => ({ pull, commits }));
}
