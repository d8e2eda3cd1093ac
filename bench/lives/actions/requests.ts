import { statusComment } from "../../../src/tools/demo/observe.js";
import type { Change, Model } from "../model.js";
import { type Choices, onRequest } from "./action.js";

export function label(change: Change, target: string, model: Model): string {
  const request = model.request(change, target);
  if (request.isLabelled) change.pull.unlabel(`backport ${target}`);
  change.pull.label(`backport ${target}`);
  request.isLabelled = true;
  request.labelledAt = model.step;
  return "labelled";
}

const unlabel = onRequest((change, target, model) => {
  const request = model.request(change, target);
  if (!request.isLabelled) return false;
  change.pull.unlabel(`backport ${target}`);
  request.isLabelled = false;
  return "unlabelled";
});

const command = onRequest((change, target, model, random) => {
  model.request(change, target).commandedAt = model.step;
  return change.pull.comment(`/backport ${target}${random.oneOf(["", " --draft"])}`).body;
});

const cancel = onRequest((change, target, model) => {
  model.request(change, target).cancelledAt = model.step;
  return change.pull.comment(`/backport cancel ${target}`).body;
});

const accept = onRequest(async (change, target, model, random) => {
  // It tells most where the branch has a part of the change.
  const isMixed = new Set(await model.states(target, change)).size > 1;
  if (!isMixed && random.chance(70)) return false;
  const request = model.request(change, target);
  request.acceptedAt = model.step;
  request.acceptedTips = [];
  return change.pull.comment(`/backport done ${target}`).body;
});

const deleteComment = onRequest(({ pull }, _, model) => {
  const comment = pull.comments.find(({ body }) => body === statusComment(pull));
  if (!comment) return false;
  pull.deleteComment(comment);
  pull.edit({ title: `${pull.title}!` });
  model.forgotten.add(pull);
  return "the comment is deleted, and the title edited";
});

/** What maintainers say and do on a source pull request. */
export const REQUESTS: Choices = [
  [3, onRequest(label)],
  [1, unlabel],
  [3, command],
  [1, cancel],
  [3, accept],
  [1, deleteComment],
];
