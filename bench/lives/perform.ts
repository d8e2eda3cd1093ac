import type { Random } from "../chaos/random.js";
import type { Action, Choices } from "./actions/action.js";
import { type Model, TARGETS } from "./model.js";

/** Takes one random step of the story, and notes in the model what it did to each target. */
export async function perform(model: Model, random: Random, choices: Choices): Promise<void> {
  const { repo } = model;
  const actions = choices.flatMap(([weight, action]) => Array<Action>(weight).fill(action));
  const tips = TARGETS.map((target) => ({ target, before: repo.oidOf(target) }));
  const merged = new Set(repo.pulls.filter((pull) => pull.merged));
  let told: string | undefined;
  while (!told) told = await actions[random.below(actions.length)]?.(model, random);

  const justMerged = repo.pulls.filter((pull) => pull.merged && !merged.has(pull));
  for (const { target, before } of tips) {
    const after = repo.oidOf(target);
    for (const change of model.changes) {
      const request = model.request(change, target);
      const [was, is] = [await model.states(before, change), await model.states(after, change)];
      // A backport can merge without the change, and that too answers what was asked until then.
      const isMerged = justMerged.some(
        (pull) => pull.base === target && model.changeOf(pull) === change,
      );
      if (isMerged || was.join() !== is.join()) request.changedAt = model.step;
      if (was.some((state, at) => state === "there" && is[at] !== state))
        model.lostAt.set(target, model.step);
      if (isMerged || is.every((state) => state === "there")) request.wasAnswered = true;
      if (request.acceptedAt >= model.quietAt) request.acceptedTips.push(after);
    }
  }
  model.story.push(told);
}
