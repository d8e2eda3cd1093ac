import type { Step } from "../../merge/commit.js";
import type { Sha } from "../../merge/objects.js";
import { diffTrees } from "../../merge/trees.js";
import { draftResult } from "../../report/checks.js";
import { reviewResult } from "../../report/review.js";
import type { BackportFacts } from "../../state/backport.js";
import { showDraftCheck } from "../checks/draft.js";
import { compareWithPick, showReview } from "../checks/review.js";
import { wakeBy } from "../events/wake.js";
import { watchAsBackport } from "../events/watches.js";
import type { Target } from "../facts/target.js";
import type { Landed } from "../pick/landed.js";

/** A backport that this pass has just published. */
export interface Published {
  number: number;
  head: Sha;
  /** Whether this pass made the head commit. */
  isNew: boolean;
  step: Step;
  landed: Landed[];
  facts: BackportFacts;
  /** The files that hold conflict markers. */
  marked: string[];
}

/** Whether the backport is git's own result, with nothing proposed, chosen or skipped. */
export function isPlainPick({ draft, hasLeftOut, hasChoices }: BackportFacts): boolean {
  return !draft && !hasLeftOut && !hasChoices;
}

/** Written from what is at hand, which a pass over the backport itself would have to read again. */
export async function writeFirstChecks(target: Target, published: Published): Promise<void> {
  const { pass, context, name: base } = target;
  const { number, head, isNew, step, landed, facts, marked } = published;
  const sources = landed.map(({ pull }) => pull);
  if (facts.draft) {
    const needsPerson = facts.draft.isLabelled === true || facts.draft.hasUnmarked;
    const result = draftResult(marked, needsPerson);
    await showDraftCheck(pass, { head, needsPerson, isNew }, async () => result);
  }
  await showReview(pass, { head, base, sources, isNew }, async () =>
    isPlainPick(facts) ? reviewResult(sources, []) : compareWithPick(context.store, landed, step),
  );
  // A push can come before the label would, so a pass that reads the head puts it on.
  if (pass.config.clean_label !== undefined) await pass.enqueue(number, wakeBy(pass.pull));
  // The source's own watch misses a file that has another name on the target.
  const paths = (await diffTrees(context.store, step.parentTree, step.tree)).map(
    ({ path }) => path,
  );
  if (!paths.every((path) => pass.pull.paths.includes(path)))
    await watchAsBackport(pass, { number, base, paths });
}
