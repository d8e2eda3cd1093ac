import type { PickOptions } from "../cherry-pick.js";
import type { Commit } from "../commit.js";
import type { Sha } from "../objects.js";
import type { Resolver } from "../resolver/answer.js";
import { proposeByResolver } from "../resolver/propose.js";
import type { Store } from "../store.js";
import { type AttemptedFile, attemptPick, hunksOf } from "./attempt.js";
import { borrow } from "./borrow.js";
import type { Draft, DraftFile, DraftHunk, Sibling } from "./draft.js";
import { startLines } from "./locate.js";
import { attemptSiblings } from "./siblings.js";

export interface DraftOptions extends Omit<PickOptions, "settle"> {
  /** Newest first. */
  siblings: Sibling[];
  /** Gets the text files that the methods and the siblings leave unsettled. */
  resolver?: Resolver | undefined;
}

/** Picks commits that are known to conflict, with a proposal or markers wherever git stops. */
export async function draftPick(
  store: Store,
  commits: readonly Commit[],
  target: Sha,
  { siblings, resolver, ...options }: DraftOptions,
): Promise<Draft> {
  let own = await attemptPick(store, commits, target, { ...options, propose: true });
  const [firstConflict] = own.conflicts;
  if (!firstConflict) throw new Error("A draft was asked for commits that do not conflict.");

  // An unseen rename puts the whole tree in doubt, and proposals that leave nothing are no backport.
  const isInDoubt = own.conflicts.some(({ renamesCutShort }) => renamesCutShort);
  const propose = !isInDoubt && own.pick.tree !== target;
  if (!propose) own = await attemptPick(store, commits, target, { ...options, propose });
  const search = { commits, own, target, siblings, options };
  const attempts = isInDoubt ? [] : await attemptSiblings(store, search);
  let borrowed = await borrow(store, own, attempts, target);

  const lastResort = resolver && proposeByResolver(store, resolver, (borrowed ?? own).files);
  if (lastResort && !isInDoubt) {
    // The pick starts over, since each later commit must go on top of the resolver's result.
    const again = await attemptPick(store, commits, target, { ...options, propose, lastResort });
    if (again.pick.tree !== target) own = again;
    borrowed = await borrow(store, own, attempts, target);
  }

  const { pick, files: attempted } = borrowed ?? own;
  const files: DraftFile[] = [];
  for (const file of attempted) files.push(await toDraftFile(store, file));
  if (!borrowed) return { pick, firstConflict, files };
  const { sibling, siblingAlsoDiffers } = borrowed;
  return { pick, firstConflict, files, sibling, siblingAlsoDiffers };
}

async function toDraftFile(store: Store, attempted: AttemptedFile): Promise<DraftFile> {
  const { commit, file, text, proposals, methods, moved } = attempted;
  if (!text) return { commit, file, hunks: [], methods, ...(moved && { movedTo: moved.path }) };
  const inTarget = await startLines(store, text, "target");
  const inBase = await startLines(store, text, "base");
  const hunks = hunksOf(attempted).map((hunk): DraftHunk => {
    const proposal = proposals.get(hunk);
    return {
      ...hunk,
      targetLine: inTarget.get(hunk) ?? 1,
      baseLine: inBase.get(hunk) ?? 1,
      ...(proposal && { proposal: { method: proposal.methods[0], chosen: proposal.chosen } }),
    };
  });
  return { commit, file, hunks, methods };
}
