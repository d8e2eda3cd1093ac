import { expect, test } from "vitest";
import { app, rowOf, useBot } from "../support/project.js";
import { retarget } from "../support/retarget.js";

const bot = useBot();

/** #1 with its backport #2 to v1, which has just been given another base. */
async function retargetedTo(base) {
  const made = await bot.project({ branches: ["v1", "v2"] });
  const pull = await made.land(app({ 5: "fixed" }));
  const [backport] = made.backports();
  await made.repo.commit({ branch: "v1", files: { version: "1.0.1" } });
  await retarget(backport, base);
  const head = backport.headSha;
  await bot.settled();
  return { ...made, pull, backport, head };
}

test.each(["v2", "main"])(
  "a backport that is retargeted to %s keeps its branch, until it is closed",
  async (base) => {
    const { pull, backport, backports, head } = await retargetedTo(base);
    expect(rowOf(pull, "v1")).toContain("Its backport, #2, now goes to another branch.");
    expect([backport.headSha, backports("v1")]).toEqual([head, []]);

    await bot.after(backport.close());
    expect(rowOf(pull, "v1")).toContain("#3 is open");
  },
);

test("the advice to cancel ends the old request, and leaves the backport open", async () => {
  const { pull, backport } = await retargetedTo("v2");
  await bot.after(pull.comment("/backport cancel v1"));
  expect(rowOf(pull, "v1")).toMatch(/cancelled/i);
  expect(backport.state).toBe("open");
});

test("after its target is renamed, a backport is still the bot's to rewrite and to close", async () => {
  const { repo, pull, backport } = await retargetedTo("v2");
  pull.unlabel("backport v1");
  await bot.after(pull.label("backport v2"));
  await repo.deleteBranch("v1");
  await bot.after((await repo.openPull({ base: "v2", files: app({ 5: "other" }) })).merge());

  await bot.after(pull.comment("/backport v2 --draft"));
  expect(backport.draft).toBe(true);
  expect(backport.body).toContain("/edit/backport-1-to-v1/app.txt");
  await bot.after(pull.comment("/backport cancel v2"));
  expect(backport.state).toBe("closed");
});
