import type { CleanPick } from "../../merge/cherry-pick.js";
import type { Commit } from "../../merge/commit.js";
import { findMarkers } from "../../merge/markers.js";
import type { Sha } from "../../merge/objects.js";
import type { Draft } from "../../merge/proposals/draft.js";
import { type DraftOptions, draftPick } from "../../merge/proposals/draft-pick.js";
import type { Store } from "../../merge/store.js";
import type { DraftNotes, Notes } from "../../report/description.js";
import { toFileReports } from "../../report/file-reports.js";

/** A conflicting pick, with a proposal or markers at each conflict. */
export interface PlannedDraft {
  draft: Draft;
  pick: CleanPick;
  notes: Notes & { draft: DraftNotes };
}

const PATHS_SHOWN = 20;

export async function planDraft(
  store: Store,
  commits: Commit[],
  target: Sha,
  { strategyOptions, siblings = [], skip, choices, resolver }: Partial<DraftOptions>,
): Promise<PlannedDraft> {
  const options = { siblings, skip, choices, resolver };
  const draft = await draftPick(store.mergingWith(strategyOptions), commits, target, options);
  const { pick, firstConflict, siblingAlsoDiffers: differing = [] } = draft;
  const unsettled = draft.files.filter(({ methods }) => methods.length === 0);
  const sibling = draft.sibling && {
    pull: draft.sibling.pull,
    alsoDiffers: differing.slice(0, PATHS_SHOWN),
    alsoDiffersCount: differing.length,
  };
  // A conflict in a binary file alone changes nothing, and a pull request needs a commit.
  const picked =
    pick.picked.length > 0 ? pick.picked : [{ commit: firstConflict.commit, tree: pick.tree }];
  const texts = unsettled.filter(({ file }) => ["content", "add/add"].includes(file.kind));
  const notes = {
    files: toFileReports(draft.files),
    sibling,
    renamesCutShort: firstConflict.renamesCutShort,
    unsettled: new Set(unsettled.map(({ file }) => file.path)).size,
    hasUnmarked: unsettled.some(({ hunks }) => hunks.length === 0),
    markerLines: await findMarkers(
      store,
      pick.tree,
      texts.map(({ file }) => file.location),
    ),
  };
  const { leftOut, chosen } = pick;
  return { draft, pick: { ...pick, picked }, notes: { leftOut, chosen, draft: notes } };
}
