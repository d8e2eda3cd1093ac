import type { Commit } from "../../merge/commit.js";
import { originLine, withTrailers } from "../../merge/message.js";
import type { Sibling } from "../../merge/proposals/draft.js";
import type { Backport } from "../evidence/backports.js";

/** The merged backports to other branches that hold this pull request and no other, newest first. */
export function siblingsAmong(backports: Backport[], target: string): Backport[] {
  return backports.filter(
    ({ merged, base, facts }) => merged && base !== target && !facts?.included.length,
  );
}

/** Each merged backport as one step, since its first commit may be a draft's, markers and all. */
export function siblingsFor(
  { claimants }: { claimants: Backport[] },
  target: string,
  source: Commit[],
): Sibling[] {
  const credit = asOneCommit(source);
  return siblingsAmong(claimants, target).flatMap(({ number, merged }) => {
    const [first, last] = [merged?.commits[0], merged?.commits.at(-1)];
    if (!first || !last || !credit) return [];
    const step = { parent: first.parent, parentTree: first.parentTree, tree: last.tree };
    return { pull: number, commits: [{ ...credit, ...step }] };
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
