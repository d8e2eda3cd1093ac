import { readCommitsOnce } from "../../github/commits.js";
import { requireFileHistories } from "../../github/file-history.js";
import { prefetchChanges } from "../../github/prefetch.js";
import type { Commit } from "../../merge/commit.js";
import { shareIn, without } from "../../merge/coverage/bags.js";
import { MOVABLE_LINES } from "../../merge/coverage/compare.js";
import { isThere } from "../../merge/coverage/coverage.js";
import { codeOf, type Edit } from "../../merge/coverage/edits.js";
import { wordsOf } from "../../merge/coverage/tokens.js";
import { originsOf } from "../../merge/message.js";
import { isUtf8Path } from "../../merge/names.js";
import type { Store } from "../../merge/store.js";
import { allEnded, orNothing } from "../common/best-effort.js";
import type { Search } from "./arrivals.js";
import { soughtIn } from "./change.js";
import { MAX_HISTORIES, type Reworked } from "./later-versions.js";
import { isRevert, logSince } from "./reverts.js";

const MAX_COMMITS = 8;

/**
 * Of the edits that are gone from their places, those that later work took with it: a commit moved
 * the lines, or is a pick of a change that replaced them where they came from. That is no loss.
 */
export async function findSuperseded(
  store: Store,
  { repo, sought, log }: Search,
  gone: Reworked[],
): Promise<Edit[]> {
  const paths = [...new Set(gone.map(({ path }) => path))].filter(isUtf8Path);
  const files = paths.slice(0, MAX_HISTORIES).map((path) => ({ commit: log.tip.id, path }));
  const recent = new Set(log.entries.map(({ id }) => id));
  const arrivals = gone.flatMap(({ ids }) => ids);
  const later = (await requireFileHistories(repo, files))
    .flatMap((history) => logSince(history, arrivals).reverse())
    .filter((entry) => recent.has(entry.id) && !isRevert(repo, entry))
    .slice(0, MAX_COMMITS);
  const edits = gone.map(({ edit }) => edit);
  const movable = edits.filter((edit) => codeOf(edit, "after").length >= MOVABLE_LINES);
  const origins = later.flatMap(({ message }) => originsOf(message)).slice(0, MAX_COMMITS);
  const ids = [...origins, ...(movable.length > 0 ? later.map(({ id }) => id) : [])];
  const commits = (await readCommitsOnce(repo, [...new Set(ids)])).filter((one) => !!one);
  if (commits.length > 0) await prefetchChanges(repo, [{ commits, paths }]);

  const old = (await sought.edits()).flatMap((edit) => codeOf(edit, "before"));
  const supersededBy = async (commit: Commit): Promise<Edit[]> => {
    const { before, after } = await sought.arrivalIn([commit]);
    const taken = edits.filter((edit) => isThere(before.get(edit)) && !isThere(after.get(edit)));
    const own = taken.length > 0 ? await soughtIn(store, [commit]).edits() : [];
    const [removed = [], added = []] = (["before", "after"] as const).map((side) =>
      own.flatMap((edit) => (edit.isEssential ? codeOf(edit, side) : [])),
    );
    // A commit that writes nothing new is a revert, whatever it says.
    const isNewWork = without(wordsOf(added), wordsOf([...removed, ...old])).length > 0;
    if (origins.includes(commit.id) && isNewWork) return taken;
    return taken.filter(
      (one) => movable.includes(one) && shareIn(codeOf(one, "after"), added) === 1,
    );
  };
  const found = await allEnded(commits.map((commit) => orNothing(supersededBy(commit))));
  return found.flatMap((some) => some ?? []);
}
