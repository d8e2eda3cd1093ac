import type { Pull } from "../../../src/tools/sandbox/index.js";
import { opposite } from "../edits.js";
import type { Model } from "../model.js";
import {
  type Action,
  among,
  type Choices,
  land,
  MAINTAINER,
  onRequest,
  someOf,
  wordsOf,
} from "./action.js";

/** Git's revert of a merged pull request, on top of its base. Undefined if it conflicts or is empty. */
export async function writeRevert(
  model: Model,
  pull: Pull,
  { isSilent, author }: { isSilent: boolean; author: string },
): Promise<{ commit: string; subject: string } | undefined> {
  const { objects, world } = model.repo;
  const [first = "", last = ""] = [pull.landed[0], pull.mergeCommit ?? ""];
  if (!first) return undefined;
  const isMerge = (await objects.commit(last)).parents.length > 1;
  const tree = await model.apply(last, await model.parentOf(isMerge ? last : first), pull.base);
  const tip = await objects.commit(model.repo.oidOf(pull.base));
  if (!tree || tree === tip.tree) return undefined;
  const subject = isSilent ? `Tidy up ${model.step}` : `Revert "${pull.title}"`;
  const message = isSilent ? `${subject}\n` : `${subject}\n\nThis reverts commit ${last}.\n`;
  const person = world.person(author);
  const fields = { tree, parents: [tip.oid], author: person, committer: person, message };
  return { commit: objects.writeCommit(fields), subject };
}

const revertBackport: Action = async (model, random) => {
  const merged = model.repo.pulls.filter((pull) => pull.merged && model.changeOf(pull));
  const backport = among(merged, random);
  const isSilent = random.chance(30);
  const revert = backport && (await writeRevert(model, backport, { isSilent, ...MAINTAINER }));
  if (!revert) return undefined;
  const landed = await land(model, random, { target: backport.base, commit: revert.commit });
  return `git reverts #${backport.number}${isSilent ? " silently" : ""}, ${landed}`;
};

/** A revert's message can name a whole commit of which it takes out only a part. */
const undoEdits = onRequest(async (change, target, model, random) => {
  const { repo } = model;
  const states = await model.states(target, change);
  const there = change.edits.filter((_, at) => states[at] === "there");
  if (there.length === 0) return false;
  const undone = someOf(there, random);
  const edits = undone.map(opposite);
  const neighbour = undone.find(({ isInsertion }) => isInsertion);
  const editsNeighbour = neighbour && random.chance(30);
  if (editsNeighbour) {
    edits.push({ ...neighbour, word: `own${model.step}x`, isInsertion: false, isRevert: false });
  }
  const bringer = random.chance(50) && (await commitThatBrought());
  const message = bringer
    ? `Revert "${bringer.message.split("\n", 1)[0]}"\n\nThis reverts commit ${bringer.oid}.`
    : `Tidy up ${model.step}`;
  const files = await model.byHand(target, edits);
  const commit = await repo.commit({ parents: [target], files, message, ...MAINTAINER });
  const how = `${bringer ? "as a revert" : "silently"}${editsNeighbour ? ", with an edit of the line above" : ""}`;
  return `a commit undoes ${wordsOf(undone)} ${how}, ${await land(model, random, { target, commit })}`;

  /** The latest commit on the first-parent line that brought one of the undone edits. */
  async function commitThatBrought(): Promise<{ oid: string; message: string } | undefined> {
    let commit = await repo.objects.commit(repo.oidOf(target));
    for (let [parent] = commit.parents; parent; [parent] = commit.parents) {
      if (!(await model.has(parent, { ...change, edits: undone }))) return commit;
      commit = await repo.objects.commit(parent);
    }
    return undefined;
  }
});

/** What takes a change, or a part of it, off a target again. */
export const UNDOING: Choices = [
  [2, revertBackport],
  [5, undoEdits],
];
