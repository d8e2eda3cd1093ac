import { SettingsError } from "../../config/environment-error.js";
import { createBranch, moveBranch, readBranches } from "../../github/branches.js";
import { type HistoryCommit, isAncestor } from "../../github/commits.js";
import { isRejection, TransientError } from "../../github/errors.js";
import { type PublishedCommits, publishCommits } from "../../github/publish.js";
import type { Destination } from "../../github/publish-tree.js";
import { type NewPull, openPull, type PullHandle } from "../../github/pulls.js";
import type { Repository } from "../../github/repository.js";
import { checkCommit } from "../../github/signed-commit.js";
import { explainUnverified } from "../../github/verification.js";
import type { CleanPick } from "../../merge/cherry-pick.js";
import type { Sha } from "../../merge/objects.js";
import type { Store } from "../../merge/store.js";
import { entryAt } from "../../merge/trees.js";
import { type Refusal, refusal } from "../../state/outcome.js";
import { removeBranch } from "../common/cleanup.js";
import { type CommitStyle, signerOf, toNewCommits } from "./new-commits.js";
import { branchRefusal, refusalAt } from "./refusals.js";

/** A pick, and where it goes. */
export interface Publication {
  onto: HistoryCommit;
  pick: CleanPick;
  style: CommitStyle;
  /** `tip` is where it stands if it exists. It is moved only from there, and only if `mayMove`. */
  branch?: { name: string; tip: HistoryCommit | undefined; mayMove: boolean } | undefined;
}

export interface Published {
  head: Sha;
  isSigned: boolean;
  /** In plain text. The commits stand all the same. */
  warnings: string[];
}

/** For a store that reads from the same repository that it is published to. */
export function destinationOf(repo: Repository, store: Store): Destination {
  return { repo, store, holds: (id) => store.listedInSource(id) !== undefined };
}

/** Writes the commits, then the branch, so a crash leaves only objects that nothing points to. */
export async function publishPick(
  destination: Destination,
  publication: Publication,
): Promise<Published | Refusal> {
  const { repo, store } = destination;
  const { onto, pick, style, branch } = publication;
  if (repo.isArchived) return refusal("archived");
  if (branch?.tip && (await holdsPick(repo, branch.tip, publication))) {
    const { id: head } = branch.tip;
    const reason = signerOf(style) && (await checkCommit(repo, head)).verification;
    return published(head, reason, style);
  }
  if (branch?.tip && !branch.mayMove) return refusal("branch-taken", branch.name);

  const commits = toNewCommits(pick, style);
  let written: PublishedCommits;
  try {
    written = await publishCommits(destination, onto, commits);
  } catch (error) {
    // The key was checked at the start, and has expired since.
    if (error instanceof SettingsError) return refusal("unsigned", error.message);
    const trees = [onto, ...commits].map(({ tree }) => tree);
    const needed = (await differInWorkflows(store, trees)) ? "workflows" : "contents";
    return refusalAt(`${needed}-permission`, error);
  }
  const result = published(written.head, written.unverified, style);
  if (!branch) return result;

  const head = await writeBranch(repo, branch, { ...result, tree: pick.tree });
  if (typeof head === "string") return { ...result, head };
  const [warning] = result.warnings;
  return head.reason === "unsigned" && warning
    ? refusal("unsigned", `A ruleset requires signed commits, and ${warning}`)
    : head;
}

function published(
  head: Sha,
  verification: string | undefined,
  { signer, identity }: CommitStyle,
): Published {
  const isUnverified = signer && verification && verification !== "valid";
  return {
    head,
    isSigned: identity === "verified" || (!!signer && !isUnverified),
    warnings: isUnverified ? [explainUnverified(verification, signer)] : [],
  };
}

async function writeBranch(
  repo: Repository,
  { name, tip }: NonNullable<Publication["branch"]>,
  { head, tree, isSigned }: { head: Sha; tree: Sha; isSigned: boolean },
): Promise<Sha | Refusal> {
  try {
    const write = tip ? moveBranch(repo, name, tip.id, head) : createBranch(repo, name, head);
    return await write.then(
      () => head,
      (error: unknown) => branchRefusal(repo, { name, isNew: !tip, isSigned }, error),
    );
  } catch (error) {
    if (tip || !(error instanceof TransientError)) throw error;
    // Either the answer was lost, or someone else got there first.
    const made = (await readBranches(repo, { tips: [name] })).tips.get(name);
    if (!made) throw error;
    return made.tree === tree ? made.id : refusal("branch-taken", name);
  }
}

/** A branch that was made for a refused pull request goes, or it would be in the way next time. */
export async function openBackport(
  repo: Repository,
  pull: NewPull,
  madeAt: Sha | undefined,
): Promise<PullHandle | Refusal | "no-drafts"> {
  try {
    return await openPull(repo, pull);
  } catch (error) {
    if (isRejection(error, /draft pull requests are not supported/i)) return "no-drafts";
    const refused = refusalAt("pulls-permission", error);
    if (madeAt) await removeBranch(repo, pull.head, madeAt);
    if (isRejection(error, /base is invalid/))
      throw new TransientError("The target branch is gone");
    return refused;
  }
}

/** As after a run that ended early. The same tree on an older parent might not merge. */
async function holdsPick(
  repo: Repository,
  tip: HistoryCommit,
  { onto, pick }: Publication,
): Promise<boolean> {
  if (tip.tree !== pick.tree) return false;
  return tip.parent === onto.id || isAncestor(repo, onto.id, tip.id);
}

async function differInWorkflows(store: Store, trees: Sha[]): Promise<boolean> {
  const folders = await Promise.all(trees.map((tree) => entryAt(store, tree, ".github/workflows")));
  return new Set(folders.map((folder) => folder?.id)).size > 1;
}
