import { readLandings } from "../../github/landing.js";
import type { Repository } from "../../github/repository.js";
import type { Commit } from "../../merge/commit.js";
import { originLine, withTrailers } from "../../merge/message.js";
import type { Sibling } from "../../merge/proposals/draft.js";
import { allEnded } from "../best-effort.js";
import { findLanded } from "../landed/landed.js";
import { orNothing } from "./cause.js";

const MAX_SIBLINGS = 5;

/** Each merged backport as one step, since its first commit may be a draft's, markers and all. */
export async function readSiblings(
  repo: Repository,
  pulls: number[],
  source: Commit[],
): Promise<Sibling[]> {
  const landings = (await readLandings(repo, pulls.slice(0, MAX_SIBLINGS))).filter(
    (landing) => landing !== undefined,
  );
  const found = await allEnded(landings.map((landing) => orNothing(findLanded(repo, landing))));
  const credit = asOneCommit(source);
  return found.flatMap((landed) => {
    const [first, last] = [landed?.commits[0], landed?.commits.at(-1)];
    if (!landed || !first || !last || !credit) return [];
    const step = { parent: first.parent, parentTree: first.parentTree, tree: last.tree };
    return { pull: landed.pull, commits: [{ ...credit, ...step }] };
  });
}

/** The change is still the source's, so it keeps the source's author and messages. */
function asOneCommit(commits: Commit[]): Commit | undefined {
  const last = commits.at(-1);
  const earlier = commits
    .slice(0, -1)
    .map(({ id, message }) => withTrailers(message, [originLine(id)]));
  return last && { ...last, message: [...earlier, last.message].join("\n") };
}
