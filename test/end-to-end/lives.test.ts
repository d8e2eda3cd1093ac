import { expect, onTestFinished, test } from "vitest";
import { playLife } from "../../bench/lives/life.js";
import { Stage } from "../../bench/lives/stage.js";

const seed = Number(process.env.PROPERTY_SEED ?? 1);
const lives = Number(process.env.PROPERTY_RUNS ?? 4);
/** Lives with a rare turn, such as a backport that a rebase empties, or a revert that a merge hides. */
const TELLING = [359, 1151, 5038, 5138, 5345, 5381, 5403, 5531, 6224, 9364, 9610, 9635, 9856];

test.for([
  ["server", TELLING],
  ["action", []],
])(
  "in random lives of a repository, all that the %s says is true",
  { timeout: (lives + TELLING.length) * 30_000 },
  async ([host, telling]) => {
    const stage = await Stage.open(host);
    onTestFinished(() => stage.close());
    for (const one of [...Array.from({ length: lives }, (_, life) => seed + life), ...telling]) {
      const { story, faults } = await playLife(stage, one);
      expect(faults, [`Seed ${one}`, ...story].join("\n")).toEqual([]);
    }
  },
);
