import { createBranch, moveBranch } from "../../github/branches.js";
import type { HistoryCommit } from "../../github/commits.js";
import { isRejection, TransientError } from "../../github/errors.js";
import { removeLabel } from "../../github/issues.js";
import type { PullSummary } from "../../github/pull-summary.js";
import {
  markReady,
  openPull,
  type PullHandle,
  type PullText,
  updatePull,
} from "../../github/pulls.js";
import type { Sha } from "../../merge/objects.js";
import { DRAFT_LABEL } from "../../report/checks.js";
import {
  type BackportFacts,
  type Contents,
  renderDescription,
  renderTitle,
} from "../../report/description.js";
import type { Outcome, Refusal } from "../../report/outcome.js";
import { unlessRefused } from "../best-effort.js";
import { personOf } from "../bot.js";
import { placeholdersFor } from "../naming.js";
import { branchRefusal, refusalAt } from "../refusals.js";
import type { Plan, TargetMerge } from "../targets/plan.js";
import { removeBranch } from "./cleanup.js";
import { finishBackport } from "./finish.js";
import { toNewCommit } from "./new-commits.js";
import { writeCommits } from "./write-commits.js";

/** Where a backport goes. */
export interface Slot {
  branch: string;
  /** The branch's tip, when it exists already. It is then the bot's own. */
  tip: HistoryCommit | undefined;
  /** The bot's draft on that branch, which the plan replaces. */
  draft: PullSummary | undefined;
}

interface Opened {
  pull: PullHandle;
  facts: BackportFacts;
}

/** Publishes a plan: objects, then the branch, then the pull request. */
export async function deliver(merge: TargetMerge, plan: Plan, slot: Slot): Promise<Outcome> {
  // A branch that is right already comes from a pass that ended early.
  const head =
    slot.tip?.tree === plan.pick.tree ? slot.tip.id : await writeBranch(merge, plan, slot);
  if (typeof head !== "string") return head;

  const opened = slot.draft
    ? await rewriteDraft(merge, plan.contents, slot.draft)
    : await open(merge, plan.contents, { name: slot.branch, head });
  if ("reason" in opened) return opened;
  return finishBackport(merge.pass, { ...opened.pull, head }, opened.facts, plan.cause);
}

async function writeBranch(merge: TargetMerge, plan: Plan, slot: Slot): Promise<Sha | Refusal> {
  const { pass, store, tip } = merge;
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
  merge: TargetMerge,
  contents: Contents,
  branch: { name: string; head: Sha },
): Promise<Opened | Refusal> {
  const { pass, target: base } = merge;
  const { facts } = contents;
  const draft = facts.draft !== undefined && !facts.draft.isLabelled;
  try {
    const pull = await openPull(pass.repo, {
      ...textFor(merge, contents),
      head: branch.name,
      base,
      draft,
    });
    return { pull, facts };
  } catch (error) {
    if (draft && isRejection(error, /draft pull requests are not supported/i)) {
      return open(merge, labelled(contents), branch);
    }
    const refused = refusalAt("pulls-permission", error);
    await removeBranch(pass, branch.name, branch.head);
    if (isRejection(error, /base is invalid/))
      throw new TransientError("The target branch is gone");
    return refused;
  }
}

async function rewriteDraft(
  merge: TargetMerge,
  fresh: Contents,
  pull: PullSummary,
): Promise<Opened> {
  const { pass } = merge;
  const { repo } = pass;
  const contents = pull.isDraft ? fresh : labelled(fresh);
  if (!contents.draft) {
    const promotion = pull.isDraft
      ? markReady(repo, pull)
      : removeLabel(repo, pull.number, DRAFT_LABEL);
    await unlessRefused(pass, promotion);
  }
  // Last, as its marker is what tells a later pass that there is nothing left to do.
  const { body } = textFor(merge, contents);
  if (body !== pull.body) await updatePull(repo, pull.number, { body });
  return { pull, facts: contents.facts };
}

function textFor({ pass: { config, pull }, target }: TargetMerge, contents: Contents): PullText {
  const values = placeholdersFor(config, pull, target);
  return {
    title: renderTitle(config.pull_title, values),
    body: renderDescription(config.pull_description, values, contents),
  };
}

/** For a draft that must be an ordinary pull request. */
function labelled(contents: Contents): Contents {
  const { draft } = contents.facts;
  return {
    ...contents,
    facts: { ...contents.facts, draft: draft && { ...draft, isLabelled: true } },
  };
}
