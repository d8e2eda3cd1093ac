import { expect, it } from "vitest";
import type { SandboxOptions } from "../../src/tools/sandbox/index.js";
import { checkWebhook } from "../support/schemas/webhooks.js";
import { at, clone, git, jwt, setup } from "./setup.js";

const NONE = "0".repeat(40);

interface Payload {
  ref: string;
  commits: { id: string }[];
  sender: { login: string };
}

async function withPushes(options?: SandboxOptions) {
  const scene = await setup(options);
  const pushes: Payload[] = [];
  scene.sandbox.webhooks.observe(({ name, body }) => {
    if (name === "push") pushes.push(JSON.parse(body));
  });
  const listed = () => pushes.at(-1)?.commits.map(({ id }) => id);
  return { ...scene, pushes, listed };
}

it("tells of a direct push, with a rename as a removal and an addition", async () => {
  const { repo, root, pushes } = await withPushes();
  const files = { "README.md": "new\n", "src/a.txt": null, "src/c.txt": "a\n" };
  const after = await repo.commit({ files, message: "Move\n\nWhy", author: "ann" });
  const commit = {
    ...{ id: after, message: "Move\n\nWhy", distinct: true, author: { username: "ann" } },
    ...{ added: ["src/c.txt"], modified: ["README.md"], removed: ["src/a.txt"] },
  };
  expect(pushes).toMatchObject([
    {
      ...{ ref: "refs/heads/main", before: root, after },
      ...{ created: false, deleted: false, forced: false },
      ...{ commits: [commit], head_commit: commit },
      ...{ sender: { login: "ann" }, installation: { id: repo.installation.id } },
    },
  ]);
});

it("tells of a branch that is created, forced back and deleted, but not of one that stays", async () => {
  const { repo, root, pushes } = await withPushes();
  const old = await repo.commit({ files: { x: "1" } });
  await repo.commit({ files: { x: "2" } });
  const own = await repo.commit({ parents: [old], files: { y: "1" } });
  pushes.length = 0;
  await repo.setBranch("cut", old);
  await repo.setBranch("cut", old);
  await repo.setBranch("v1", own);
  await repo.setBranch("v1", root);
  await repo.deleteBranch("v1");
  expect(pushes).toMatchObject([
    { created: true, before: NONE, commits: [], head_commit: { id: old } },
    { created: true, commits: [{ id: own }] },
    { forced: true, before: own, after: root, commits: [], head_commit: { id: root } },
    { deleted: true, before: root, after: NONE, commits: [], head_commit: null },
  ]);
});

it.each(["squash", "rebase", "merge"] as const)("tells of a merge by %s", async (method) => {
  const { repo, pushes, listed } = await withPushes();
  const pull = await repo.openPull({ head: "fix", files: { x: "x" } });
  await pull.push({ files: { y: "y" } });
  await repo.commit({ files: { z: "z" } });
  const after = await pull.merge({ method, by: "ann" });
  expect(pushes.map(({ ref, sender }) => `${ref} by ${sender.login}`)).toEqual([
    "refs/heads/fix by contributor",
    "refs/heads/fix by contributor",
    "refs/heads/main by maintainer",
    "refs/heads/main by ann",
  ]);
  expect(pushes.at(-1)).toMatchObject({ after, forced: false });
  expect(listed()).toEqual(pull.landed);
});

it("tells of the App's own writes, and of a real git push", async () => {
  const { repo, root, bot, pushes } = await withPushes();
  const sha = await repo.commit({ parents: [root], files: { x: "x" } });
  await bot.git.createRef({ ...at, ref: "refs/heads/own", sha: root });
  await bot.git.updateRef({ ...at, ref: "heads/own", sha });
  await bot.git.deleteRef({ ...at, ref: "heads/own" });
  const directory = clone(repo.gitDir);
  git(directory, "commit", "--allow-empty", "-m", "Real");
  git(directory, "push");
  await repo.sync();
  const sender = { login: "backporter[bot]" };
  expect(pushes).toMatchObject([
    { sender, created: true },
    { sender, commits: [{ id: sha }] },
    { sender, deleted: true },
    { before: root, commits: [{ message: "Real" }] },
  ]);
});

it("cuts the lists of a long push", async () => {
  const { repo, root, pushes, listed } = await withPushes({
    limits: { pushCommits: 3, pushFiles: 1 },
  });
  const line = [root];
  for (let count = 0; count < 210; count++) {
    const files = { x: `${count}`, y: `${count}` };
    line.push(await repo.commit({ parents: line.slice(-1), files }));
  }
  await repo.setBranch("main", line.at(-1) ?? "");
  expect(listed()).toEqual(line.slice(-3));
  expect(pushes).toMatchObject([{ forced: false, head_commit: { modified: ["x"] } }]);
});

it("lists no commits for a new branch in borrowed history", async () => {
  const { sandbox, repo, root, pushes } = await withPushes();
  const copy = await sandbox.createRepository({
    owner: "acme",
    name: "copy",
    borrowObjectsFrom: repo.gitDir,
  });
  await copy.setBranch("main", root);
  expect(pushes).toMatchObject([{ created: true, commits: [], head_commit: { id: root } }]);
});

it("needs the subscription, and leave to read contents", async () => {
  const { sandbox, repo, pushes } = await withPushes();
  sandbox.app.events = ["issue_comment", "pull_request"];
  await repo.commit({ files: { x: "1" } });
  sandbox.app.events.push("push");
  repo.installation.setPermissions({ contents: undefined });
  const before = await repo.commit({ files: { x: "2" } });
  repo.installation.setPermissions({ contents: "read" });
  await repo.commit({ files: { x: "3" } });
  expect(pushes).toMatchObject([{ before }]);
});

it("is waited for, logged with no action, and checked against the schema", async () => {
  const { sandbox, repo, root, client } = await setup();
  const { webhooks } = sandbox;
  webhooks.target = () => "";
  void repo.setBranch("v1", root);
  await webhooks.settled();
  const { data } = await client(jwt(sandbox)).apps.listWebhookDeliveries();
  expect(data).toMatchObject([{ event: "push", action: null }]);
  const problems = webhooks.deliveries.flatMap((event) =>
    checkWebhook({ ...event, body: event.body.replace('"forced"', '"other"') }, false),
  );
  expect(problems).toEqual([expect.stringContaining("required property 'forced'")]);
});
