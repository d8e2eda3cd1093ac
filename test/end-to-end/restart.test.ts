import { fileURLToPath } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { settled } from "../../src/tools/demo/observe.js";
import { Sandbox } from "../../src/tools/sandbox/index.js";
import { eventually, range, temporaryFolder } from "../queue/support.js";
import { startBotProcess } from "../support/bot-process.js";
import { gitPick, treeOf } from "../support/git.js";
import { app, BOT, botComments, rowOf } from "../support/project.js";

const script = fileURLToPath(new URL("../app/tuned-server.ts", import.meta.url));

/** A sandbox, and a bot that can be killed and started again on the same queue. */
async function stage(tuning = {}) {
  const sandbox = await Sandbox.start();
  onTestFinished(() => sandbox.close());
  const cwd = temporaryFolder();
  const env = { ...sandbox.botEnvironment(), DATA_DIR: cwd, TUNING: JSON.stringify(tuning) };
  let bot: Awaited<ReturnType<typeof startBotProcess>> | undefined;
  sandbox.webhooks.target = () => bot?.webhookUrl ?? "";

  async function start() {
    bot = await startBotProcess({ script, env, cwd });
  }
  async function kill() {
    const victim = bot;
    bot = undefined;
    await victim?.kill();
  }
  async function project(owner, branches = ["v1"]) {
    const repo = await sandbox.createRepository({ owner, name: "project" });
    const root = await repo.commit({ files: app() });
    for (const branch of branches) await repo.setBranch(branch, root);
    async function land(files) {
      const labels = branches.map((branch) => `backport ${branch}`);
      const pull = await repo.openPull({ files, labels });
      await pull.merge();
      return pull;
    }
    return { repo, land, backports: () => repo.pulls.filter(({ author }) => author === BOT) };
  }
  onTestFinished(kill);
  await start();
  return { sandbox, start, kill, project, settled: () => settled(sandbox, () => bot.idle()) };
}

test.each(["after the restart", "while the bot is down"])(
  "a wait for a prerequisite's backport survives a kill, and ends when that merges %s",
  async (when) => {
    const { start, kill, project, settled } = await stage();
    const { repo, land, backports } = await project("team");
    await land(app({ 5: "one" }));
    await settled();
    const pull = await land(app({ 5: "fixed" }));
    await settled();
    const [prerequisite] = backports();
    expect(rowOf(pull, "v1")).toContain(`Waiting for #${prerequisite.number} to merge`);

    await kill();
    if (when === "after the restart") await start();
    await prerequisite.merge();
    if (when === "while the bot is down") await start();
    await eventually(() => expect(rowOf(pull, "v1")).toContain("is open"));
    await settled();

    expect(backports()).toHaveLength(2);
    expect(botComments(pull)).toHaveLength(1);
    const { tree } = await gitPick(repo, "v1", pull.mergeCommit);
    expect(await treeOf(repo, backports()[1].head)).toBe(tree);
  },
);

test("a backport larger than the write budget finishes over a kill, and holds up no other installation", async () => {
  // Longer than a job waits in place, so it gives up its slot and starts again in each window.
  const limit = { name: "short", ms: 4000, writes: 8 };
  const { sandbox, start, kill, project, settled } = await stage({ writeLimits: [limit] });
  const targets = range(5).map((number) => `v${number}`);
  const [large, small] = [await project("large", targets), await project("small")];
  const writes = () =>
    sandbox.requests.writes.filter((each) => each.installationId === large.repo.installation.id);

  const pull = await large.land(app({ 5: "fixed" }));
  await eventually(() => expect(writes().length).toBeGreaterThanOrEqual(limit.writes));
  const other = await small.land(app({ 5: "fixed" }));
  await eventually(() => expect(rowOf(other, "v1")).toContain("is open"));
  expect(botComments(pull)).toEqual([]);

  await kill();
  await start();
  await eventually(() => expect(botComments(pull)).toHaveLength(1));
  await settled();
  expect(
    large
      .backports()
      .map(({ base }) => base)
      .sort(),
  ).toEqual(targets);
  const { tree } = await gitPick(large.repo, "v1", pull.mergeCommit);
  for (const { base, head, number } of large.backports()) {
    expect(rowOf(pull, base)).toContain(`#${number} is open`);
    expect(await treeOf(large.repo, head)).toBe(tree);
  }
  // Transit can bring two windows closer, so this allows each half its length.
  const windows = Math.floor((writes().length - 1) / limit.writes);
  expect(writes().at(-1).start - writes()[0].start).toBeGreaterThan((windows * limit.ms) / 2);
});

test("a job that kills the process each time is put off and explained, and the others go on", async () => {
  const { sandbox, start, kill, project } = await stage({ retry: { firstPauseMs: 100 } });
  const [poisoned, healthy] = [await project("poisoned"), await project("healthy")];
  let restarting = Promise.resolve();
  let crashes = 0;
  sandbox.faults.hook = ({ route, params }) => {
    if (params.owner !== "poisoned" || !route.endsWith("/git/commits")) return undefined;
    crashes += 1;
    restarting = kill().then(start);
    return { hang: true };
  };

  const pull = await poisoned.land(app({ 5: "fixed" }));
  await eventually(() => expect(botComments(pull)).toHaveLength(1));
  sandbox.faults.clear();
  await restarting;
  expect(botComments(pull)[0]).toContain("The bot died 5 times");
  expect(crashes).toBe(5);

  const other = await healthy.land(app({ 5: "fixed" }));
  await eventually(() => expect(rowOf(other, "v1")).toContain("is open"));
  await eventually(() => expect(rowOf(pull, "v1")).toContain("is open"));
  expect(botComments(pull)[0]).not.toContain("died");
});
