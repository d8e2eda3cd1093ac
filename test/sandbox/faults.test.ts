import { expect, it } from "vitest";
import { rateLimited } from "../../src/tools/sandbox/index.js";
import { at, refusal, setup } from "./setup.js";

it.each([
  [{ status: 502 }, false],
  [{ status: 502, when: "after" }, true],
  [{ reset: true }, false],
  [{ reset: true, when: "after" }, true],
  [{ hang: true, when: "after" }, true],
  [rateLimited({ limit: "secondary", status: 429, seconds: 1 }), false],
] as const)("fails a request with %j", async (fault, applied) => {
  const { sandbox, repo, root, bot } = await setup();
  sandbox.faults.once("POST /git/refs", fault);
  const giveUp = new AbortController();
  if ("hang" in fault) sandbox.requests.observe(() => giveUp.abort());
  const request = { signal: giveUp.signal };
  await expect(
    bot.git.createRef({ ...at, ref: "refs/heads/x", sha: root, request }),
  ).rejects.toThrow();
  expect(repo.branches().includes("x")).toBe(applied);
  expect(sandbox.requests.writes).toMatchObject([{ status: "status" in fault ? fault.status : 0 }]);
});

it("lets a test act in the middle of a request, and logs it", async () => {
  const { sandbox, repo, root, bot } = await setup();
  sandbox.faults.hook = ({ operation }) =>
    operation === "Tip"
      ? { when: "after", run: () => repo.commit({ files: { x: "x" } }) }
      : undefined;
  const answer = await bot.graphql(
    `query Tip { node(id: "${repo.nodeId}") { ... on Repository { object(expression: "main") { oid } } } }`,
  );
  expect(answer).toEqual({ node: { object: { oid: root } } });
  expect(repo.branch("main")).not.toBe(root);
  expect(sandbox.requests.log).toMatchObject([
    { route: "POST /graphql", operation: "Tip", kind: "read" },
  ]);
});

it("hides a new ref from its first reads", async () => {
  const { sandbox, repo, root, bot } = await setup();
  sandbox.faults.newRefsHiddenFor = 2;
  const sha = await repo.commit({ parents: [root], files: { x: "x" } });
  await bot.git.createRef({ ...at, ref: "refs/heads/x", sha });
  const open = () => refusal(bot.pulls.create({ ...at, title: "T", head: "x", base: "main" }));
  expect(await refusal(bot.git.getRef({ ...at, ref: "heads/x" }))).toMatch(/^404/);
  expect([await open(), await open()]).toEqual([expect.stringMatching(/^422/), "accepted"]);
});

it("enforces the primary limit on REST and GraphQL apart", async () => {
  const { bot, ask } = await setup({ rateLimits: { primary: { limit: 1 }, status: 429 } });
  expect((await bot.repos.get(at)).headers["x-ratelimit-remaining"]).toBe("0");
  expect(await refusal(bot.repos.get(at))).toMatch(/^429.*rate limit exceeded/);
  expect((await ask("name")).name).toBe("widget");
  expect((await ask("name")).errors).toMatchObject([{ type: "RATE_LIMITED" }]);
});

it("enforces the limit on writes, and on writes only", async () => {
  const { bot } = await setup({ rateLimits: { writes: [{ limit: 1, windowMs: 600_000 }] } });
  const write = () => bot.git.createBlob({ ...at, content: "x" });
  await write();
  await expect(write()).rejects.toMatchObject({
    status: 403,
    message: expect.stringContaining("secondary rate limit"),
    response: { headers: { "retry-after": expect.stringMatching(/^\d{3}$/) } },
  });
  expect(await refusal(bot.repos.get(at))).toBe("accepted");
});

it("refuses a new installation token in each of GitHub's ways, and no other token", async () => {
  const { sandbox, bot, client, ask } = await setup();
  const get = (octokit = bot) => refusal(octokit.repos.get(at));
  sandbox.faults.lateTokens = { forMs: 3_600_000 };
  const answers = [await get(), await get(), await get()];
  expect(answers.map((answer) => answer.slice(0, 3))).toEqual(["401", "403", "404"]);
  expect(await get(client(sandbox.userToken("maintainer")))).toBe("accepted");

  sandbox.faults.lateTokens = { forMs: 3_600_000, status: 404 };
  expect((await ask("name")).errors).toMatchObject([{ type: "NOT_FOUND", path: ["repository"] }]);
  sandbox.faults.lateTokens = { forMs: 0 };
  expect(await get()).toBe("accepted");
});
