import { closedGate } from "../../config/gates.js";
import { keepCheck } from "../../github/checks.js";
import { CHECK_NAMES, type CheckResult, decisionResult } from "../../report/checks.js";
import type { Pass } from "../common/pass.js";
import { isRerun, mergeGroupsIn } from "../events/wake.js";
import { factsOf } from "../evidence/claims.js";
import type { Wanted } from "../requests/read.js";

/** With `require_decision`, keeps a check that fails until someone has said where the change goes. */
export async function checkDecision(pass: Pass, { requests }: Wanted): Promise<void> {
  const { pull, config } = pass;
  if (!config.require_decision) return;
  const gate = closedGate(pull.labels, config);
  const asked = requests.filter(({ obstacle }) => !obstacle || obstacle.kind === "gated");
  const decision = {
    targets: asked.map(({ target }) => target),
    skippedBy: gate?.kind === "skipped" ? gate.label : undefined,
    isBackport: factsOf(pass, pull) !== undefined,
  };
  await showDecision(pass, decisionResult(decision, config));
}

export async function showDecision(
  { repo, pull, bot, events }: Pass,
  result: CheckResult,
): Promise<void> {
  if (pull.state !== "open" || pull.base !== repo.defaultBranch) return;
  for (const head of [pull.head, ...mergeGroupsIn(events)]) {
    const check = { app: bot, name: CHECK_NAMES.decision, head, isRerun: isRerun(events) };
    await keepCheck(repo, { ...check, inputs: result, compute: async () => result });
  }
}
