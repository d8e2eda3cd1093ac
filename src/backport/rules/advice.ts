import { isAllowed } from "../../config/labels.js";
import { newerThan } from "../../config/maintained.js";
import type { Config } from "../../config/schema.js";
import type { Advice, ChangeName } from "../../state/advice.js";
import type { Outcome } from "../../state/outcome.js";
import { progressOf } from "../../state/status.js";

/** What is known of one merged pull request, before any branch is asked whether it has it. */
export interface AdviceFacts {
  config: Config;
  base: string;
  maintained: string[];
  /** The branches that it is on its way to, or has reached. */
  wanted: string[];
  /** Those too for which it was cancelled, closed or refused. Someone has thought about these. */
  decided: string[];
  /** The nearest first. */
  earlier: { name: ChangeName; isReverted: boolean; between: ChangeName[]; branches: string[] }[];
  /** Present where it is a fix that was made on a release branch. */
  defaultBranch?: string | undefined;
}

/** At most one for each branch. Each holds only if that branch lacks the pull request. */
export function advise(facts: AdviceFacts): Advice[] {
  const { config, base, maintained, wanted, decided, earlier, defaultBranch } = facts;
  const all: Advice[] = [
    ...earlier.flatMap(({ name: of, isReverted, between, branches }) => {
      const pulls = between.filter((name) => typeof name === "number");
      const kind = isReverted ? "revert" : "follow-up";
      return branches.map(
        (target): Advice => ({ kind, target, of, with: pulls.length > 0 ? pulls : undefined }),
      );
    }),
    // A branch that lacks what this mends does not have its bug.
    ...(earlier.length > 0 ? [] : wanted).flatMap((branch) =>
      newerThan(branch, maintained).map((target): Advice => ({ kind: "skipped", target, branch })),
    ),
  ].filter(
    ({ target }) =>
      isAllowed(target, config.allowed_target_branches) &&
      isAllowed(base, config.allowed_source_branches),
  );
  if (defaultBranch) {
    const isForbidden =
      !isAllowed(defaultBranch, config.allowed_target_branches) ||
      !isAllowed(base, config.allowed_source_branches);
    all.push({
      kind: "forward-port",
      target: defaultBranch,
      branch: base,
      isForbidden: isForbidden || undefined,
    });
  }
  return all.filter(
    (one) =>
      one.target !== base &&
      !decided.includes(one.target) &&
      one === all.find(({ target }) => target === one.target),
  );
}

/** Whether the change is on its way to the row's branch, or there. */
export function isOnItsWay(outcome: Outcome): boolean {
  return (
    progressOf({ outcome }) !== undefined &&
    outcome.kind !== "refused" &&
    outcome.kind !== "reverted"
  );
}
