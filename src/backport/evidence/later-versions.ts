import type { BranchLog } from "../../github/branch-log.js";
import { readCommitsOnce } from "../../github/commits.js";
import { HISTORY_PAGE, requireFileHistories } from "../../github/file-history.js";
import { prefetchChanges } from "../../github/prefetch.js";
import type { Repository } from "../../github/repository.js";
import { type Arrival, isKept } from "../../merge/coverage/arrival.js";
import { type Coverage, coverage } from "../../merge/coverage/coverage.js";
import type { Edit } from "../../merge/coverage/edits.js";
import { isUtf8Path } from "../../merge/names.js";
import type { Sha } from "../../merge/objects.js";
import type { Store } from "../../merge/store.js";

/** An edit whose lines the branch has reworked, and the commits that brought it, if they are known. */
export interface Reworked {
  edit: Edit;
  path: string;
  ids: Sha[];
  arrival: Arrival | undefined;
}

export const MAX_HISTORIES = 3;
const MAX_VERSIONS = 8;

/**
 * Lines can be reworked with an edit in them, or after its revert. The file's earlier versions tell
 * which. `bypassed` means that a merge took in the commit and kept the branch's own file.
 */
export async function findLostBeforeRework(
  { repo, store }: { repo: Repository; store: Store },
  reworked: Reworked[],
  { tip, entries }: BranchLog,
): Promise<{ lost: Map<Edit, "undone" | "bypassed">; isCutShort: boolean }> {
  const lost = new Map<Edit, "undone" | "bypassed">();
  const paths = [...new Set(reworked.map(({ path }) => path))].filter(isUtf8Path);
  const files = paths.slice(0, MAX_HISTORIES).map((path) => ({ commit: tip.id, path }));
  let isCutShort = paths.length > MAX_HISTORIES;
  const recent = new Set(entries.map(({ id }) => id));
  const walks = (await requireFileHistories(repo, files)).map(async (history, index) => {
    const path = paths[index] ?? "";
    const its = reworked.filter((one) => one.path === path);
    const versionsAfter = ({ ids }: Reworked): Sha[] => {
      const end = history.findIndex(({ id }) => ids.includes(id));
      const later = end < 0 ? history.filter(({ id }) => recent.has(id)) : history.slice(0, end);
      isCutShort ||= later.length > MAX_VERSIONS + 1;
      // The newest is the tip's version, which tells more only beside the one before it.
      return later.length < 2 ? [] : later.slice(0, MAX_VERSIONS + 1).map(({ id }) => id);
    };
    for (const { edit, ids, arrival } of its) {
      const isBrought =
        arrival?.fates.get(edit) !== "had" && arrival?.after.get(edit)?.path === path;
      const isListed =
        history.length === HISTORY_PAGE || history.some(({ id }) => ids.includes(id));
      if (ids.length > 0 && isBrought && !isListed) lost.set(edit, "bypassed");
    }

    const wanted = new Set(its.flatMap(versionsAfter));
    const ids = history.map(({ id }) => id).filter((id) => wanted.has(id));
    const commits = (await readCommitsOnce(repo, ids)).filter((commit) => commit !== undefined);
    await prefetchChanges(repo, [{ commits, paths: [path] }]);
    const edits = its.map(({ edit }) => edit);
    const earlier = { tree: tip.tree, findings: new Map(edits.map((edit) => [edit, { path }])) };
    let previous: Coverage | undefined;
    for (const commit of commits.reverse()) {
      const findings = await coverage(store, edits, commit.tree, { earlier });
      for (const one of its.filter((each) => versionsAfter(each).includes(commit.id))) {
        // A draft's commit can hold conflict markers, which its next commit resolves.
        if (findings.get(one.edit)?.state === "marked") continue;
        const kept = isKept(one.edit, findings.get(one.edit), one.arrival, previous?.get(one.edit));
        if (kept) lost.delete(one.edit);
        if (kept === false && !lost.has(one.edit)) lost.set(one.edit, "undone");
      }
      previous = findings;
    }
  });
  await Promise.all(walks);
  return { lost, isCutShort };
}
