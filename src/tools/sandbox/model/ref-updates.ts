import { isAncestor } from "../git/history.js";
import { isValidRefName } from "../git/refs.js";
import type { Caller } from "./caller.js";
import { HEADS } from "./git-repository.js";
import { queuedBranchRefusal } from "./merge-queue.js";
import { checkRulesets, checkWorkflows, REF_UPDATE_FAILED, type RefMove } from "./protection.js";
import { Refusal } from "./refusal.js";
import type { Repository } from "./repository.js";
import { isObject } from "./revisions.js";

/** An undefined `after` deletes. */
export interface RefUpdate extends Omit<RefMove, "before"> {
  force?: boolean | undefined;
  /** The refusal, if the ref's present target is not what the caller expects. */
  objection(before: string | undefined): string | undefined;
}

/** Applies all of the updates or none, under the rules that bind the API. */
export async function updateRefs(
  repo: Repository,
  caller: Caller,
  updates: RefUpdate[],
): Promise<void> {
  const moves = updates.map((update) => ({ ...update, before: repo.refs.get(update.name) }));
  for (const move of moves) await check(repo, caller, move);
  // The checks take time, in which another request may have moved a ref.
  if (moves.some(({ name, before }) => repo.refs.get(name) !== before)) {
    return updateRefs(repo, caller, updates);
  }
  const kept = moves.filter(({ after }) => after).map(({ name }) => name);
  if (kept.some((name) => repo.refs.clashes(name) || kept.some((b) => b.startsWith(`${name}/`)))) {
    throw new Refusal(422, REF_UPDATE_FAILED);
  }

  for (const { name, before, after } of moves) {
    if (after) repo.refs.set(name, after);
    else repo.refs.delete(name);
    const { newRefsHiddenFor } = repo.world;
    if (!before && newRefsHiddenFor > 0) repo.hiddenRefs.set(name, newRefsHiddenFor);
  }
  for (const { name } of moves.filter((move) => move.name.startsWith(HEADS))) {
    await repo.followBranch(name.slice(HEADS.length), caller.login);
  }
}

async function check(repo: Repository, caller: Caller, move: RefUpdate & RefMove): Promise<void> {
  const { name, before, after } = move;
  const { objects } = repo;
  const objection = move.objection(before);
  if (objection) throw new Refusal(422, objection);
  if (!isValidRefName(name)) throw new Refusal(422, `${name} is not a valid ref name.`);
  if (name.startsWith("refs/pull/")) throw new Refusal(422, "refs/pull/* is read-only.");
  if (repo.pulls.some((pull) => pull.queueEntry && !pull.fromFork && HEADS + pull.head === name)) {
    throw queuedBranchRefusal();
  }
  if (after) {
    if (!(await isObject(repo, after, "commit"))) throw new Refusal(422, "Object does not exist");
    if (before && !move.force && !(await isAncestor(objects, before, after))) {
      throw new Refusal(422, "Update is not a fast forward");
    }
    const treeAt = async (revision: string): Promise<string> =>
      (await objects.commit(repo.oidOf(revision))).tree;
    await checkWorkflows(repo, caller, await treeAt(after), () =>
      Promise.all(repo.branches().map(treeAt)),
    );
  } else if (name === HEADS + repo.defaultBranch) {
    throw new Refusal(422, "Cannot delete the default branch");
  }
  await checkRulesets(repo, move);
}
