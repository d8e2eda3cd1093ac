import type { PullSummary } from "../../github/pull-summary.js";
import { type BackportOutcome, NO_CAUSE, type Outcome } from "../../report/outcome.js";
import { isOwn, isOwnCommit } from "../bot.js";
import { cleanUpAfter } from "../delivery/cleanup.js";
import { finishBackport } from "../delivery/finish.js";
import { factsOf } from "../recognise.js";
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
  const byHand = !isOwn(pass.bot, backport) || undefined;
  if (state !== "open") {
    // Only as it ends, so that a branch that someone restores is left alone.
    if (known?.state !== state) await cleanUpAfter(pass, backport);
    return { kind: "backport", pull, state, byHand, warnings: [] };
  }

  const facts = factsOf(pass.bot, backport);
  const isTouched = scene.tips.has(backport.branch) && !isUntouched(scene, backport);
  const isUnreported = !known || (known.draft && !facts?.draft);
  if (isUnreported && !isTouched && facts?.source === pass.pull.number) {
    // The pass that opened or rewrote it ended before it could report.
    return finishBackport(pass, backport, facts, NO_CAUSE);
  }
  const isDraft = backport.isDraft || (facts?.draft?.isLabelled && !isTouched);
  const cause = known?.draft?.cause ?? NO_CAUSE;
  const draft = facts?.draft && isDraft ? { unsettled: facts.draft.unsettled, cause } : undefined;
  const { warnings = [], unmet } = known ?? {};
  return { kind: "backport", pull, state, byHand, draft, warnings, unmet };
}

/** Whether a backport is a draft of the bot's that nobody has worked on or approved of. */
export function isReplaceable(scene: Scene, backport: PullSummary): boolean {
  const { bot, pull } = scene.pass;
  const { draft, source } = factsOf(bot, backport) ?? {};
  if (backport.state !== "open" || !draft || source !== pull.number) return false;
  return (backport.isDraft || draft.unsettled > 0) && isUntouched(scene, backport);
}

function isUntouched({ pass, tips }: Scene, { branch }: PullSummary): boolean {
  const tip = tips.get(branch);
  return tip !== undefined && isOwnCommit(pass.bot, tip);
}
