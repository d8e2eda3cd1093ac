import { decide } from "../backport/decide.js";
import { readEvidence } from "../backport/evidence/evidence.js";
import { planDraft } from "../backport/pick/draft.js";
import { isUsableBranchName } from "../backport/pick/naming.js";
import type { CommitStyle } from "../backport/pick/new-commits.js";
import { pickOptionsOf, planPick } from "../backport/pick/plan.js";
import { publishPick } from "../backport/pick/publish.js";
import { NO_OPTIONS, type Trigger } from "../backport/requests/triggers.js";
import type { Config } from "../config/schema.js";
import { type BranchReading, readBranches } from "../github/branches.js";
import type { HistoryCommit } from "../github/commits.js";
import type { Destination } from "../github/publish-tree.js";
import type { PullSummary } from "../github/pull-summary.js";
import type { Repository } from "../github/repository.js";
import type { CleanPick } from "../merge/cherry-pick.js";
import { subjectOf } from "../merge/commit.js";
import type { Sha } from "../merge/objects.js";
import type { StrategyOption } from "../merge/strategy-options.js";
import type { Notes } from "../report/description.js";
import { type FileReport, refusal } from "../state/outcome.js";
import type { Change } from "./change.js";
import { unifiedDiff } from "./diff.js";
import { readSiblings } from "./draft.js";
import { openPick } from "./open-pick.js";
import { planChange } from "./plan-change.js";
import { Refused, refusedBy } from "./refusal.js";
import { branchFor, sourcePullOf } from "./wording.js";
import { evidenceContext, presenceInLog, withWorkspace } from "./workspace.js";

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
  | ({ kind: "exists"; state: PullSummary["state"] } & Link)
  | ({ kind: "clean" } & Preview)
  | ({ kind: "would-draft"; files: FileReport[] } & Preview)
  | { kind: "already-present" }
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

  return withWorkspace({ repo, change, tree: onto.tree }, async (destination) => {
    const existing = await findExisting(job, destination, { target, onto, pulls });
    if (existing) return existing;

    job.progress(`${target}: merging`);
    const { store } = destination;
    const options = {
      ...(sourcePullOf(job) && pickOptionsOf(job.config)),
      strategyOptions: job.strategyOptions,
      keepEmpty: job.allowEmpty,
    };
    const plan = await planChange(store, change, onto.tree, options);
    let result: Pick<Ready, "pick" | "notes">;
    if (plan.kind === "conflict") {
      const source = { pull: sourcePullOf(job), commits: change.commits };
      const siblings = job.draft ? await readSiblings(destination, job.config, source, target) : [];
      const draft = await planDraft(store, change.commits, onto.tree, { ...options, siblings });
      const { commit } = plan.conflict;
      const { files } = draft.notes.draft;
      if (!job.draft) {
        return { kind: "conflict", commit: { id: commit.id, subject: subjectOf(commit) }, files };
      }
      result = draft;
    } else if (plan.kind === "clean") {
      result = { pick: plan, notes: { leftOut: plan.leftOut } };
    } else {
      return plan;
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

/** What the bot would make of a command for this target, given now. */
async function findExisting(
  job: PickJob,
  destination: Destination,
  { target, onto, pulls }: { target: string; onto: HistoryCommit; pulls: BranchReading["pulls"] },
): Promise<PickOutcome | undefined> {
  const exists = (pull: PullSummary): PickOutcome => ({
    kind: "exists",
    state: pull.state,
    ...linkTo(job.repo, pull),
  });
  const fromBranch = pulls.filter(({ base, isFromFork }) => base === target && !isFromFork);
  const open = fromBranch.find(({ state }) => state === "open");
  if (open) return exists(open);
  if (job.force) return undefined;

  const source = sourcePullOf(job);
  if (!source?.landing) {
    const merged = fromBranch.find(({ state }) => state === "merged");
    if (job.allowEmpty) return merged && exists(merged);
    const presence = await presenceInLog(destination, job.change, onto);
    if (presence.kind === "on-branch") return merged ? exists(merged) : { kind: "already-present" };
    if (!merged || presence.kind === "reverted") return undefined;
    // Without an `-x` line, only a pick that applies anew shows that it has been undone since.
    const plan = await planPick(destination.store, [job.change], onto.tree);
    return plan.kind === "clean" ? undefined : exists(merged);
  }

  const context = evidenceContext(destination, job.config);
  const evidence = await readEvidence(context, source, source.landing, { targets: [target] });
  const command: Trigger = {
    ...{ kind: "backport", id: "pick", name: target, options: NO_OPTIONS },
    ...{ at: Number.POSITIVE_INFINITY, position: 0, by: source.author },
  };
  const step = decide({
    request: { target, triggers: [command], options: NO_OPTIONS },
    newTriggers: [command],
    presence: await evidence.presenceOn(target),
    backports: evidence.backports.filter(({ base }) => base === target),
    ...{ reported: undefined, topic: undefined, hasNewHelp: false, isSourceReverted: false },
  });
  if (step.kind === "follow") return exists(step.backport);
  return step.kind === "report" && !job.allowEmpty ? { kind: "already-present" } : undefined;
}

function linkTo(repo: Repository, { number, branch }: { number: number; branch: string }): Link {
  return { pull: number, url: `${repo.url}/pull/${number}`, branch };
}
