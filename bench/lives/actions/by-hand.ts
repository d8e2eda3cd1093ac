import type { Random } from "../../chaos/random.js";
import { FILES, LINES } from "../edits.js";
import { type Change, type Model, TARGETS } from "../model.js";
import {
  type Action,
  among,
  type Choices,
  MAINTAINER,
  merge,
  onBackport,
  onRequest,
  someOf,
  wordsOf,
} from "./action.js";
import { describeEdit } from "./changes.js";

const CLAIMS = ["Backport of", "Backport", "This is an automated cherry-pick of"] as const;

/** A commit on top of the target with edits that it lacks. Its message may name the change or not. */
async function writeBackport(
  model: Model,
  random: Random,
  { change, target, isWhole }: { change: Change; target: string; isWhole: boolean },
): Promise<{ commit: string; told: string } | undefined> {
  const states = await model.states(target, change);
  const lacking = change.edits.filter((_, at) => states[at] !== "there");
  if (lacking.length === 0) return undefined;
  const edits = isWhole ? lacking : someOf(lacking, random);
  const [hasSubject, hasOrigin] = [random.chance(60), random.chance(40)];
  const subject = hasSubject ? change.subject : `Hotfix ${model.step}`;
  const origin = hasOrigin ? `\n\n(cherry picked from commit ${change.pull.mergeCommit})` : "";
  const files = await model.byHand(target, edits);
  const message = subject + origin;
  return {
    commit: await model.repo.commit({ parents: [target], files, message, ...MAINTAINER }),
    told: `${wordsOf(edits)} by hand, with ${hasSubject ? "the same" : "another"} subject, ${hasOrigin ? "with" : "without"} -x`,
  };
}

const openBackport = onRequest(async (change, target, model, random) => {
  const written = await writeBackport(model, random, { change, target, isWhole: false });
  if (!written) return false;
  const isClaimed = random.chance(65);
  const body = isClaimed ? `${random.oneOf(CLAIMS)} #${change.pull.number}` : "";
  const headSha = written.commit;
  const pull = await model.repo.openPull({ base: target, headSha, body, ...MAINTAINER });
  model.handMade.set(pull.number, { change, isClaimed });
  const merged = random.chance(60) && (await merge(pull, random));
  return `#${pull.number} brings ${written.told}, "${body}", ${merged || "open"}`;
});

async function pushBackport(
  model: Model,
  random: Random,
  wanted: { change: Change; target: string; isWhole: boolean },
): Promise<string | false> {
  const written = await writeBackport(model, random, wanted);
  if (!written) return false;
  await model.repo.setBranch(wanted.target, written.commit);
  return `a push to ${wanted.target} brings ${written.told}`;
}

/** The branch's own work. Half of the time it reworks a line that a change has edited too. */
const pushOwnWork: Action = async (model, random) => {
  const target = random.oneOf(TARGETS);
  const edited = model.changes.flatMap(({ edits }) => edits);
  const anywhere = { file: random.oneOf(FILES), line: random.oneOf(LINES) };
  const { file, line } = (random.chance(50) && among(edited, random)) || anywhere;
  const word = `own${model.step}x`;
  const edit = { file, line, word, isInsertion: random.chance(25), isRevert: false };
  const files = await model.byHand(target, [edit]);
  await model.repo.commit({ branch: target, files, ...MAINTAINER });
  return `a push to ${target} puts ${describeEdit(edit)}`;
};

/** What maintainers bring to a target without the bot. */
export const BY_HAND: Choices = [
  [3, openBackport],
  [
    2,
    onRequest((change, target, model, random) =>
      pushBackport(model, random, { change, target, isWhole: false }),
    ),
  ],
  [
    1,
    onBackport(({ base }, change, model, random) =>
      pushBackport(model, random, { change, target: base, isWhole: true }),
    ),
  ],
  [2, pushOwnWork],
];
