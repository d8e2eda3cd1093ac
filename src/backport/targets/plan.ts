import { matchesGlobs } from "../../config/labels.js";
import type { Config } from "../../config/schema.js";
import { type HistoryCommit, isAncestor } from "../../github/commits.js";
import type { CleanPick, PickOptions } from "../../merge/cherry-pick.js";
import { subjectOf } from "../../merge/commit.js";
import type { Draft } from "../../merge/proposals/draft.js";
import { draftPick } from "../../merge/proposals/draft-pick.js";
import type { Store } from "../../merge/store.js";
import type { Contents } from "../../report/description.js";
import { toFileReports } from "../../report/file-reports.js";
import { clip } from "../../report/markdown.js";
import {
  type Cause,
  type ConflictOutcome,
  NO_CAUSE,
  type Outcome,
  type SiblingReport,
} from "../../report/outcome.js";
import { findCause } from "../conflicts/cause.js";
import { readSiblings } from "../conflicts/siblings.js";
import type { Landed } from "../landed/landed.js";
import { commitsOf, pickLanded } from "../landed/pick-landed.js";
import { recipeFor } from "../naming.js";
import type { Pass } from "../pass.js";

/** One target's merge, and all that it may draw on. */
export interface TargetMerge {
  pass: Pass;
  store: Store;
  target: string;
  tip: HistoryCommit;
  source: Landed;
  /** The source, and the pull requests asked for with `--with`, in the order of their merges. */
  landed: Landed[];
  siblings: number[];
  wantsDraft: boolean;
}

/** A backport that is ready to publish. */
export interface Plan {
  kind: "plan";
  pick: CleanPick;
  contents: Contents;
  cause: Cause;
}

const MAX_SUBJECT = 120;
const PATHS_STORED = 20;

export function pickOptionsOf({ skip_on_conflict: globs }: Config): PickOptions {
  return { skip: (path) => matchesGlobs(path, globs) };
}

/** Merges locally, and writes nothing. Gives what to publish, or why nothing is to be. */
export async function planBackport(merge: TargetMerge): Promise<Plan | Outcome> {
  const { pass, store, tip, landed } = merge;
  const pick = await pickLanded(store, landed, tip.tree, pickOptionsOf(pass.config));
  if (pick.kind === "conflict") return planConflict(merge);
  const { leftOut } = pick;
  if (pick.tree !== tip.tree) {
    const facts = { ...factsFor(merge), hasLeftOut: leftOut.length > 0 || undefined };
    return { kind: "plan", pick, contents: { facts, leftOut }, cause: NO_CAUSE };
  }
  if (leftOut.length === 0) return { kind: "already-present" };
  return { kind: "all-skipped", leftOut: leftOut.slice(0, PATHS_STORED) };
}

async function planConflict(merge: TargetMerge): Promise<Plan | ConflictOutcome> {
  const { pass, store, tip, source, landed } = merge;
  const { repo, config } = pass;
  const options = pickOptionsOf(config);
  // A sibling stands for the source alone.
  const siblings =
    landed.length > 1 ? [] : await readSiblings(repo, merge.siblings, source.commits);
  const commits = commitsOf(landed);
  const draft = await draftPick(store, commits, tip.tree, { ...options, siblings });
  // A branch cut after the merge has the commit, and yet may have reverted or reworked the change.
  const isInHistory = await isAncestor(repo, draft.firstConflict.commit.id, tip.id);
  const cause = isInHistory
    ? { ...NO_CAUSE, isInHistory }
    : await findCause({ repo, store, source, tip, options }, draft);

  const unsettled = draft.files.filter(({ methods }) => methods.length === 0);
  const { commit, renamesCutShort } = draft.firstConflict;
  const shown = {
    files: toFileReports(draft.files),
    sibling: siblingReport(draft),
    renamesCutShort,
  };
  const isProposal = unsettled.length === 0 && draft.pick.tree !== tip.tree;
  const mode = merge.wantsDraft ? "draft" : config.on_conflict;
  if (mode === "draft" || (mode === "propose" && isProposal)) {
    const hasUnmarked = unsettled.some(({ hunks }) => hunks.length === 0);
    const facts = { ...factsFor(merge), draft: { unsettled: unsettled.length, hasUnmarked } };
    const contents = { facts, leftOut: draft.pick.leftOut, draft: shown };
    return { kind: "plan", pick: withACommit(draft), contents, cause };
  }
  return {
    kind: "conflict",
    ...shown,
    commit: { id: commit.id, subject: clip(subjectOf(commit), MAX_SUBJECT) },
    fileCount: draft.files.length,
    unsettled: unsettled.length,
    included: factsFor(merge).included,
    cause,
    recipe: recipeFor(config, pass.pull, merge.target, landed),
  };
}

function siblingReport({ sibling, siblingAlsoDiffers = [] }: Draft): SiblingReport | undefined {
  const alsoDiffers = siblingAlsoDiffers.slice(0, PATHS_STORED);
  return (
    sibling && { pull: sibling.pull, alsoDiffers, alsoDiffersCount: siblingAlsoDiffers.length }
  );
}

function factsFor({ source, landed }: TargetMerge): Contents["facts"] {
  const included = landed.map(({ pull }) => pull).filter((pull) => pull !== source.pull);
  return { source: source.pull, included };
}

/** A conflict in a binary file alone changes nothing, and a pull request needs a commit. */
function withACommit({ pick, firstConflict }: Draft): CleanPick {
  if (pick.picked.length > 0) return pick;
  return { ...pick, picked: [{ commit: firstConflict.commit, tree: pick.tree }] };
}
