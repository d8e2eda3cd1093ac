import type { Random } from "../../chaos/random.js";
import { type Edit, FILES, LINES, opposite } from "../edits.js";
import { type Action, among, type Choices, MAINTAINER, merge } from "./action.js";
import { label } from "./requests.js";
import { writeRevert } from "./undoing.js";

/** At different places, so that each is a hunk of its own. */
function randomEdits(step: number, random: Random): Edit[] {
  const places = FILES.flatMap((file) => LINES.map((line) => ({ file, line })));
  return [...random.oneOf(["a", "ab", "ab", "abc"])].flatMap((letter) =>
    places.splice(random.below(places.length), 1).map((place) => ({
      ...place,
      word: `fix${step}${letter}`,
      isInsertion: random.chance(35),
      isRevert: false,
    })),
  );
}

export function describeEdit({ word, isInsertion, file, line }: Edit): string {
  return `${word} ${isInsertion ? "below" : "on"} ${file}:${line}`;
}

export const landChange: Action = async (model, random) => {
  const edits = randomEdits(model.step, random);
  const subject = `Mend bug ${model.step}`;
  const files = await model.byHand("main", edits);
  const pull = await model.repo.openPull({ files, title: subject });
  const change = { pull, subject, edits };
  model.changes.push(change);
  const asked = random.chance(70) ? label(change, "v1", model) : "unlabelled";
  return `#${pull.number} puts ${edits.map(describeEdit).join(", ")}; ${asked}, ${await merge(pull, random)}`;
};

const revertChange: Action = async (model, random) => {
  const originals = model.changes.filter(({ edits }) => !edits.some(({ isRevert }) => isRevert));
  const original = among(originals, random);
  const isSilent = random.chance(30);
  // An author of its own, since the same author and second would name it on a target.
  const author = `reverter-${model.step}`;
  const revert = original && (await writeRevert(model, original.pull, { isSilent, author }));
  if (!revert) return undefined;
  const { commit: headSha, subject } = revert;
  const pull = await model.repo.openPull({ headSha, title: subject, ...MAINTAINER });
  const change = { pull, subject, edits: original.edits.map(opposite) };
  model.changes.push(change);
  label(change, "v1", model);
  return `#${pull.number} reverts #${original.pull.number} on main${isSilent ? " silently" : ""}, labelled, ${await merge(pull, random)}`;
};

/** What lands on the default branch. */
export const CHANGES: Choices = [
  [3, landChange],
  [1, revertChange],
];
