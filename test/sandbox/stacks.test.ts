import { expect, it } from "vitest";
import { at, git, setup } from "./setup.js";

/** Both change the same line, and the base moves on, so each must land with the right merge base. */
async function setupStack() {
  const world = await setup();
  const { repo, ask } = world;
  const lower = await repo.openPull({ files: { "src/a.txt": "lower\n", lower: "x" } });
  const upper = await repo.openPull({ base: lower.head, files: { "src/a.txt": "upper\n" } });
  const before = await repo.commit({ files: { other: "x" } });
  const pullsOf = async (oid: string) => {
    const { object } = await ask(
      `object(oid: "${oid}") { ... on Commit { associatedPullRequests(first: 9) { nodes { number } } } }`,
    );
    return object.associatedPullRequests.nodes.map(({ number }) => number);
  };
  const changed = (oid: string) => git(repo.gitDir, "diff", "--name-only", `${oid}^`, oid);
  return { ...world, lower, upper, before, pullsOf, changed };
}

it("lands a stack as one merge commit", async () => {
  const { repo, lower, upper, before, pullsOf, changed } = await setupStack();
  const tip = await repo.mergeStack([lower, upper], { method: "group" });
  expect(git(repo.gitDir, "log", "-1", "--format=%P", "main")).toBe(`${before} ${upper.headSha}`);
  expect(changed(tip)).toBe("lower\nsrc/a.txt");
  expect([lower.mergeCommit, upper.mergeCommit]).toEqual([tip, tip]);
  expect(await Promise.all([lower.headSha, upper.headSha, tip].map(pullsOf))).toEqual([
    [1],
    [2],
    [2],
  ]);
});

it.each(["merge", "squash"] as const)("lands a stack as one %s commit each", async (method) => {
  const { repo, lower, upper, before, pullsOf, changed } = await setupStack();
  await repo.mergeStack([lower, upper], { method });
  const line = git(repo.gitDir, "rev-list", "--first-parent", "--reverse", `${before}..main`).split(
    "\n",
  );
  expect(line).toEqual([lower.mergeCommit, upper.mergeCommit]);
  expect(line.map(changed)).toEqual(["lower\nsrc/a.txt", "src/a.txt"]);
  expect(await Promise.all(line.map(pullsOf))).toEqual([[1], [2]]);
  expect(git(repo.gitDir, "rev-list", "--merges", "--count", "main")).toBe(
    method === "merge" ? "2" : "0",
  );
});

it("names the stack's base beside each pull request's own", async () => {
  const { sandbox, repo, lower, upper, bot, ask } = await setupStack();
  const payloads: unknown[] = [];
  sandbox.webhooks.observe(({ name, body }) => name !== "push" && payloads.push(JSON.parse(body)));
  await repo.mergeStack([lower, upper]);

  const shown = (ref: string, position: number) => ({
    merged: true,
    base: { ref },
    stack: { base: { ref: "main" }, size: 2, position },
  });
  expect(payloads).toMatchObject([
    { action: "closed", pull_request: shown("main", 1) },
    { action: "closed", pull_request: shown(lower.head, 2) },
  ]);
  expect((await bot.pulls.get({ ...at, pull_number: 2 })).data).toMatchObject(shown(lower.head, 2));
  const { pullRequest } = await ask(`pullRequest(number: 2) {
    baseRefName stackEntry { position }
    stack { baseRefName entries(first: 9) { nodes { pullRequest { number } } } }
  }`);
  expect(pullRequest).toEqual({
    baseRefName: lower.head,
    stackEntry: { position: 2 },
    stack: {
      baseRefName: "main",
      entries: { nodes: [1, 2].map((number) => ({ pullRequest: { number } })) },
    },
  });
});

it("lands all of a stack or none", async () => {
  const { repo, lower, upper, before } = await setupStack();
  await expect(repo.mergeStack([upper, lower])).rejects.toThrow("lowest first");
  await upper.push({ files: { other: "clash" } });
  await expect(repo.mergeStack([lower, upper])).rejects.toThrow("merge conflicts");
  expect([repo.branch("main"), lower.state]).toEqual([before, "open"]);
});
