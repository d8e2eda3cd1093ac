import type { Pull } from "../../../src/tools/sandbox/index.js";
import { Refusal } from "../../../src/tools/sandbox/model/refusal.js";
import type { Random } from "../../chaos/random.js";
import type { Edit } from "../edits.js";
import { type Change, type Model, TARGETS } from "../model.js";

/** Does something, and says what. Undefined when there is nothing to do it to. */
export type Action = (model: Model, random: Random) => Promise<string | undefined>;
export type Choices = [weight: number, action: Action][];

export const MAINTAINER = { author: "maintainer" };

export function among<T>(items: readonly T[], random: Random): T | undefined {
  return items[random.below(items.length)];
}

/** At least one of the items, and half of the time all. */
export function someOf<T>(items: T[], random: Random): T[] {
  if (random.chance(50)) return items;
  const sure = among(items, random);
  return items.filter((item) => item === sure || random.chance(30));
}

export function wordsOf(edits: Edit[]): string {
  return edits.map(({ word }) => word).join(" and ");
}

/** For what needs a change and a target. */
export function onRequest(
  act: (
    change: Change,
    target: string,
    model: Model,
    random: Random,
  ) => Promise<string | false> | string | false,
): Action {
  return async (model, random) => {
    const change = among(model.changes, random);
    const target = random.oneOf(random.chance(70) ? ["v1"] : TARGETS);
    const done = change && (await act(change, target, model, random));
    return done ? `#${change.pull.number} for ${target}: ${done}` : undefined;
  };
}

/** For what needs an open backport of the bot's or of a maintainer's. */
export function onBackport(
  act: (backport: Pull, change: Change, model: Model, random: Random) => Promise<string | false>,
): Action {
  return async (model, random) => {
    const open = model.repo.pulls.filter((pull) => pull.state === "open" && model.changeOf(pull));
    const backport = among(open, random);
    const change = backport && model.changeOf(backport);
    const done = change && (await act(backport, change, model, random));
    if (!done) return undefined;
    return `backport #${backport.number} of #${change.pull.number} to ${backport.base}: ${done}`;
  };
}

export async function merge(pull: Pull, random: Random, message?: string): Promise<string | false> {
  const method = message ? "squash" : random.oneOf(["squash", "merge", "rebase"] as const);
  try {
    await pull.merge({ method, ...(message && { message }) });
    return `merged by ${method}${message ? ` as "${message}"` : ""}`;
  } catch (error) {
    if (error instanceof Refusal) return false;
    throw error;
  }
}

/** Puts a commit on a target, by a direct push or through a pull request. */
export async function land(
  { repo }: Model,
  random: Random,
  { target, commit }: { target: string; commit: string },
): Promise<string> {
  if (random.chance(50)) {
    await repo.setBranch(target, commit);
    return "pushed";
  }
  const [title = ""] = (await repo.objects.commit(commit)).message.split("\n");
  const pull = await repo.openPull({ base: target, headSha: commit, title, ...MAINTAINER });
  return `#${pull.number} ${await merge(pull, random)}`;
}
