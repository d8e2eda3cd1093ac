import { expect, onTestFinished, test } from "vitest";
import { playLife } from "../../bench/lives/life.js";
import { Stage } from "../../bench/lives/stage.js";

const seed = Number(process.env.PROPERTY_SEED ?? 1);
const lives = Number(process.env.PROPERTY_RUNS ?? 12);
/** Lives with a rare turn, such as a backport that a rebase empties, or a revert that a merge hides. */
const TELLING = [9364, 9610, 9635, 9856];

test("in random lives of a repository, all that the bot says is true", {
  timeout: lives * 10_000,
}, async () => {
  const stage = await Stage.open();
  onTestFinished(() => stage.close());
  for (const one of [...Array.from({ length: lives }, (_, life) => seed + life), ...TELLING]) {
    const { story, faults } = await playLife(stage, one);
    expect(faults, [`Seed ${one}`, ...story].join("\n")).toEqual([]);
  }
});
