import { expect, it, onTestFinished, vi } from "vitest";
import { z } from "zod";
import type { ServerOverrides } from "../../src/app/index.js";
import type { Api } from "../../src/github/api.js";
import { hasSha } from "../../src/github/shapes.js";
import { eventually, range } from "../queue/support.js";
import { intercept } from "../support/intercept.js";
import { deliver, mockApp, mockGitHub, pullPayload, serverForTest } from "./support.js";

const read = (api: Api) => api.read("GET /thing", {}, z.unknown());
const create = (api: Api) => api.writeOnce("POST /thing", {}, z.unknown());
const query = (api: Api) => api.query("query { node }", {}, z.unknown());
const mutate = (api: Api) => api.mutate("mutation { node }", {});

const mockGrants = (permissions: object) =>
  mockGitHub().persist().get("/app/installations/1").reply(200, { permissions });
const mockGraphql = () => intercept("http://127.0.0.1:1").post("/api/graphql");
const failure = (type: string, message = "No") => ({
  data: { node: null },
  errors: [{ type, message, path: ["node"] }],
});
const NO_PERMISSION = "Resource not accessible by integration";

/** Delivers a webhook for each pull request, whose passes do `work`. */
async function running(
  work: (api: Api) => Promise<unknown>,
  pulls = [1],
  more: ServerOverrides = {},
) {
  const ends: string[] = [];
  const server = await serverForTest({
    ...more,
    async reconcile(_, { api }) {
      try {
        await work(api);
        ends.push("done");
        return [];
      } catch (error) {
        ends.push((error as Error).name);
        throw error;
      }
    },
  });
  await Promise.all(pulls.map((pull) => deliver(server, pullPayload(pull))));
  return { server, ends };
}

it("shares one token between jobs, and renews it once when it expires", async () => {
  const issued = mockApp();
  mockGitHub()
    .persist()
    .get("/thing")
    .matchHeader("authorization", "token token-1")
    .reply(401, { message: "Bad credentials" });
  mockGitHub().persist().get("/thing").matchHeader("authorization", "token token-2").reply(200, {});
  const { server, ends } = await running((api) => Promise.all([read(api), read(api)]), range(10));
  await server.idle();
  expect(ends).toEqual(range(10).map(() => "done"));
  expect(issued).toEqual(["token-1", "token-2"]);
  expect(JSON.stringify(server.logs)).not.toContain("token-");
});

it("takes a new token for a permission that was granted since", async () => {
  mockApp();
  mockGrants({ contents: "write", workflows: "write" });
  mockGitHub()
    .persist()
    .post("/thing")
    .matchHeader("authorization", "token token-1")
    .reply(403, { message: "Resource not accessible by integration" });
  mockGitHub().post("/thing").matchHeader("authorization", "token token-2").reply(201, {});
  const { server, ends } = await running(create);
  await server.idle();
  expect(ends).toEqual(["done"]);
});

it("does so when GraphQL refuses, too", async () => {
  const issued = mockApp();
  mockGrants({ contents: "write", checks: "write" });
  intercept("http://127.0.0.1:1")
    .persist()
    .post("/api/graphql")
    .reply(200, () => (issued.length === 1 ? failure("FORBIDDEN", NO_PERMISSION) : { data: {} }));
  const { server, ends } = await running(mutate);
  await server.idle();
  expect(ends).toEqual(["done"]);
});

it("believes a refusal that lasts, and keeps a token that has all that is granted", async () => {
  const issued = mockApp();
  mockGrants({ contents: "write" });
  mockGitHub().persist().post("/thing").reply(403, { message: NO_PERMISSION });
  intercept("http://127.0.0.1:1").persist().post("/api/graphql").reply(200, failure("NOT_FOUND"));
  let results: unknown[] = [];
  const { server } = await running(async (api) => {
    results = await Promise.all([query(api), create(api).catch(({ status }) => status)]);
  });
  await server.idle();
  expect(results).toEqual([{ node: null }, 403]);
  expect(issued).toEqual(["token-1"]);
});

it("waits for a new token that GitHub accepted once, and then refuses", async () => {
  const issued = mockApp();
  mockGitHub().get("/thing").reply(200, {}).post("/thing").reply(404).post("/thing").reply(201, {});
  // The clock stands still, so the token stays new however slow this machine is.
  vi.useFakeTimers({ toFake: ["Date"] });
  onTestFinished(() => void vi.useRealTimers());
  mockGraphql().reply(200, failure("FORBIDDEN", NO_PERMISSION));
  mockGraphql().reply(200, failure("NOT_FOUND"));
  mockGraphql().reply(200, { data: { node: "found" } });
  let answer: unknown;
  const { server, ends } = await running(async (api) => {
    await read(api);
    await create(api);
    answer = await query(api);
  });
  await server.idle();
  expect({ ends, answer }).toEqual({ ends: ["done"], answer: { node: "found" } });
  expect(issued).toEqual(["token-1"]);
});

it("leaves a write that failed to the next pass", async () => {
  mockApp();
  const github = mockGitHub();
  github
    .post("/thing")
    .reply(502)
    .post("/thing")
    .replyWithError("reset")
    .post("/thing")
    .reply(201, {});
  const { server, ends } = await running(create);
  await server.idle();
  expect(ends).toEqual(["TransientError", "TransientError", "done"]);
});

it("sits out a short Retry-After in place", async () => {
  mockApp();
  const times: number[] = [];
  mockGitHub()
    .post("/thing")
    .twice()
    .reply(() => (times.push(Date.now()) === 1 ? [429, {}, { "retry-after": "1" }] : [201, {}]));
  const { server, ends } = await running(create);
  await server.idle();
  expect(ends).toEqual(["done"]);
  expect(times[1]).toBeGreaterThanOrEqual(Number(times[0]) + 1000);
});

const exhausted = {
  "x-ratelimit-remaining": "0",
  "x-ratelimit-reset": String(Math.floor(Date.now() / 1000) + 3600),
};

it.each([
  ["a long Retry-After", 403, { "retry-after": "600" }],
  ["a refusal at the primary limit", 403, exhausted],
  ["the last answer before the primary limit", 200, exhausted],
])("holds back the installation after %s, and only that one", async (_, status, headers) => {
  mockApp();
  mockGitHub().get("/thing").reply(status, {}, headers);
  const { server, ends } = await running((api) => read(api).then(() => read(api)));
  await eventually(() => expect(ends).toEqual(["RateLimitError"]));

  mockGitHub().get("/thing").twice().reply(200, {});
  await deliver(server, pullPayload(2));
  const other = { installation: { id: 2 }, repository: { node_id: "R_2", full_name: "o/r" } };
  await deliver(server, pullPayload(1, other));
  await eventually(async () => {
    expect(ends).toEqual(["RateLimitError", "done"]);
    expect(await server.depth()).toMatchObject({ waiting: 2, running: 0, postponed: 0 });
  });
});

it("pauses for longer when a secondary limit with no Retry-After comes again", async () => {
  vi.useFakeTimers({ toFake: ["Date"] });
  onTestFinished(() => void vi.useRealTimers());
  mockApp();
  mockGitHub()
    .get("/thing")
    .twice()
    .reply(403, { message: "You have exceeded a secondary rate limit" });
  const minutes: number[] = [];
  async function work(api: Api) {
    for (const _ of range(2)) {
      const { retryAt } = await read(api).catch((error) => error);
      minutes.push(Math.round((retryAt - Date.now()) / 60_000));
      vi.setSystemTime(retryAt);
    }
  }
  const { ends } = await running(work);
  await eventually(() => expect(ends).toEqual(["done"]));
  expect(minutes).toEqual([1, 2]);
});

it("gives up at once on a repository with SHA-256 ids, and names the cause", async () => {
  mockApp();
  mockGitHub()
    .get("/thing")
    .reply(200, { sha: "a".repeat(64) });
  const { server, ends } = await running((api) => api.read("GET /thing", {}, hasSha));
  await eventually(() =>
    expect(server.logs).toContainEqual(
      expect.objectContaining({
        msg: expect.stringMatching(/^Job dropped/),
        cause: expect.stringContaining("SHA-256"),
      }),
    ),
  );
  expect(ends).toEqual(["Rejection"]);
});

it("sends no write beyond the budget", async () => {
  mockApp();
  let writes = 0;
  mockGitHub()
    .persist()
    .post("/thing")
    .reply(201, () => ({ id: ++writes }));
  async function work(api: Api) {
    for (const _ of range(20)) await create(api);
  }
  const { server, ends } = await running(work, [1], {
    writeLimits: [{ name: "hour", ms: 3_600_000, writes: 8 }],
  });
  await eventually(() => expect(ends).toEqual(["RateLimitError"]));
  expect(writes).toBe(8);
  expect(await server.metrics()).toContain('backporter_writes_remaining{window="hour"} 0');
});

it("keeps the job of a suspended installation, and drops that of a removed one", async () => {
  mockGitHub()
    .post("/app/installations/1/access_tokens")
    .twice()
    .reply(403, { message: "This installation has been suspended" })
    .post("/app/installations/1/access_tokens")
    .times(4)
    .reply(404, { message: "Not Found" })
    .get("/app")
    .reply(200, { id: 12, slug: "backporter" });
  const { server } = await running(read, [1], { retry: { longestPauseMs: 10 } });
  await server.idle();
  expect(server.logs.filter(({ msg }) => String(msg).startsWith("Job"))).toMatchObject([
    { msg: "Job put off: The installation is suspended", failures: 0 },
    { msg: "Job put off: The installation is suspended", failures: 0 },
    ...[1, 2, 3].map((failures) => ({ failures })),
    { msg: "Job dropped: the App is no longer installed" },
  ]);
});
