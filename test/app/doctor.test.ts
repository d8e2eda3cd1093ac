import { Redis } from "ioredis";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { diagnose } from "../../src/app/doctor.js";
import { redisForTest, temporaryFolder } from "../queue/support.js";
import { skipsRedis } from "../support/redis.js";
import { ENVIRONMENT, sandboxForTest, serverForTest } from "./support.js";

const idle = { reconcile: async () => [] };

async function problems(variables: Record<string, string>) {
  const findings = await diagnose(() => variables);
  return findings
    .filter(({ status }) => status !== "ok")
    .map(({ status, check, message }) => `${status} ${check}: ${message}`);
}

const like = (...patterns: RegExp[]) => patterns.map((pattern) => expect.stringMatching(pattern));

it("finds nothing wrong beside a healthy server", async () => {
  const { sandbox, env, mergeLabelled } = await sandboxForTest();
  sandbox.webhooks.target = (await serverForTest(idle, env)).webhookUrl;
  await mergeLabelled();
  const findings = await diagnose(() => env);
  expect(findings.map(({ status, check }) => `${status} ${check}`).join()).toBe(
    "ok git,ok settings,ok queue,ok credentials,ok permissions,ok events,ok installations,ok deliveries",
  );
});

it("fails for what is required, and warns of what is optional", async () => {
  const permissions = {
    contents: "read",
    issues: "write",
    metadata: "read",
    members: "read",
    pull_requests: "write",
    workflows: "write",
  } as const;
  const { sandbox, env } = await sandboxForTest({ app: { permissions, events: ["pull_request"] } });
  sandbox.installation("acme").setPermissions({ workflows: undefined });
  expect(await problems(env)).toEqual(
    like(
      /^fail permissions: .*"contents: write"/,
      /^warn permissions: .*no check runs.*"checks: write"/,
      /^warn permissions: .*merge queue.*"merge_queues: read"/,
      /^fail events: Subscribe to issue_comment /,
      /^warn installations: .*not approved workflows/,
      /^warn deliveries: There are none yet/,
    ),
  );
});

it("tells an App without the push event what to add", async () => {
  const { env } = await sandboxForTest({
    app: { events: ["issue_comment", "merge_group", "pull_request"] },
  });
  expect(await problems(env)).toEqual(
    like(/^warn events: A direct push.* Subscribe to push under/, /^warn deliveries/),
  );
});

it("tells a wrong secret from a wrong URL", async () => {
  const { sandbox, env, mergeLabelled } = await sandboxForTest();
  const server = await serverForTest(idle, { ...env, WEBHOOK_SECRET: "another" });
  sandbox.webhooks.target = server.webhookUrl;
  await mergeLabelled();
  expect(await problems(env)).toEqual(like(/^fail deliveries: .*WEBHOOK_SECRET/));
  sandbox.webhooks.target = server.url;
  await mergeLabelled();
  expect(await problems(env)).toEqual(like(/^fail deliveries: .*\/api\/github\/webhooks/));
});

it("names the remedy for another App's key, a GitHub out of reach and a bad setting", async () => {
  const { env } = await sandboxForTest();
  const { PRIVATE_KEY, GHE_HOST } = ENVIRONMENT;
  expect(await problems({ ...env, PRIVATE_KEY })).toEqual(like(/^fail credentials: .*same App/));
  expect(await problems({ ...env, GHE_HOST })).toEqual(like(/^fail credentials: .*GHE_HOST/));
  expect(await problems({ ...env, PORT: "web" })).toEqual(like(/^fail settings: PORT /));
});

it("points to registration when nothing is set", async () => {
  expect(await problems({ DATA_DIR: temporaryFolder() })).toEqual(
    like(/^fail credentials: .*`backporter register`/),
  );
});

it("warns of a webhook proxy, and does not show its channel", async () => {
  const variables = {
    DATA_DIR: temporaryFolder(),
    WEBHOOK_PROXY_URL: "http://127.0.0.1:1/hunter2",
  };
  expect((await problems(variables))[0]).toMatch(/^warn settings: (?!.*hunter2).*are lost/);
});

describe.skipIf(skipsRedis("the doctor's test on Redis"))("on Redis", () => {
  it("warns without persistence, and fails without an answer", async () => {
    const { env } = await sandboxForTest();
    const redis = await redisForTest({ durable: false });
    const variables = { ...env, REDIS_URL: redis.url };
    expect((await problems(variables))[0]).toMatch(/^warn queue: .*--appendonly yes/);
    await redis.kill();
    expect((await problems(variables))[0]).toMatch(/^fail queue: .*ECONNREFUSED.*REDIS_URL/);
  });

  it("refuses a version that is too old, and so does the server", async () => {
    const { env } = await sandboxForTest();
    const variables = { ...env, REDIS_URL: (await redisForTest()).url };
    const { info } = Redis.prototype;
    const spy = vi.spyOn(Redis.prototype, "info").mockImplementation(async function (...args) {
      return (await info.apply(this, args)).replace(/redis_version:\S+/, "redis_version:4.0.14");
    });
    onTestFinished(() => spy.mockRestore());
    const tooOld = "Redis 4.0.14 is too old. Point REDIS_URL at version 5 or newer.";
    expect((await problems(variables))[0]).toBe(`fail queue: ${tooOld}`);
    await expect(serverForTest(idle, variables)).rejects.toThrow(tooOld);
  });
});
