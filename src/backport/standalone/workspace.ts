import { tmpdir } from "node:os";
import { type HistoryCommit, isAncestor } from "../../github/commits.js";
import { ObjectReader } from "../../github/object-reader.js";
import type { Destination } from "../../github/publish-tree.js";
import { TwoRepositories } from "../../github/two-repositories.js";
import type { PickOptions, PickResult } from "../../merge/cherry-pick.js";
import { withStore } from "../../merge/store.js";
import { pickLanded } from "../landed/pick-landed.js";
import type { Change } from "./change.js";

/** One change, one commit to put it on, and a scratch store for the objects of both. */
export interface Workspace extends Destination {
  change: Change;
  tip: HistoryCommit;
}

export function withWorkspace<T>(
  { repo, change, tip }: Pick<Workspace, "repo" | "change" | "tip">,
  work: (workspace: Workspace) => Promise<T>,
): Promise<T> {
  const isForeign = change.origin.id !== repo.id;
  const held = new Set([tip.tree]);
  const source = isForeign
    ? new TwoRepositories(change.origin, repo, held)
    : new ObjectReader(repo);
  return withStore(tmpdir(), source, (store) => {
    const holds = (id: string): boolean =>
      isForeign ? held.has(id) : store.listedInSource(id) !== undefined;
    return work({ repo, store, holds, change, tip });
  });
}

/** Merges locally, and writes nothing. */
export async function pickChange(
  { repo, store, change, tip }: Workspace,
  options: PickOptions,
): Promise<PickResult | { kind: "already-present" }> {
  const pick = await pickLanded(store, [change], tip.tree, options);
  if (pick.kind === "clean") {
    const isNothing = pick.tree === tip.tree && !options.keepEmpty && pick.leftOut.length === 0;
    return isNothing ? { kind: "already-present" } : pick;
  }
  // A branch that was cut after the merge has the change, whatever it did to it since.
  const last = change.pull && change.origin.id === repo.id && change.commits.at(-1);
  return last && (await isAncestor(repo, last.id, tip.id)) ? { kind: "already-present" } : pick;
}
