import { isUsableBranchName } from "../backport/pick/naming.js";
import type { CommitStyle } from "../backport/pick/new-commits.js";
import { notesOn, pickOptionsOf, preparePick } from "../backport/pick/prepare.js";
import { publishPick } from "../backport/pick/publish.js";
import type { Config } from "../config/schema.js";
import { readBranches } from "../github/branches.js";
import type { HistoryCommit } from "../github/commits.js";
import type { Destination } from "../github/publish-tree.js";
import type { PullSummary } from "../github/pull-summary.js";
import type { Repository } from "../github/repository.js";
import type { CleanPick } from "../merge/cherry-pick.js";
import { subjectOf } from "../merge/commit.js";
import type { Sha } from "../merge/objects.js";
import type { Resolver } from "../merge/resolver/answer.js";
import type { StrategyOption } from "../merge/strategy-options.js";
import type { Notes } from "../report/description.js";
import { type FileReport, refusal } from "../state/outcome.js";
import type { Change } from "./change.js";
import { unifiedDiff } from "./diff.js";
import { openPick } from "./open-pick.js";
import { Refused, refusedBy } from "./refusal.js";
import { branchFor, sourcePullOf } from "./wording.js";
import { inspectChange, withWorkspace } from "./workspace.js";

/** What all the targets of one `pick` share. */
export interface PickJob extends CommitStyle {
  repo: Repository;
  config: Config;
  change: Change;
  allowEmpty: boolean;
  force: boolean;
  strategyOptions: StrategyOption[];
  /** Goes on past conflicts, with the bot's proposals. */
  draft: boolean;
  resolver?: Resolver | undefined;
  /** What becomes of a clean pick or a draft: `publish` or `show`. */
  carryOut(job: PickJob, ready: Ready): Promise<PickOutcome>;
  progress(text: string): void;
}

interface Ready {
  destination: Destination;
  target: string;
  onto: HistoryCommit;
  pick: CleanPick;
  notes: Notes;
  branch: { name: string; tip: HistoryCommit | undefined; mayMove: false };
}

interface Link {
  pull: number;
  url: string;
  branch: string;
}

interface Opened extends Link {
  head: Sha;
  leftOut: string[];
  warnings: string[];
}

interface Preview {
  branch: string;
  diff: string | null;
  leftOut: string[];
}

export type PickOutcome =
  | ({ kind: "opened" } & Opened)
  | ({ kind: "draft"; files: FileReport[] } & Opened)
  | ({ kind: "exists"; state: PullSummary["state"]; leftOut?: string[] } & Link)
  | ({ kind: "clean" } & Preview)
  | ({ kind: "would-draft"; files: FileReport[] } & Preview)
  | { kind: "already-present"; leftOut?: string[] }
  | { kind: "empty" }
  | { kind: "all-skipped"; leftOut: string[] }
  | { kind: "conflict"; commit: { id: Sha; subject: string }; files: FileReport[] };

/** Looks at what exists, plans what is missing, and hands the plan on. Safe to run again. */
export async function pickTarget(job: PickJob, target: string): Promise<PickOutcome> {
  const { repo, change } = job;
  const name = branchFor(job, target);
  if (!isUsableBranchName(name)) throw refusedBy(refusal("branch-name", name));
  const { tips, pulls } = await readBranches(repo, { tips: [target, name], pullsFrom: [name] });
  const onto = tips.get(target);
  if (!onto) throw new Refused("not-found", `The branch ${target} is gone.`);

  const exists = (pull: PullSummary) =>
    ({ kind: "exists", state: pull.state, ...linkTo(repo, pull) }) as const;
  const fromBranch = pulls.filter(({ base, isFromFork }) => base === target && !isFromFork);
  const [open, merged] = ["open", "merged"].map((wanted) =>
    fromBranch.find(({ state }) => state === wanted),
  );

  return withWorkspace({ repo, change, tree: onto.tree }, async (destination) => {
    const { state, leftOut, siblings } = await inspectChange(destination, job, {
      target,
      branch: name,
    });
    if (open && (job.force || job.allowEmpty || state?.kind !== "has")) return exists(open);
    if (!job.force && state && state.kind !== "lacks") {
      if (state.backport) return { ...exists(state.backport), ...(leftOut && { leftOut }) };
      if (!job.allowEmpty) return { kind: "already-present", ...(leftOut && { leftOut }) };
    }

    job.progress(`${target}: merging`);
    const plan = await preparePick(destination.store, [change], onto.tree, {
      ...(sourcePullOf(job) && pickOptionsOf(job.config)),
      strategyOptions: job.strategyOptions,
      keepEmpty: job.allowEmpty,
    });
    // An empty commit, or another repository's, leaves no trace but the pull request that brought it.
    if (merged && !state && !job.force && (job.allowEmpty || plan.kind !== "clean"))
      return exists(merged);
    if (plan.kind !== "clean" && plan.kind !== "conflict") return plan;
    const result: Pick<Ready, "pick" | "notes"> =
      plan.kind === "clean"
        ? {
            pick: plan,
            notes: await notesOn({ ...job, ...destination }, change.commits, onto.tree, plan),
          }
        : await plan.draft(job.draft ? siblings : [], job.resolver);
    if (plan.kind === "conflict" && !job.draft) {
      const { commit } = plan.conflict;
      const files = result.notes.draft?.files ?? [];
      return { kind: "conflict", commit: { id: commit.id, subject: subjectOf(commit) }, files };
    }
    const branch = { name, tip: tips.get(name), mayMove: false } as const;
    if (branch.tip && branch.tip.tree !== result.pick.tree) {
      throw refusedBy(refusal("branch-taken", name));
    }
    return job.carryOut(job, { destination, target, onto, branch, ...result });
  });
}

export async function show(
  _: PickJob,
  { destination, onto, branch, pick, notes }: Ready,
): Promise<PickOutcome> {
  const diff = await unifiedDiff(destination.store, onto.tree, pick.tree);
  const preview = { branch: branch.name, diff: diff ?? null, leftOut: pick.leftOut };
  return notes.draft
    ? { kind: "would-draft", ...preview, files: notes.draft.files }
    : { kind: "clean", ...preview };
}

export async function publish(
  job: PickJob,
  { destination, target, notes, ...ready }: Ready,
): Promise<PickOutcome> {
  const { name, tip } = ready.branch;
  job.progress(`${target}: writing ${name}`);
  const published = await publishPick(destination, { ...ready, style: job });
  if ("reason" in published) throw refusedBy(published);
  const { head } = published;
  const opened = await openPick(job, notes, { head: name, base: target }, tip ? undefined : head);
  const result = {
    ...linkTo(job.repo, { number: opened.number, branch: name }),
    ...{ head, leftOut: notes.leftOut, warnings: [...published.warnings, ...opened.warnings] },
  };
  return notes.draft
    ? { kind: "draft", ...result, files: notes.draft.files }
    : { kind: "opened", ...result };
}

function linkTo(repo: Repository, { number, branch }: { number: number; branch: string }): Link {
  return { pull: number, url: `${repo.url}/pull/${number}`, branch };
}
