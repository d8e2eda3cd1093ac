import { type HistoryCommit, readCommitsOnce } from "../../github/commits.js";
import { ObjectReader } from "../../github/object-reader.js";
import type { Repository } from "../../github/repository.js";
import { cherryPick, type PickOptions } from "../../merge/cherry-pick.js";
import type { Sha } from "../../merge/objects.js";
import type { Draft } from "../../merge/proposals/draft.js";
import type { Store } from "../../merge/store.js";
import { type Cause, NO_CAUSE } from "../../state/outcome.js";
import { orNothing } from "../common/best-effort.js";
import { BACKPORT_LIMITS } from "../common/limits.js";
import type { Landed } from "../pick/landed.js";
import { commitsOf } from "../pick/prepare.js";
import { findDivergence } from "./divergence.js";
import { MAX_COMMITS, MAX_PATHS, ownerOf, provePrerequisites } from "./prerequisites.js";
import { findSuspects, MAX_SUSPECTS } from "./suspects.js";

export interface CauseSearch {
  repo: Repository;
  store: Store;
  landed: Landed[];
  tip: HistoryCommit;
  options: PickOptions;
  /** The tips of all the targets. */
  others: Sha[];
  /** Whether the conflict has been reported, so that nothing waits for this. */
  isPatient: boolean;
}

/** For each query of history, blame or old versions, while the news of a conflict is waiting. */
const PATIENCE_MS = 3000;

class TooSlow extends Error {}

/** Why a pick conflicts: proven prerequisites, or failing that, suspects. */
export async function findCause(search: CauseSearch, draft: Draft): Promise<Cause> {
  try {
    return await searchForCause(search, draft);
  } catch (error) {
    if (error instanceof TooSlow) return { ...NO_CAUSE, isPending: true };
    throw error;
  }
}

/** A query that is given up goes on, and its answer is kept for the next pass. */
function inTime<T>({ isPatient }: CauseSearch, query: Promise<T>): Promise<T> {
  if (isPatient) return query;
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new TooSlow()), PATIENCE_MS);
    query.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

async function searchForCause(search: CauseSearch, draft: Draft): Promise<Cause> {
  const { repo, store, landed, tip, options, others } = search;
  const parent = ownerOf(landed, draft.firstConflict)?.commits[0]?.parent;
  if (!parent) return NO_CAUSE;
  const tips = { source: parent, target: tip.id, others };
  const paths = [...new Set(draft.files.map(({ file }) => file.path))];

  const limited = { ...repo, api: repo.api.limitedTo(BACKPORT_LIMITS.prerequisiteRequests) };
  const divergence = await orNothing(
    inTime(search, findDivergence(limited, tips, paths.slice(0, MAX_PATHS))),
  );
  if (!divergence) return search.isPatient ? NO_CAUSE : { ...NO_CAUSE, isPending: true };
  // Whichever way the search goes on, it needs these, so they come in one request.
  const newest = [
    ...divergence.lacking.slice(0, MAX_COMMITS),
    ...divergence.onTarget.slice(0, MAX_SUSPECTS),
  ];
  await readCommitsOnce(
    repo,
    newest.map(({ id }) => id),
  );
  const proof = provePrerequisites(
    {
      ...{ repo: limited, landed, tip, options },
      store: store.readingFrom(new ObjectReader(limited, { isFrugal: true })),
      inTime: (query) => inTime(search, query),
      async lackingIn({ commits: [first] }, files) {
        if (files === paths) return divergence.lacking;
        const from = { ...tips, source: first?.parent ?? parent };
        return (await inTime(search, findDivergence(limited, from, files)))?.lacking ?? [];
      },
    },
    { conflict: draft.firstConflict, paths },
  );
  const proven = await orNothing(proof);
  if (proven) return { ...NO_CAUSE, prerequisites: proven.map((pull) => ({ pull })) };

  const { commit } = draft.firstConflict;
  const first = draft.files.filter((file) => file.commit.id === commit.id);
  const blamedAt = { ...tips, source: commit.parent ?? parent };
  const suspects = await orNothing(inTime(search, findSuspects(repo, blamedAt, first, divergence)));
  if (!suspects) return NO_CAUSE;
  const { commits, ...named } = suspects;
  // The target lacks those that `--with` named, but the pick holds them.
  const lacking = named.lacking.filter((pull) => !landed.some((one) => one.pull === pull));
  // No command can ask for a commit that has no pull request, but it can still be the proven cause.
  const isAllNamed =
    named.pushed && lacking.length === named.lacking.length && commits.length <= MAX_SUSPECTS;
  const frugal = store.readingFrom(new ObjectReader(limited, { isFrugal: true }));
  const pick =
    isAllNamed &&
    (await orNothing(cherryPick(frugal, [...commits, ...commitsOf(landed)], tip.tree, options)));
  return { ...NO_CAUSE, ...named, lacking, isProven: (pick && pick.kind === "clean") || undefined };
}
