import { sourceOfBranch } from "../../config/template.js";
import { readBranches } from "../../github/branches.js";
import { Rejection } from "../../github/errors.js";
import type { PullSummary } from "../../github/pull-summary.js";
import { dequeue, disableAutoMerge } from "../../github/pulls.js";
import { isOwn, isShared } from "./bot.js";
import type { Pass } from "./pass.js";

export type Armable = Pick<PullSummary, "id" | "number" | "autoMergeBy" | "queuedBy"> &
  Partial<Pick<PullSummary, "author" | "branch">>;

/** What a person turned on, or put in the merge queue, is that person's decision. */
export function isArmedByBot(pass: Pass, backport: Armable): boolean {
  return [backport.autoMergeBy, backport.queuedBy].some(
    (author) =>
      author &&
      (isOwn(pass.bot, { author }) || (isShared(pass.bot, { author }) && mayArm(pass, backport))),
  );
}

/** Other workflows turn on auto-merge under the Action's login, also for its backports. */
function mayArm({ bot, config, problems }: Pass, { author, branch = "" }: Armable): boolean {
  const isSet = config.auto_merge || problems.length > 0;
  return !!isSet && !!author && isShared(bot, { author }) && !!sourceOfBranch(branch, config);
}

/** Turns the bot's auto-merge off for good. Gives false if GitHub refuses. */
export async function disarm(pass: Pass, backport: Armable): Promise<boolean> {
  const owed = pass.records.owedAutoMerge(backport.number);
  if ((await owed.read()).size > 0) await owed.write([["owed", undefined]]);
  if (isArmedByBot(pass, backport)) return turnOff(pass, backport);
  if (mayBeArmed(pass, backport)) await turnOff(pass, backport);
  return true;
}

/** Turns it off until the bot can vouch for the backport again. Gives the backport as it is then. */
export async function pause<T extends Armable>(pass: Pass, backport: T): Promise<T> {
  const owed = pass.records.owedAutoMerge(backport.number);
  const isArmed = isArmedByBot(pass, backport);
  // The record comes first, since the answer to the write can get lost.
  if (isArmed) await owed.write([["owed", true]]);
  if (!(isArmed || mayBeArmed(pass, backport)) || !(await turnOff(pass, backport))) return backport;
  if (!isArmed) await owed.write([["owed", true]]);
  return { ...backport, autoMergeBy: undefined, queuedBy: undefined };
}

/** Where GitHub failed to say, the bot's own backport is taken to be armed. */
function mayBeArmed(pass: Pass, backport: Armable): boolean {
  const { author } = backport;
  const isUnread = pass.failedReads.some(({ place }) => place.some(isAboutMerging));
  return isUnread && !!author && (isOwn(pass.bot, { author }) || mayArm(pass, backport));
}

export function isAboutMerging(field: unknown): boolean {
  return field === "autoMergeRequest" || field === "mergeQueueEntry";
}

async function turnOff(pass: Pass, backport: Armable): Promise<boolean> {
  const { autoMergeBy, queuedBy } = backport;
  const writes = queuedBy
    ? [dequeue]
    : autoMergeBy
      ? [disableAutoMerge]
      : [disableAutoMerge, dequeue];
  let isOff = false;
  for (const write of writes) {
    try {
      await write(pass.repo, backport);
      isOff = true;
    } catch (error) {
      if (!(error instanceof Rejection)) throw error;
      pass.log.warn({}, `Auto-merge was not turned off: ${error.message}`);
    }
  }
  if (isOff || !(autoMergeBy || queuedBy)) return isOff;
  // The source's pass and the backport's can both try, and GitHub refuses the second.
  const [now] = (await readBranches(pass.repo, { pulls: [backport.number] })).pulls;
  return now !== undefined && !now.autoMergeBy && !now.queuedBy;
}
