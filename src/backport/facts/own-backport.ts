import type { PickWarning } from "../../merge/warnings/warning.js";
import { type BackportFacts, isPlainPick } from "../../state/backport.js";
import { allEnded } from "../common/best-effort.js";
import { moveOf } from "../events/wake.js";
import type { Backport } from "../evidence/backports.js";
import { findLandedWith } from "../pick/included.js";
import { commitsOf } from "../pick/prepare.js";
import { ignoredEvidence } from "../rules/decide.js";
import type { MergeResult, ReviewFacts } from "../rules/review.js";
import {
  compareOpen,
  demandOf,
  joinKnown,
  orUnknown,
  readOriginsOf,
  reviewFactsOf,
} from "./review.js";
import type { Target } from "./target.js";

/** A pick that this pass has put on the target's tip. */
type Fresh = { facts: BackportFacts; cautions: PickWarning[] };

/** The facts of a review, for the bot's own backport, in the pass over its source. */
export async function readOwnReviewFacts(
  target: Target,
  backport: Backport | Fresh,
): Promise<ReviewFacts> {
  const { pass, context, inspection, facts, name } = target;
  const marker = backport.facts ?? { source: facts.source, included: [] };
  const origins = await allEnded([
    orUnknown(pass, inspection.origins()),
    orUnknown(pass, readOriginsOf(context, marker.included)),
  ]);
  const merge = isPlainPick(marker)
    ? await orUnknown(pass, readMergeResult(target, backport, marker))
    : undefined;
  const row = { overruled: ignoredEvidence(facts) };
  return reviewFactsOf(pass, {
    ...{ target: name, marker, merge },
    sources: [...marker.included, facts.source],
    demands: [demandOf("own", { request: facts.request, row, standing: facts })],
    origins: joinKnown(origins),
  });
}

async function readMergeResult(
  target: Target,
  backport: Backport | Fresh,
  { included }: BackportFacts,
): Promise<MergeResult> {
  const { pass, context, inspection, name } = target;
  const cautions =
    "trust" in backport ? await standingCautions(target, backport) : backport.cautions;
  if (cautions || !("trust" in backport))
    return { isGitsPick: true, hasOneBase: true, isClean: true, cautions: cautions ?? [] };
  const landed = included.length > 0 ? await findLandedWith(pass, included) : [await target.landed];
  return compareOpen(context, backport, commitsOf(landed), inspection.tips.get(name));
}

/** The row's, if it was found to be git's pick and nothing has moved since. Auto-merge is never turned on by this. */
async function standingCautions(
  { pass, facts, name }: Target,
  backport: Backport,
): Promise<PickWarning[] | undefined> {
  const known = facts.reported?.outcome;
  if (known?.kind !== "backport" || known.pull !== backport.number) return undefined;
  const hasMoved =
    facts.reported?.isUnproven ||
    !backport.isUntouched ||
    facts.isUnfinished ||
    known.stale ||
    moveOf(pass.events, name) ||
    pass.events.some(({ kind }) => kind === "config");
  const wasInDoubt = ["differs", "several-bases", "conflicts", "unknown"].includes(
    known.review?.reason ?? "",
  );
  const isOwed = (await pass.records.owedAutoMerge(backport.number).read()).size > 0;
  return hasMoved || wasInDoubt || isOwed ? undefined : (known.cautions ?? []);
}
