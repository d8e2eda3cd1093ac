import { statusRows } from "../../src/tools/demo/observe.js";
import { Random } from "../chaos/random.js";
import { shuffled } from "../support/figures.js";
import { type Action, landChange, MAINTAINERS, STRANGERS } from "./actions.js";
import { faultsIn, outcomesIn } from "./judge.js";
import { FILES, Model, startingText, TARGETS } from "./model.js";
import type { Stage } from "./stage.js";

export interface Life {
  seed: number;
  story: string[];
  faults: string[];
}

/** The review check is slow, so it runs only where it can change something. */
const CONFIGURATIONS = [
  "auto_merge: squash",
  "on_conflict: draft\nreview_check: false",
  "status_labels: true\nreview_check: false",
] as const;
const ROUNDS = { least: 4, more: 6 };

/** Plays one random life of a repository against the real bot, and judges it at each quiet moment. */
export async function playLife(stage: Stage, seed: number): Promise<Life> {
  const random = new Random(seed, "life");
  const { sandbox } = stage;
  const repo = await sandbox.createRepository({
    ...{ owner: "team", name: `life-${seed}` },
    settings: { autoMergeAllowed: true },
  });
  const files = Object.fromEntries(FILES.map((file) => [file, startingText(file)]));
  const root = await repo.commit({
    files: { ...files, ".github/backport.yml": random.oneOf(CONFIGURATIONS) },
  });
  for (const target of TARGETS) await repo.setBranch(target, root);
  const model = new Model(repo);

  const faults: string[] = [];
  await perform(model, random, [[1, landChange]]);
  await stage.settle();
  for (
    let left = ROUNDS.least + random.below(ROUNDS.more);
    left > 0 && faults.length === 0;
    left--
  ) {
    sandbox.advanceClock(random.oneOf([0, 1000]));
    faults.push(...(await playRound(stage, model, random)), ...(await faultsIn(model)));
  }
  if (faults.length === 0) faults.push(...(await passAgain(stage, model)));
  repo.objects.close();
  sandbox.requests.clear();
  return { seed, story: model.story, faults: [...faults, ...stage.crashes.splice(0)] };
}

async function playRound(stage: Stage, model: Model, random: Random): Promise<string[]> {
  const { sandbox } = stage;
  const kind = random.below(100);
  if (kind < 15) {
    const before = outcomesIn(model);
    await perform(model, random, STRANGERS);
    await stage.settle();
    return outcomesIn(model) === before
      ? []
      : [`a stranger changed ${before} to ${outcomesIn(model)}`];
  }
  if (kind < 85) {
    await perform(model, random, MAINTAINERS);
  } else {
    // Several things happen before the bot hears of any: it is down, or the webhooks are late.
    const isDown = kind >= 97;
    model.story.push(isDown ? "(the bot stops)" : "(webhooks are held)");
    if (isDown) await stage.stop();
    else sandbox.webhooks.hold();
    for (let count = 0; count < 3; count++) {
      sandbox.advanceClock(1000);
      await perform(model, random, MAINTAINERS);
    }
    model.story.push("(the bot catches up)");
    if (isDown) await stage.start();
    else
      await sandbox.webhooks.release((held) =>
        shuffled(held, random.below(1000), (one) => String(held.indexOf(one))),
      );
  }
  await stage.settle();
  return [];
}

async function perform(model: Model, random: Random, choices: [number, Action][]): Promise<void> {
  const actions = choices.flatMap(([weight, action]) => Array<Action>(weight).fill(action));
  const words = (): Promise<boolean[][]> =>
    Promise.all(
      TARGETS.map((target) =>
        Promise.all(model.changes.map((change) => model.has(target, change))),
      ),
    );
  const before = await words();
  const open = model.repo.pulls.filter(({ state }) => state === "open");
  let told: string | undefined;
  while (!told) told = await actions[random.below(actions.length)]?.(model, random);

  const after = await words();
  for (const [index, target] of TARGETS.entries()) {
    model.tips.get(target)?.add(model.repo.oidOf(target));
    const changed = model.changes.filter(
      (_, at) => (before[index]?.[at] ?? after[index]?.[at]) !== after[index]?.[at],
    );
    for (const { word } of changed) model.changedAt.set(`${target} ${word}`, model.step);
  }
  // A backport can merge without the change, and that too answers what was asked until then.
  for (const pull of open.filter(({ merged }) => merged)) {
    model.changedAt.set(`${pull.base} ${model.changeOf(pull)?.word}`, model.step);
  }
  model.story.push(told);
}

/** One more pass over each source must write nothing, and wake nobody. */
async function passAgain(stage: Stage, { repo, changes }: Model): Promise<string[]> {
  const { requests } = stage.sandbox;
  requests.clear();
  stage.done.length = 0;
  const before = changes.map(({ pull }) => JSON.stringify(statusRows(pull)));
  for (const { pull } of changes) pull.label("noise");
  await stage.settle();
  // A retry is no new pass, and the recovery of webhooks can still stir an earlier life.
  const passes = stage.done.filter(({ repository }) => repository === repo.fullName);
  const after = changes.map(({ pull }) => JSON.stringify(statusRows(pull)));
  return [
    ...before.flatMap((rows, index) =>
      rows === after[index] ? [] : `${rows} became ${after[index]}`,
    ),
    ...requests.writes.map(({ method, path }) => `one more pass wrote: ${method} ${path}`),
    ...(passes.length === changes.length
      ? []
      : [`one more pass came to passes over ${passes.map(({ pull }) => pull)}`]),
  ];
}
