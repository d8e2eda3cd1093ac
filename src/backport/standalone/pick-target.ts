import type { Config } from "../../config/schema.js";
import { deleteBranch, readBranches } from "../../github/branches.js";
import type { HistoryCommit } from "../../github/commits.js";
import { Rejection } from "../../github/errors.js";
import type { PullSummary } from "../../github/pull-summary.js";
import { openPull } from "../../github/pulls.js";
import type { Repository } from "../../github/repository.js";
import type { CleanPick, PickOptions } from "../../merge/cherry-pick.js";
import { subjectOf } from "../../merge/commit.js";
import type { Sha } from "../../merge/objects.js";
import { draftPick } from "../../merge/proposals/draft-pick.js";
import { toFileReports } from "../../report/file-reports.js";
import { type FileReport, refusal } from "../../report/outcome.js";
import { isUsableBranchName } from "../naming.js";
import { backportsAmong } from "../recognise.js";
import { refusalAt } from "../refusals.js";
import { pickOptionsOf } from "../targets/plan.js";
import type { Change } from "./change.js";
import { unifiedDiff } from "./diff.js";
import { makeBranch, publishPick, type Style } from "./publish.js";
import { Refused, refusedBy } from "./refusal.js";
import { branchFor, pullTextFor, sourcePullOf } from "./wording.js";
import { pickChange, type Workspace, withWorkspace } from "./workspace.js";

/** What all the targets of one `pick` share. */
export interface PickJob extends Style {
  repo: Repository;
  config: Config;
  change: Change;
  allowEmpty: boolean;
  /** What becomes of a plan: `publishPlan` or `showPlan`. */
  carryOut(job: PickJob, plan: Plan): Promise<PickOutcome>;
  progress(text: string): void;
}

interface Plan {
  workspace: Workspace;
  target: string;
  branch: string;
  pick: CleanPick;
  /** The branch's tip, when an earlier run made it and ended before the pull request. */
  made: Sha | undefined;
}

interface Link {
  pull: number;
  url: string;
  branch: string;
}

export type PickOutcome =
  | ({ kind: "opened"; head: Sha; leftOut: string[] } & Link)
  | ({ kind: "exists"; state: PullSummary["state"] } & Link)
  | { kind: "clean"; branch: string; diff: string | null; leftOut: string[] }
  | { kind: "already-present" }
  | { kind: "all-skipped"; leftOut: string[] }
  | { kind: "conflict"; commit: { id: Sha; subject: string }; files: FileReport[] };

/** Looks at what exists, plans what is missing, and hands the plan on. Safe to run again. */
export async function pickTarget(job: PickJob, target: string): Promise<PickOutcome> {
  const { repo, change } = job;
  const branch = branchFor(job, target);
  if (!isUsableBranchName(branch)) throw refusedBy(refusal("branch-name", branch));
  const { tips, pulls } = await readBranches(repo, { tips: [target, branch], pullsFrom: [branch] });
  const tip = tips.get(target);
  if (!tip) throw new Refused("not-found", `The branch ${target} is gone.`);
  const existing = findExisting(job, target, pulls);
  if (existing) return { kind: "exists", state: existing.state, ...linkTo(repo, existing) };

  job.progress(`${target}: merging`);
  return withWorkspace({ repo, change, tip }, async (workspace) => {
    const plan = await planPick(job, workspace, tips.get(branch), branch);
    return "kind" in plan ? plan : job.carryOut(job, { ...plan, workspace, target, branch });
  });
}

export async function showPlan(
  _: PickJob,
  { workspace, branch, pick }: Plan,
): Promise<PickOutcome> {
  const diff = await unifiedDiff(workspace.store, workspace.tip.tree, pick.tree);
  return { kind: "clean", branch, diff: diff ?? null, leftOut: pick.leftOut };
}

export async function publishPlan(job: PickJob, plan: Plan): Promise<PickOutcome> {
  const { repo } = job;
  const { workspace, target, branch, pick, made } = plan;
  const text = pullTextFor(job, target, pick.leftOut);
  job.progress(`${target}: writing ${branch}`);
  const head = made ?? (await publishPick(workspace, pick, job));
  if (!made) await makeBranch(repo, branch, head);
  try {
    const { number } = await openPull(repo, { ...text, head: branch, base: target, draft: false });
    return { kind: "opened", ...linkTo(repo, { number, branch }), head, leftOut: pick.leftOut };
  } catch (error) {
    const refused = refusedBy(refusalAt("pulls-permission", error));
    // Left behind, it would be in the way of the next run once the target has moved.
    if (!made) await deleteBranch(repo, branch, head).catch(ignoreRejection);
    throw refused;
  }
}

async function planPick(
  job: PickJob,
  workspace: Workspace,
  branchTip: HistoryCommit | undefined,
  branch: string,
): Promise<PickOutcome | Pick<Plan, "pick" | "made">> {
  const skipping = sourcePullOf(job) ? pickOptionsOf(job.config) : {};
  const pick = await pickChange(workspace, { ...skipping, keepEmpty: job.allowEmpty });
  if (pick.kind === "already-present") return pick;
  if (pick.kind === "conflict") return describeConflict(workspace, skipping);
  if (pick.tree === workspace.tip.tree && !job.allowEmpty) {
    return { kind: "all-skipped", leftOut: pick.leftOut };
  }
  if (branchTip && branchTip.tree !== pick.tree) throw refusedBy(refusal("branch-taken", branch));
  return { pick, made: branchTip?.id };
}

async function describeConflict(
  { store, change, tip }: Workspace,
  options: PickOptions,
): Promise<PickOutcome> {
  const draft = await draftPick(store, change.commits, tip.tree, { ...options, siblings: [] });
  const { commit } = draft.firstConflict;
  const files = toFileReports(draft.files);
  return { kind: "conflict", commit: { id: commit.id, subject: subjectOf(commit) }, files };
}

/** From the backport's branch, or made by hand. A closed one is no reason to refuse a person. */
function findExisting(
  job: PickJob,
  target: string,
  fromBranch: PullSummary[],
): PullSummary | undefined {
  const source = sourcePullOf(job);
  const mentioning = source?.mentions.flatMap((pull) => {
    // Whichever App it is, a bot knows what its own backport holds.
    const bot = { slug: pull.author.login.replace(/\[bot\]$/, "") };
    return backportsAmong({ ...job, bot }, source, [pull]);
  });
  return [...fromBranch.filter(({ isFromFork }) => !isFromFork), ...(mentioning ?? [])].find(
    ({ base, state }) => base === target && state !== "closed",
  );
}

function linkTo(repo: Repository, { number, branch }: { number: number; branch: string }): Link {
  return { pull: number, url: `${repo.url}/pull/${number}`, branch };
}

function ignoreRejection(error: unknown): void {
  if (!(error instanceof Rejection)) throw error;
}
