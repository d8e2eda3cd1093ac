import type { HistoryCommit } from "../../github/commits.js";
import { Rejection } from "../../github/errors.js";
import { ObjectReader } from "../../github/object-reader.js";
import type { Repository } from "../../github/repository.js";
import type { PickOptions } from "../../merge/cherry-pick.js";
import { BudgetSpent, LimitExceeded } from "../../merge/limits.js";
import type { Draft } from "../../merge/proposals/draft.js";
import type { Store } from "../../merge/store.js";
import { type Cause, NO_CAUSE } from "../../report/outcome.js";
import { type Landed, UnknownRange } from "../landed/landed.js";
import { NotMerged } from "../landed/pick-landed.js";
import { BACKPORT_LIMITS } from "../limits.js";
import { findDivergence } from "./divergence.js";
import { MAX_PATHS, provePrerequisites } from "./prerequisites.js";
import { findSuspects } from "./suspects.js";

export interface Inquiry {
  repo: Repository;
  store: Store;
  source: Landed;
  tip: HistoryCommit;
  options: PickOptions;
}

/** Why a pick conflicts: proven prerequisites, or failing that, suspects. */
export async function findCause(inquiry: Inquiry, draft: Draft): Promise<Cause> {
  const { repo, store, source, tip, options } = inquiry;
  const parent = source.commits[0]?.parent;
  if (!parent) return NO_CAUSE;
  const tips = { source: parent, target: tip.id };
  const paths = [...new Set(draft.files.map(({ file }) => file.path))];

  const limited = { ...repo, api: repo.api.limitedTo(BACKPORT_LIMITS.prerequisiteRequests) };
  const divergence = await orNothing(findDivergence(limited, tips, paths.slice(0, MAX_PATHS)));
  if (!divergence) return NO_CAUSE;
  const proof = provePrerequisites(
    {
      repo: limited,
      store: store.readingFrom(new ObjectReader(limited)),
      source,
      target: tip.tree,
      options,
      lackingIn: async (wider) =>
        (wider === paths ? divergence : await findDivergence(limited, tips, wider)).lacking,
    },
    paths,
  );
  const proven = await orNothing(proof);
  if (proven) return { ...NO_CAUSE, prerequisites: proven.map((pull) => ({ pull })) };

  const { commit } = draft.firstConflict;
  const first = draft.files.filter((file) => file.commit.id === commit.id);
  const blamedAt = { ...tips, source: commit.parent ?? parent };
  return { ...NO_CAUSE, ...(await orNothing(findSuspects(repo, blamedAt, first, divergence))) };
}

/** For a search that only adds help: where it can go no further, the conflict is still reported. */
export async function orNothing<T>(search: Promise<T>): Promise<T | undefined> {
  try {
    return await search;
  } catch (error) {
    const deadEnds = [BudgetSpent, LimitExceeded, UnknownRange, NotMerged, Rejection];
    if (deadEnds.some((kind) => error instanceof kind)) return undefined;
    throw error;
  }
}
