import { statusRows } from "../../src/tools/demo/observe.js";
import { Random } from "../chaos/random.js";
import { BACKPORTS } from "./actions/backports.js";
import { BY_HAND } from "./actions/by-hand.js";
import { CHANGES, landChange } from "./actions/changes.js";
import { REQUESTS } from "./actions/requests.js";
import { STRANGERS } from "./actions/strangers.js";
import { UNDOING } from "./actions/undoing.js";
import { FILES, startingText } from "./edits.js";
import { faultsInComments, faultsInStatus, outcomesIn } from "./judge/judge.js";
import { Model, TARGETS } from "./model.js";
import { perform } from "./perform.js";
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
const MAINTAINERS = [...CHANGES, ...REQUESTS, ...BACKPORTS, ...BY_HAND, ...UNDOING];
const ROUNDS = { least: 4, more: 6 };

/** Plays one random life of a repository against the real bot, and judges it at each quiet moment. */
export async function playLife(stage: Stage, seed: number): Promise<Life> {
  const random = new Random(seed, "life");
  const { sandbox } = stage;
  const repo = await sandbox.createRepository({
    ...{ owner: "team", name: `life-${seed}` },
    settings: { autoMergeAllowed: true },
  });
  const configuration = random.oneOf(CONFIGURATIONS);
  const files = Object.fromEntries(FILES.map((file) => [file, startingText(file)]));
  const root = await repo.commit({
    files: { ...files, ".github/backport.yml": configuration },
  });
  for (const target of TARGETS) await repo.setBranch(target, root);
  const model = new Model(repo);
  model.story.push(`(${configuration.replaceAll("\n", ", ")})`);

  await perform(model, random, [[1, landChange]]);
  await stage.host.settle();
  const faults: string[] = [];
  const rounds = ROUNDS.least + random.below(ROUNDS.more);
  const checked = 1 + random.below(rounds - 1);
  for (let round = 1; round <= rounds && faults.length === 0; round++) {
    model.quietAt = model.step;
    model.quietPulls = repo.lastNumber;
    sandbox.advanceClock(random.oneOf(stage.host.pausesMs));
    faults.push(...(await playRound(stage, model, random)), ...(await faultsInComments(model)));
    // `status` costs as much as a pass over every source, so it runs at the end and once before.
    if (faults.length === 0 && (round === checked || round === rounds)) {
      faults.push(...(await faultsInStatus(model, await stage.status(repo))));
    }
  }
  if (faults.length === 0) faults.push(...(await passAgain(stage, model)));
  repo.objects.close();
  sandbox.requests.clear();
  return { seed, story: model.story, faults: [...faults, ...stage.host.crashes.splice(0)] };
}

async function playRound(stage: Stage, model: Model, random: Random): Promise<string[]> {
  const { sandbox } = stage;
  const kind = random.below(100);
  if (kind < 15) {
    const before = outcomesIn(model);
    await perform(model, random, STRANGERS);
    await stage.host.settle();
    return outcomesIn(model) === before
      ? []
      : [`a stranger changed ${before} to ${outcomesIn(model)}`];
  }
  if (kind < 85) {
    await perform(model, random, MAINTAINERS);
  } else {
    // Several things happen before the bot hears of any: it is down, or the webhooks are late.
    const isDown = kind >= 97;
    model.story.push(await stage.host.fallBehind(isDown));
    for (let count = 0; count < 3; count++) {
      sandbox.advanceClock(1000);
      await perform(model, random, MAINTAINERS);
    }
    model.story.push("(the bot catches up)");
    await stage.host.catchUp(isDown, random);
  }
  await stage.host.settle();
  return [];
}

/** One more pass over each source must write nothing, and wake nobody. */
async function passAgain(stage: Stage, { repo, changes }: Model): Promise<string[]> {
  const { requests } = stage.sandbox;
  requests.clear();
  stage.host.takePasses(repo.fullName);
  const before = changes.map(({ pull }) => JSON.stringify(statusRows(pull)));
  for (const { pull } of changes) pull.label("noise");
  await stage.host.settle();
  const passes = stage.host.takePasses(repo.fullName);
  const after = changes.map(({ pull }) => JSON.stringify(statusRows(pull)));
  return [
    ...before.flatMap((rows, index) =>
      rows === after[index] ? [] : `${rows} became ${after[index]}`,
    ),
    ...requests.writes.map(({ method, path }) => `one more pass wrote: ${method} ${path}`),
    ...(passes && passes.length !== changes.length
      ? [`one more pass came to passes over ${passes}`]
      : []),
  ];
}
