import { type Conflict, cherryPick } from "../cherry-pick.js";
import type { Commit } from "../commit.js";
import { isHunk, readTextConflicts, toBytes } from "../hunks.js";
import { type Entry, MODE, type Sha } from "../objects.js";
import type { Store } from "../store.js";
import { editTree, entryAt } from "../trees.js";
import type { Draft, DraftFile, DraftHunk, Sibling } from "./draft.js";
import { holdsMarkers, withMarkers } from "./markers.js";
import { proposeHunk } from "./propose-hunk.js";

export interface DraftOptions {
  /** Newest first. */
  siblings: Sibling[];
  skip?: (path: string) => boolean;
}

/** Picks commits that are known to conflict, with a proposal or markers wherever git stops. */
export async function draftPick(
  store: Store,
  commits: readonly Commit[],
  targetTree: Sha,
  { skip }: DraftOptions,
): Promise<Draft> {
  const files: DraftFile[] = [];
  let firstConflict: Conflict | undefined;
  const settle = async (conflict: Conflict): Promise<Sha> => {
    firstConflict ??= conflict;
    const texts = await readTextConflicts(store, conflict.conflicts);
    const edits = new Map<string, Entry>();
    for (const file of conflict.conflicts) {
      const hunks: DraftHunk[] = [];
      const lines = (texts.get(file)?.segments ?? []).flatMap((segment) => {
        if (!isHunk(segment)) return segment;
        const proposal = conflict.renamesCutShort ? undefined : proposeHunk(segment);
        hunks.push({ ...segment, targetLine: 1, baseLine: 1, proposal });
        return proposal?.chosen ?? withMarkers(segment, "\n");
      });
      const isSettled = hunks.length > 0 && !holdsMarkers(lines);
      files.push({ commit: conflict.commit, file, hunks, methods: isSettled ? ["touching"] : [] });
      if (hunks.length === 0) continue;
      const mode = (await entryAt(store, conflict.tree, file.location))?.mode ?? MODE.file;
      edits.set(file.location, { mode, id: await store.write("blob", toBytes(lines)) });
    }
    return editTree(store, conflict.tree, edits);
  };
  const pick = await cherryPick(store, commits, targetTree, { skip, settle });
  if (pick.kind !== "clean" || !firstConflict) throw new Error("A draft needs a conflict.");
  return { pick, firstConflict, files };
}
