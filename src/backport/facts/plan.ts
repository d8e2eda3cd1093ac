import { TransientError } from "../../github/errors.js";
import { subjectOf } from "../../merge/commit.js";
import type { Draft } from "../../merge/proposals/draft.js";
import { contentsOf } from "../../report/description.js";
import { clip } from "../../report/markdown.js";
import { type Cause, causeOf, pathsOf, type Recipe, refusal } from "../../state/outcome.js";
import { isOwnCommit } from "../common/bot.js";
import { digestOf } from "../common/digest.js";
import { TOO_MANY_TARGETS } from "../common/limits.js";
import { findCause } from "../conflicts/cause.js";
import { followCause } from "../conflicts/follow-cause.js";
import { findOffers } from "../conflicts/offers.js";
import { siblingsFor } from "../conflicts/siblings.js";
import { isOwnPull } from "../evidence/claims.js";
import { findAwaitedByRevert } from "../evidence/related.js";
import type { Landed } from "../pick/landed.js";
import { backportBranch, recipeFor } from "../pick/naming.js";
import { commitsOf, notesOn } from "../pick/prepare.js";
import { refusalFor } from "../pick/refusals.js";
import { workable } from "../requests/requests.js";
import type { Planned } from "../rules/after-plan.js";
import type { PickDecision } from "../rules/decide.js";
import { landedFor, planFor } from "./source.js";
import type { Target } from "./target.js";

type Picked = Awaited<ReturnType<typeof planFor>>;

const MAX_SUBJECT = 120;
const PATHS_STORED = 20;

/** Picks locally, and takes a conflict apart. It writes nothing. */
export async function readPlan(target: Target, decision: PickDecision): Promise<Planned> {
  const { pass, inspection, name, wanted } = target;
  const { request, replaced } = decision;
  const branch = replaced?.branch ?? backportBranch(pass.config, pass.pull.number, name);
  const [onto, tip] = [inspection.tips.get(name), inspection.tips.get(branch)];
  if (!onto) throw new TransientError("The target branch is gone");
  const retargeted = inspection.pulls.find(
    (one) =>
      one.branch === branch && one.state === "open" && one.base !== name && isOwnPull(pass, one),
  )?.number;
  const slot = {
    onto,
    branch,
    retargeted,
    tip: tip && { ...tip, isOwn: isOwnCommit(pass.bot, tip) },
  };
  let known: { landed: Landed[]; recipe: Recipe | undefined } = { landed: [], recipe: undefined };
  try {
    const landed = await landedFor(target, request);
    const recipe = recipeFor(pass, name, landed);
    known = { landed, recipe };
    if (!workable(wanted.requests).includes(request))
      return { slot, ...known, outcome: refusal("limit", TOO_MANY_TARGETS) };
    const picked = await planFor(target, request, target.facts);
    return { slot, ...known, ...(await examine(target, decision, picked, recipe)) };
  } catch (error) {
    const outcome = refusalFor(error);
    if (!outcome) throw error;
    return { slot, ...known, outcome };
  }
}

async function examine(
  target: Target,
  { request: { options }, replaced }: PickDecision,
  picked: Picked,
  recipe: Recipe,
): Promise<Omit<Planned, "slot" | "landed" | "recipe">> {
  const { pass, context, inspection, name } = target;
  const { plan, landed } = picked;
  const source = pass.pull.number;
  const included = landed.map(({ pull }) => pull).filter((number) => number !== source);
  const held = { source, included, originals: inspection.originals };
  if (plan.kind === "clean") {
    const notes = await notesOn(context, commitsOf(landed), picked.tip.tree, plan);
    return { outcome: undefined, backport: { pick: plan, contents: contentsOf(notes, held) } };
  }
  if (plan.kind === "empty") return { outcome: refusal("nothing-chosen") };
  if (plan.kind === "all-skipped")
    return { outcome: { ...plan, leftOut: plan.leftOut.slice(0, PATHS_STORED) } };
  if (plan.kind === "already-present") return { outcome: plan };

  // A revert conflicts on a branch that lacks what it reverts, which may be about to arrive.
  const where = { target: name, known: inspection.pulls };
  const insists = replaced || options.force || options.choices?.length;
  const pulls = insists
    ? []
    : await findAwaitedByRevert(context, pass.pull, where, ({ merged }) => merged.length === 0);
  if (pulls.length > 0) return { outcome: { kind: "awaits-reverted", pulls } };

  // A sibling stands for the source alone.
  const siblings = included.length > 0 ? [] : siblingsFor(inspection, name, commitsOf(landed));
  const { draft, pick, notes } = await plan.draft(siblings, pass.resolver);
  const { files, sibling, renamesCutShort, unsettled } = notes.draft;
  const { commit } = draft.firstConflict;
  const { outcome, merged } = await followCause(
    context,
    {
      kind: "conflict",
      ...pathsOf(files),
      ...{ sibling, renamesCutShort, included, unsettled, recipe },
      cause: await causeFor(target, picked, draft),
      commit: { id: commit.id, subject: clip(subjectOf(commit), MAX_SUBJECT) },
      fileCount: files.length,
      offers: renamesCutShort ? undefined : await findOffers(context, picked, draft.files),
    },
    where,
  );
  // One that was still open when the target was read stays news for the next pass.
  const drawnOn = merged.filter(
    (number) => !inspection.pulls.some((one) => one.number === number && one.state === "open"),
  );
  return {
    outcome,
    drawnOn,
    excerpt: files,
    backport: { pick, contents: contentsOf(notes, held) },
  };
}

/** The search is dear, so the last one stands while it was for the same conflict on the same tip. */
async function causeFor(
  { pass, context, inspection, facts, wanted }: Target,
  { tip, landed, options }: Picked,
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
    ({ target }) => inspection.tips.get(target)?.id ?? [],
  );
  const search = { repo: pass.repo, store: context.store, landed, tip, options, others };
  return { ...(await findCause({ ...search, isPatient: last?.isPending === true }, draft)), key };
}
