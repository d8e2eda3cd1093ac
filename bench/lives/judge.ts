import type { Outcome } from "../../src/state/outcome.js";
import { progressOf } from "../../src/state/status.js";
import { statusComment, statusRows } from "../../src/tools/demo/observe.js";
import { type Change, type Model, TARGETS } from "./model.js";

/** What is untrue in the bot's comments, or missing from them, once things are quiet. */
export async function faultsIn(model: Model): Promise<string[]> {
  const faults: string[] = [];
  for (const change of model.changes) {
    for (const target of TARGETS) {
      const outcome = statusRows(change.pull).find((row) => row.target === target)?.outcome;
      const fault = await judge(model, change, target, outcome);
      if (fault)
        faults.push(`#${change.pull.number} for ${target}: ${fault}: ${JSON.stringify(outcome)}`);
    }
    const isAllDone = statusComment(change.pull)?.startsWith("**Nothing is left to do");
    if (isAllDone && statusRows(change.pull).some((row) => progressOf(row) !== "done")) {
      faults.push(
        `#${change.pull.number}: "Nothing is left to do" stands over a row that is not done`,
      );
    }
  }
  return faults;
}

/** All that a stranger must not be able to change. */
export function outcomesIn({ repo, changes }: Model): string {
  const own = repo.pulls.filter(({ author }) => author.endsWith("[bot]"));
  return JSON.stringify([
    changes.map(({ pull }) => statusRows(pull).map(({ target, outcome }) => [target, outcome])),
    own.map(({ number, state, headSha, autoMerge }) => [
      number,
      state,
      headSha,
      Boolean(autoMerge),
    ]),
    repo.branches(),
  ]);
}

async function judge(
  model: Model,
  change: Change,
  target: string,
  outcome: Outcome | undefined,
): Promise<string | false> {
  const askedAt = model.askedAt(change, target);
  const open = model.backportsOf(change, target).filter(({ state }) => state === "open");
  const isThere = await model.has(target, change);
  if (open.length > 1) return "doubled";
  if (askedAt === undefined && open.some(({ autoMerge }) => autoMerge))
    return "auto-merge is on, unasked";
  if (!outcome) return askedAt !== undefined && "lost";
  if (progressOf({ outcome }) === "done") return !isThere && "done, but the branch lacks it";

  switch (outcome.kind) {
    case "backport": {
      const { state, merged, base } = model.repo.pull(outcome.pull) ?? {};
      if (merged || state !== outcome.state || base !== target) return "not the backport's state";
      const closedAt = model.closedAt.get(outcome.pull) ?? model.intent(change, target).cancelledAt;
      return state === "closed" && (askedAt ?? -1) > closedAt && "asked for again, and left closed";
    }
    case "reverted": {
      if (isThere) return "called reverted, but it is there";
      const lostAt = model.changedAt.get(`${target} ${change.word}`) ?? Number.POSITIVE_INFINITY;
      return (askedAt ?? -1) > lostAt && "asked for again, and left reverted";
    }
    case "conflict": {
      const landed = change.pull.mergeCommit ?? "";
      for (const tip of model.tips.get(target) ?? []) {
        if (!(await model.apply(await model.parentOf(landed), landed, tip))) return false;
      }
      return "git has never had a conflict here";
    }
    case "awaits-reverted":
      return (
        outcome.pulls.some((pull) => model.repo.pull(pull)?.state !== "open") && "waits in vain"
      );
    case "cancelled":
      return askedAt !== undefined && "a request that stands is called cancelled";
    default:
      return "no explanation that can be true here";
  }
}
