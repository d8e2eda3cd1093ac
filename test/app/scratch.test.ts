import { existsSync, mkdirSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { openScratch } from "../../src/app/scratch.js";
import { temporaryFolder } from "../queue/support.js";

it.each([
  ["clears every earlier folder when it is alone", true, [false, false, true]],
  ["spares a live replica's folder", false, [true, false, true]],
])("%s", async (_, alone, survivors) => {
  const dataDir = temporaryFolder();
  const [live, dead] = [await openScratch(dataDir, false), await openScratch(dataDir, false)];
  const foreign = join(dataDir, "scratch", "not-ours");
  mkdirSync(foreign);
  for (const folder of [dead.root, foreign]) utimesSync(folder, 0, 0);

  const own = await openScratch(dataDir, alone);
  expect([live.root, dead.root, foreign].map((folder) => existsSync(folder))).toEqual(survivors);
  await Promise.all([own, live, dead].map((scratch) => scratch.remove()));
  expect(existsSync(own.root)).toBe(false);
});
