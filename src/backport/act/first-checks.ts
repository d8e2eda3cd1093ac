import type { PullHandle } from "../../github/pulls.js";
import type { Requirements } from "../../github/rules.js";
import type { Step } from "../../merge/commit.js";
import type { Sha } from "../../merge/objects.js";
import { reviewBackport } from "../../merge/review.js";
import { diffTrees } from "../../merge/trees.js";
import type { PickWarning } from "../../merge/warnings/warning.js";
import { CHECK_NAMES, draftResult, NO_DRAFT_RESULT } from "../../report/checks.js";
import { reviewResult } from "../../report/review.js";
import { type BackportFacts, isPlainPick } from "../../state/backport.js";
import type { ReviewReason } from "../../state/outcome.js";
import { showDraftCheck } from "../checks/draft.js";
import { recordHead } from "../checks/heads.js";
import { showReview } from "../checks/review.js";
import { watchAsBackport } from "../events/watches.js";
import type { Target } from "../facts/target.js";
import type { Landed } from "../pick/landed.js";
import { commitsOf } from "../pick/prepare.js";

/** A backport that this pass has just published. */
export interface Published extends PullHandle {
  head: Sha;
  /** Whether this pass made the head commit. */
  isNew: boolean;
  isSigned: boolean;
  step: Step;
  landed: Landed[];
  facts: BackportFacts;
  cautions: PickWarning[];
  /** The files that hold conflict markers. */
  marked: string[];
}

/** Written from what is at hand, which a pass over the backport itself would have to read again. */
export async function writeFirstChecks(
  { pass, context: { store }, name: base }: Target,
  published: Published,
  reasons: ReviewReason[],
  required: Requirements | undefined,
): Promise<void> {
  const { number, head, isNew, step, landed, facts, cautions, marked } = published;
  await recordHead(pass, { number, head, state: "open" });
  const needsPerson = facts.draft && (facts.draft.isLabelled === true || facts.draft.hasUnmarked);
  if (facts.draft || required?.checks.includes(CHECK_NAMES.draft)) {
    const result = needsPerson === undefined ? NO_DRAFT_RESULT : draftResult(marked, needsPerson);
    await showDraftCheck(pass, { head, needsPerson, isNew }, async () => result);
  }
  const sources = landed.map(({ pull }) => pull);
  await showReview(pass, { head, base, sources, isNew, isOutdated: true }, async () => {
    const files = isPlainPick(facts) ? [] : await reviewBackport(store, commitsOf(landed), step);
    return reviewResult(sources, { files, cautions, reasons });
  });
  // The source's own watch misses a file that has another name on the target.
  const paths = (await diffTrees(store, step.parentTree, step.tree)).map(({ path }) => path);
  if (!paths.every((path) => pass.pull.paths.includes(path)))
    await watchAsBackport(pass, { number, base, paths });
}
