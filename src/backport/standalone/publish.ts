import { createBranch, readBranches } from "../../github/branches.js";
import { TransientError } from "../../github/errors.js";
import type { NewCommit } from "../../github/publish.js";
import type { Repository } from "../../github/repository.js";
import type { CleanPick } from "../../merge/cherry-pick.js";
import { originLine, trailer, withTrailers } from "../../merge/message.js";
import type { Sha } from "../../merge/objects.js";
import { refusal } from "../../report/outcome.js";
import { type CommitStyle, toNewCommit } from "../delivery/new-commits.js";
import { writeCommits } from "../delivery/write-commits.js";
import { branchRefusal } from "../refusals.js";
import { refusedBy } from "./refusal.js";
import type { Workspace } from "./workspace.js";

export interface Style extends CommitStyle {
  /** Makes one commit of the whole pick, with this message. */
  message?: string | undefined;
}

/** Gives the last commit. No ref points to it yet. */
export async function publishPick(
  workspace: Workspace,
  pick: CleanPick,
  style: Style,
): Promise<Sha> {
  if (workspace.repo.isArchived) throw refusedBy(refusal("archived"));
  const head = await writeCommits(workspace, workspace.tip, commitsFor(pick, style));
  if (typeof head !== "string") throw refusedBy(head);
  return head;
}

/** Never moves a branch that exists. */
export async function makeBranch(repo: Repository, branch: string, head: Sha): Promise<void> {
  try {
    await createBranch(repo, branch, head).catch(async (error: unknown) => {
      throw refusedBy(await branchRefusal(repo, branch, error));
    });
  } catch (error) {
    if (!(error instanceof TransientError)) throw error;
    // Either the answer was lost, or someone else got there first.
    const tip = (await readBranches(repo, { tips: [branch] })).tips.get(branch);
    if (tip?.id !== head) throw tip ? refusedBy(refusal("branch-taken", branch)) : error;
  }
}

function commitsFor({ picked, tree }: CleanPick, style: Style): NewCommit[] {
  const [first] = picked;
  if (style.message === undefined || !first) return picked.map((one) => toNewCommit(one, style));

  const commits = picked.map(({ commit }) => commit);
  const others = new Map(commits.map(({ author }) => [author.email, author]));
  others.delete(first.commit.author.email);
  const message = withTrailers(style.message, [
    ...(style.recordOrigin ? commits.map(({ id }) => originLine(id)) : []),
    ...[...others.values()].map((author) => trailer("Co-authored-by", author)),
  ]);
  const whole = { commit: { ...first.commit, message }, tree };
  return [toNewCommit(whole, { ...style, recordOrigin: false })];
}
