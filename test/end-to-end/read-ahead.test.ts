import { expect, it } from "vitest";
import { gitPick, treeOf } from "../support/git.js";
import { app, outcomeOf, useBot } from "../support/project.js";

const bot = useBot();

async function previewed() {
  const project = await bot.project();
  await project.repo.commit({ branch: "v1", files: app({ 15: "release" }) });
  const pull = await bot.after(
    project.repo.openPull({ files: app({ 3: "fix" }), labels: ["backport v1"] }),
  );
  await bot.after(project.repo.commit({ files: { other: "main has moved" } }));
  return { ...project, pull };
}

it.each(["squash", "rebase"])("reads all at once after a preview and a %s", async (method) => {
  const { repo, pull, backports } = await previewed();
  const { faults, requests } = bot.sandbox;
  requests.clear();
  // The pull request is answered only once the other two reads have been sent.
  const sent = () => requests.log.map(({ operation }) => operation);
  faults.once("Pull", {
    run: () => expect.poll(sent).toEqual(expect.arrayContaining(["Branches", "Objects"])),
  });
  await bot.after(pull.merge({ method }));
  const beforeWrites = sent().slice(
    0,
    requests.log.findIndex(({ kind }) => kind === "write"),
  );
  expect(beforeWrites.sort()).toEqual(["Branches", "Objects", "Pull"]);
  expect(await treeOf(repo, backports()[0].headSha)).toBe(
    (await gitPick(repo, "v1", pull.headSha)).tree,
  );
});

it("goes by the branch as it is at the merge", async () => {
  const { repo, pull, backports } = await previewed();
  await bot.unheard(async () => {
    await repo.commit({ branch: "v1", files: app({ 3: "fix", 15: "release" }) });
    await bot.sandbox.webhooks.settled();
  });
  await bot.after(pull.merge({ method: "squash" }));
  expect([outcomeOf(pull, "v1").kind, backports()]).toEqual(["already-present", []]);
});

it("reads again where a read ahead fails, or another target was added", async () => {
  const { repo, pull, backports } = await previewed();
  await repo.setBranch("v2", "v1");
  await bot.unheard(async () => pull.label("backport v2"));
  bot.sandbox.faults.once("Objects", { status: 502 });
  await bot.after(pull.merge({ method: "squash" }));
  expect(
    backports()
      .map(({ base }) => base)
      .sort(),
  ).toEqual(["v1", "v2"]);
});
