import { createBranch, deleteBranch, moveBranch } from "../github/branches.js";
import type { HistoryCommit } from "../github/commits.js";
import { isRejection, TransientError } from "../github/errors.js";
import { removeLabel } from "../github/issues.js";
import type { PullSummary } from "../github/pull-summary.js";
import { markReady, openPull, updatePull } from "../github/pulls.js";
import type { Sha } from "../merge/objects.js";
import { DRAFT_LABEL } from "../report/checks.js";
import { renderDescription, renderTitle } from "../report/description.js";
import type { Outcome, Refusal } from "../report/outcome.js";
import { unlessRefused } from "./best-effort.js";
import { personOf } from "./bot.js";
import { finishBackport, type OpenBackport } from "./finish.js";
import { placeholdersFor } from "./naming.js";
import { toNewCommit } from "./new-commits.js";
import type { Job, Plan } from "./plan.js";
import { branchRefusal, refusalAt } from "./refusals.js";
import { writeCommits } from "./write-commits.js";

/** Where a backport goes. */
export interface Slot {
  branch: string;
  /** The branch's tip, when it exists already. It is then the bot's own. */
  tip: HistoryCommit | undefined;
  /** The bot's draft on that branch, which the plan replaces. */
  draft: PullSummary | undefined;
}

/** Publishes a plan: objects, then the branch, then the pull request. */
export async function deliver(job: Job, plan: Plan, slot: Slot): Promise<Outcome> {
  // A branch that is right already comes from a pass that ended early.
  const head = slot.tip?.tree === plan.pick.tree ? slot.tip.id : await writeBranch(job, plan, slot);
  if (typeof head !== "string") return head;

  const { config, pull } = job.pass;
  const values = placeholdersFor(config, pull, job.target);
  const title = renderTitle(config.pull_title, values);
  const body = renderDescription(config.pull_description, values, plan.contents);
  const opened = slot.draft
    ? await rewriteDraft(job, plan, slot.draft, body)
    : await open(job, plan, { branch: slot.branch, head, title, body });
  if ("reason" in opened) return opened;
  return finishBackport(job.pass, { ...opened, head }, plan.contents.facts, plan.cause);
}

async function writeBranch(job: Job, plan: Plan, slot: Slot): Promise<Sha | Refusal> {
  const { pass, store, tip } = job;
  const { repo, config, bot } = pass;
  const { commit_identity: identity, signoff } = config;
  const style = { identity, signoff, committer: personOf(bot), recordOrigin: true };
  const commits = plan.pick.picked.map((picked) => toNewCommit(picked, style));
  const holds = (id: Sha): boolean => store.listedInSource(id) !== undefined;

  const head = await writeCommits({ repo, store, holds }, tip, commits);
  if (typeof head !== "string") return head;
  // The ref comes last, so a crash leaves only objects that nothing points to.
  try {
    if (slot.tip) await moveBranch(repo, slot.branch, slot.tip.id, head);
    else await createBranch(repo, slot.branch, head);
    return head;
  } catch (error) {
    return branchRefusal(repo, slot.branch, error);
  }
}

async function open(
  { pass, target }: Job,
  { contents }: Plan,
  { branch, head, title, body }: { branch: string; head: Sha; title: string; body: string },
): Promise<Omit<OpenBackport, "head"> | Refusal> {
  try {
    const draft = contents.draft !== undefined;
    return await openPull(pass.repo, { title, body, head: branch, base: target, draft });
  } catch (error) {
    const refused = refusalAt("pulls-permission", error);
    await unlessRefused(pass, deleteBranch(pass.repo, branch, head));
    if (isRejection(error, /base is invalid/))
      throw new TransientError("The target branch is gone");
    return refused;
  }
}

async function rewriteDraft(
  { pass }: Job,
  { contents }: Plan,
  draft: PullSummary,
  body: string,
): Promise<Omit<OpenBackport, "head">> {
  const { repo } = pass;
  if (!contents.draft) {
    const promotion = draft.isDraft
      ? markReady(repo, draft)
      : removeLabel(repo, draft.number, DRAFT_LABEL);
    await unlessRefused(pass, promotion);
  }
  // Last, as its marker is what tells a later pass that there is nothing left to do.
  if (body !== draft.body) await updatePull(repo, draft.number, { body });
  return draft;
}
