import { tmpdir } from "node:os";
import { readStatus } from "../backport/common/own-comments.js";
import { siblingsFor } from "../backport/conflicts/siblings.js";
import type { EvidenceContext } from "../backport/evidence/backports.js";
import { inspect, type Question } from "../backport/evidence/inspect.js";
import { destinationOf } from "../backport/pick/publish.js";
import { leftOutOf, type State, stateOf } from "../backport/rules/state.js";
import type { Config } from "../config/schema.js";
import { isRejection } from "../github/errors.js";
import { canWrite } from "../github/issues.js";
import { ObjectReader } from "../github/object-reader.js";
import type { Destination } from "../github/publish-tree.js";
import type { Repository } from "../github/repository.js";
import { TwoRepositories } from "../github/two-repositories.js";
import type { Sha } from "../merge/objects.js";
import type { Sibling } from "../merge/proposals/draft.js";
import { type Store, withStore } from "../merge/store.js";
import type { Change } from "./change.js";

/** A scratch store for the objects of a change and of the tree that it goes onto. */
export function withWorkspace<T>(
  { repo, change, tree }: { repo: Repository; change: Change; tree: Sha },
  work: (destination: Destination) => Promise<T>,
): Promise<T> {
  if (change.origin.id === repo.id) {
    return withStore(tmpdir(), new ObjectReader(repo), (store) => work(destinationOf(repo, store)));
  }
  const held = new Set([tree]);
  return withStore(tmpdir(), new TwoRepositories(change.origin, repo, held), (store) =>
    work({ repo, store, holds: (id) => held.has(id) }),
  );
}

/** Without `slug`, the markers of any App count. */
export function evidenceContext(
  { repo, store }: { repo: Repository; store: Store },
  config: Config,
  slug?: string,
): EvidenceContext {
  return {
    repo,
    store,
    config,
    bot: slug ? { slug } : {},
    // A token that may not ask about permissions lists a request too many, not one too few.
    canWrite: async (login) => (await knownToWrite(repo, login)) ?? true,
  };
}

/** Undefined when the token may not ask. */
export async function knownToWrite(repo: Repository, login: string): Promise<boolean | undefined> {
  try {
    return await canWrite(repo, login);
  } catch (error) {
    if (isRejection(error, 403)) return undefined;
    throw error;
  }
}

/** How the change stands on one target, as the bot and `status` would show it. */
export async function inspectChange(
  objects: Destination,
  { config, change }: { config: Config; change: Change },
  { target, ...given }: { target: string } & Pick<Question, "branch" | "tip">,
): Promise<{ state?: State | undefined; leftOut?: string[] | undefined; siblings: Sibling[] }> {
  // No history here names a change of another repository, so the pick alone tells.
  if (change.origin.id !== objects.repo.id) return { siblings: [] };
  const { rows } = readStatus({}, change.pull?.comments ?? []).status;
  const question = { targets: [target], rows, ...given };
  const inspection = await inspect(evidenceContext(objects, config), change, question);
  const standing = await inspection.standingOn(target);
  const state = stateOf(standing);
  const siblings = siblingsFor(inspection, target, change.commits);
  return { state, siblings, leftOut: leftOutOf(standing, state?.outcome) };
}
