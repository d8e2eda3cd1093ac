import type { HistoryCommit } from "../../github/commits.js";
import type { CleanPick, PickOptions } from "../../merge/cherry-pick.js";
import { subjectOf } from "../../merge/commit.js";
import type { Draft } from "../../merge/proposals/draft.js";
import { type Contents, contentsOf } from "../../report/description.js";
import { clip } from "../../report/markdown.js";
import {
  type Cause,
  type ConflictOutcome,
  causeOf,
  type FileReport,
  pathsOf,
} from "../../state/outcome.js";
import { findCause } from "../conflicts/cause.js";
import { siblingsAmong, toSiblings } from "../conflicts/siblings.js";
import { digestOf } from "../events/lag.js";
import { planDraft } from "../pick/draft.js";
import type { Landed } from "../pick/landed.js";
import { recipeFor } from "../pick/naming.js";
import { commitsOf } from "../pick/plan.js";
import { workable } from "../requests/requests.js";
import type { Target } from "./target.js";

export interface ConflictCase {
  tip: HistoryCommit;
  landed: Landed[];
  /** The pull requests in `landed` besides the source. */
  included: number[];
  options: PickOptions;
}

/** A conflict in both its forms: as a row, and as a draft to publish. */
export interface ExaminedConflict {
  outcome: ConflictOutcome;
  files: FileReport[];
  draft: { pick: CleanPick; contents: Contents };
  /** Whether every file has a proposal. */
  isProposal: boolean;
}

const MAX_SUBJECT = 120;

/** Takes a pick that is known to conflict apart: its hunks, proposals and cause. It writes nothing. */
export async function examineConflict(
  target: Target,
  found: ConflictCase,
): Promise<ExaminedConflict> {
  const { pass, context, evidence, name } = target;
  const { store } = context;
  const { tip, landed, included, options } = found;
  // A sibling stands for the source alone.
  const merged = included.length > 0 ? [] : siblingsAmong(evidence.claimants, name);
  const siblings = toSiblings(merged, commitsOf(landed));
  const { draft, pick, notes } = await planDraft(store, commitsOf(landed), tip.tree, {
    ...options,
    siblings,
  });
  const cause = await causeFor(target, found, draft);
  const { files, sibling, renamesCutShort, unsettled } = notes.draft;
  const { commit } = draft.firstConflict;
  return {
    files,
    isProposal: unsettled === 0 && pick.tree !== tip.tree,
    draft: { pick, contents: contentsOf(notes, pass.pull.number, included) },
    outcome: {
      kind: "conflict",
      ...{ ...pathsOf(files), sibling, renamesCutShort, included, cause, unsettled },
      commit: { id: commit.id, subject: clip(subjectOf(commit), MAX_SUBJECT) },
      fileCount: files.length,
      recipe: recipeFor(pass, name, landed),
    },
  };
}

/** The search is dear, so the last one stands while it was for the same conflict on the same tip. */
async function causeFor(
  { pass, context, evidence, facts, wanted }: Target,
  { tip, landed, options }: ConflictCase,
  draft: Draft,
): Promise<Cause> {
  const inputs = [
    tip.id,
    commitsOf(landed).map(({ id }) => id),
    draft.files.map(({ file }) => file.path),
  ];
  const key = digestOf(JSON.stringify(inputs));
  const last = facts.reported && causeOf(facts.reported.outcome);
  if (last?.key === key && !last.isPending) return last;
  const others = workable(wanted.requests).flatMap(
    ({ target }) => evidence.tips.get(target)?.id ?? [],
  );
  const search = { repo: pass.repo, store: context.store, landed, tip, options, others };
  return { ...(await findCause({ ...search, isPatient: last?.isPending === true }, draft)), key };
}
