import { readNamedCommits } from "../../github/revisions.js";
import { readSources, type Source } from "../../github/sources.js";
import type { Commit } from "../../merge/commit.js";
import { MAX_MENDED, mendedIn } from "../../merge/follow-ups.js";
import type { ChangeName } from "../../state/advice.js";
import { orNothing } from "../common/best-effort.js";
import { findLanded } from "../pick/landed.js";
import type { EvidenceContext } from "./backports.js";
import { mendedBy } from "./follow-ups.js";
import { revertClaimants, revertedBy } from "./reverts.js";

/** A merged change that a pull request says that it mends or reverts. */
export interface Earlier {
  name: ChangeName;
  pull: Source | undefined;
  commits: Commit[];
  isReverted: boolean;
  /** The follow-ups that lie between the two. */
  between: ChangeName[];
}

type Words = ReturnType<typeof mendedIn>;

/** The nearest first, and then what those mend in turn. It takes no request where the words name none. */
export async function findEarlier(
  context: EvidenceContext,
  source: Source,
  said: ChangeName[],
): Promise<Earlier[]> {
  const found: Earlier[] = [];
  const add = async (
    words: Words,
    link: Pick<Earlier, "isReverted" | "between">,
  ): Promise<void> => {
    const known = [source.number, ...found.map(({ name }) => name)];
    const changes = found.length < MAX_MENDED ? await readChanges(context, words, known) : [];
    found.push(
      ...changes.slice(0, MAX_MENDED - found.length).map((change) => ({ ...change, ...link })),
    );
  };
  await add(revertedBy(context.repo, source), { isReverted: true, between: [] });
  await add(await mendedBy(context, source, said), { isReverted: false, between: [] });
  for (const { name, pull, commits, isReverted, between } of found) {
    if (isReverted) continue;
    const words = pull
      ? await mendedBy(context, pull)
      : mendedIn(commits[0]?.message ?? "", context.repo);
    // A follow-up that was reverted still leads to what it mended, but is not to be backported.
    const isGone = pull && revertClaimants(context.repo, pull, [pull.number]).length > 0;
    await add(words, { isReverted, between: isGone ? between : [name, ...between] });
  }
  return found;
}

/** A number that is an issue, or a pull request that never merged, is left out. */
async function readChanges(
  { repo }: EvidenceContext,
  words: Words,
  known: ChangeName[],
): Promise<Pick<Earlier, "name" | "pull" | "commits">[]> {
  const commits = await readNamedCommits(repo, words.commits);
  const numbers = new Set([...words.pulls, ...commits.flatMap(({ pulls }) => pulls[0] ?? [])]);
  const sources = await readSources(
    repo,
    [...numbers].filter((pull) => !known.includes(pull)).slice(0, MAX_MENDED),
  );
  const changes: Pick<Earlier, "name" | "pull" | "commits">[] = [];
  for (const pull of sources) {
    const landed = pull.landing && (await orNothing(findLanded(repo, pull.landing)));
    // A branch may have picked just the commit that is named, of a pull request's several.
    const named = commits.filter(({ pulls }) => pulls[0] === pull.number);
    const isPart = named.length > 0 && !words.pulls.includes(pull.number) && pull.commitCount > 1;
    const parts = landed ? (isPart ? named.map((commit) => [commit]) : [landed.commits]) : [];
    changes.push(...parts.map((part) => ({ name: pull.number, pull, commits: part })));
  }
  const pushed = commits.filter(({ id, pulls }) => pulls.length === 0 && !known.includes(id));
  return [
    ...changes,
    ...pushed.map((commit) => ({ name: commit.id, pull: undefined, commits: [commit] })),
  ];
}
