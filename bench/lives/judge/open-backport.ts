import { statusComment } from "../../../src/tools/demo/observe.js";
import type { Model } from "../model.js";
import { type Facts, isDone } from "./facts.js";

/** What is wrong with the bot's open backport, if it has one. */
export async function faultInOpenBackport(model: Model, facts: Facts): Promise<string | false> {
  const { change, target, request, row, open } = facts;
  const [backport] = open;
  if (!backport) return false;
  if (open.length > 1) return "doubled";
  if (backport.autoMerge && request.askedAt === undefined) return "auto-merge is on, unasked";
  if (isDone(row)) {
    if (backport.autoMerge) return "done, but auto-merge is on";
    const isListed = row?.others?.some(({ pull }) => pull === backport.number);
    return !isListed && "done, but the open backport is not listed";
  }
  if ((await model.states(backport.headSha, change)).includes("marked")) {
    const advice = new RegExp(`^\\*\\*Review and merge[^*]*#${backport.number}\\b`);
    if (advice.test(statusComment(change.pull) ?? "")) return "markers are called ready to merge";
    if (backport.autoMerge) return "auto-merge is on over markers";
  }

  const isCurrent = backport.contents.mergeBase === model.repo.branch(target);
  if (isCurrent || model.touched.has(backport) || request.askedAt === undefined) return false;
  const fresh = await model.pick(change, target);
  if (!fresh) return false;
  const merged = await model.apply(backport.contents.mergeBase ?? "", backport.headSha, target);
  return merged !== fresh && "merging it would not give what a fresh pick gives";
}
