import type { PullSummary } from "../github/pull-summary.js";
import { type BackportOutcome, NO_CAUSE, type Outcome } from "../report/outcome.js";
import { isOwn, isOwnCommit } from "./bot.js";
import { cleanUpAfter } from "./cleanup.js";
import { finishBackport } from "./finish.js";
import { factsOf } from "./recognise.js";
import type { Scene } from "./scene.js";

/** The outcome for a backport that exists, after doing what its state calls for. */
export async function follow(
  scene: Scene,
  backport: PullSummary,
  before: Outcome | undefined,
): Promise<BackportOutcome> {
  const { pass } = scene;
  const { number: pull, state } = backport;
  const known = before?.kind === "backport" && before.pull === pull ? before : undefined;
  const facts = factsOf(pass.bot, backport);
  if (state === "open" && !known && facts?.source === pass.pull.number) {
    // The pass that opened it ended before it could report.
    return finishBackport(pass, backport, facts, NO_CAUSE);
  }
  // Only as it ends, so that a branch that someone restores is left alone.
  if (state !== "open" && known?.state !== state) await cleanUpAfter(pass, backport);

  const byHand = !isOwn(pass.bot, backport) || undefined;
  if (state !== "open") return { kind: "backport", pull, state, byHand, warnings: [] };
  const isDraft = backport.isDraft || (known?.draft?.isLabelled && isUntouched(scene, backport));
  const draft =
    facts?.draft && isDraft
      ? { isLabelled: false, cause: NO_CAUSE, ...known?.draft, unsettled: facts.draft.unsettled }
      : undefined;
  return { kind: "backport", pull, state, byHand, draft, warnings: known?.warnings ?? [] };
}

/** Whether a backport is a draft of the bot's that nobody has worked on or approved of. */
export function isReplaceable(scene: Scene, backport: PullSummary): boolean {
  const facts = factsOf(scene.pass.bot, backport);
  if (backport.state !== "open" || !facts?.draft || facts.source !== scene.pass.pull.number)
    return false;
  return (backport.isDraft || facts.draft.unsettled > 0) && isUntouched(scene, backport);
}

function isUntouched({ pass, tips }: Scene, { branch }: PullSummary): boolean {
  const tip = tips.get(branch);
  return tip !== undefined && isOwnCommit(pass.bot, tip);
}
