import { once } from "node:events";
import { existsSync } from "node:fs";
import { connect } from "node:net";
import { describe, expect, it } from "vitest";
import { TransientError } from "../../src/github/errors.js";
import { eventually, gate, redisForTest, temporaryFolder } from "../queue/support.js";
import { skipsRedis } from "../support/redis.js";
import { deliver, ENVIRONMENT, mockApp, pullPayload, serverForTest } from "./support.js";

function recorder() {
  const pulls: number[] = [];
  async function reconcile({ pull }: { pull: number }) {
    pulls.push(pull);
    return ["opened"];
  }
  return { pulls, reconcile };
}

const statusOf = async (url: string) => (await fetch(url)).status;

it("turns a webhook into a pass, with logs that name it and metrics that do not", async () => {
  mockApp();
  const passes: unknown[] = [];
  const server = await serverForTest({
    async reconcile(subject, { bot, lastTry, scratchRoot, enqueue }) {
      passes.push({ ...subject, bot, lastTry, hasScratch: existsSync(scratchRoot) });
      if (subject.pull === 7) await enqueue(8);
      return ["opened", "conflict"];
    },
  });
  expect(await deliver(server, pullPayload(7), { id: "abc" })).toMatchObject({ status: 200 });
  await server.idle();

  const session = { bot: { appId: 12, slug: "backporter" }, lastTry: false, hasScratch: true };
  expect(passes).toEqual([7, 8].map((pull) => ({ repositoryId: "R_1", pull, ...session })));
  const fields = { delivery: "abc", repository: "acme/private-name", pull: 7 };
  expect(server.logs).toContainEqual(expect.objectContaining({ msg: "Job done", ...fields }));
  const metrics = await server.metrics();
  expect(metrics).toContain('backporter_outcomes_total{kind="conflict"} 2');
  expect(metrics).toContain("backporter_latency_seconds_count 2");
  expect(metrics).toContain('backporter_writes_remaining{window="hour"} 500');
  expect(metrics).not.toMatch(/acme|private-name|R_1/);
});

it("starts and stores webhooks while GitHub is down, and runs them after a restart", async () => {
  const { pulls, reconcile } = recorder();
  const variables = { DATA_DIR: temporaryFolder() };
  const first = await serverForTest({ reconcile, graceMs: 60_000 }, variables);
  expect(await statusOf(`${first.url}/ready`)).toBe(200);
  expect(await deliver(first, pullPayload(7))).toMatchObject({ status: 200 });
  await first.stop();
  expect(pulls).toEqual([]);

  mockApp();
  await (await serverForTest({ reconcile }, variables)).idle();
  expect(pulls).toEqual([7]);
});

it("asks for an explanation when the attempts run out, and goes on if that fails", async () => {
  mockApp();
  const lastTries: boolean[] = [];
  const server = await serverForTest({
    retry: { attempts: 3 },
    async reconcile(_, { lastTry }) {
      if (lastTries.push(lastTry) < 5) throw new TransientError("GitHub answered 502");
      return [];
    },
  });
  await deliver(server, pullPayload(7));
  await server.idle();
  expect(lastTries).toEqual([false, false, true, true, true]);
});

it("refuses what is not a signed, whole payload, and logs none of it", async () => {
  mockApp();
  const { pulls, reconcile } = recorder();
  const server = await serverForTest({ reconcile });
  expect([
    await deliver(server, pullPayload(7), { secret: "development" }),
    await deliver(server, "{"),
    await deliver(server, pullPayload(7, { installation: undefined })),
  ]).toEqual([
    { status: 400, text: expect.stringContaining("WEBHOOK_SECRET") },
    { status: 400, text: expect.stringContaining("not JSON") },
    { status: 400, text: expect.stringContaining("lacks a field") },
  ]);
  expect((await fetch(server.webhookUrl, { method: "POST", body: "{}" })).status).toBe(400);
  expect(await statusOf(server.webhookUrl)).toBe(405);
  await server.idle();
  expect(pulls).toEqual([]);
  expect(JSON.stringify(server.logs)).not.toMatch(/private-name|the-webhook-secret/);
});

it.each([
  ["by its length, unsent", "content-length: 26214401", ""],
  ["in chunks, before its end", "transfer-encoding: chunked", `2000000\r\n${"x".repeat(26 << 20)}`],
])("refuses a payload over 25 MB %s", async (_, header, body) => {
  const server = await serverForTest(recorder());
  const socket = connect(server.port, "127.0.0.1");
  const github = ["x-github-event: ping", "x-github-delivery: 1", "x-hub-signature-256: sha256=0"];
  socket.write(
    ["POST /api/github/webhooks HTTP/1.1", "host: bot", header, ...github, "", body].join("\r\n"),
  );
  expect(String(await once(socket, "data"))).toMatch(/^HTTP\/1.1 413/);
  socket.destroy();
});

it("drains: it turns unready, still stores webhooks, and waits for the running job", async () => {
  mockApp();
  const variables = { DATA_DIR: temporaryFolder() };
  const [running, finish] = [gate(), gate()];
  async function slow() {
    running.open();
    await finish.opened;
    return [];
  }
  const first = await serverForTest({ reconcile: slow, graceMs: 60_000 }, variables);
  await deliver(first, pullPayload(1));
  await running.opened;
  const stopped = first.stop();
  expect(await statusOf(`${first.url}/ready`)).toBe(503);
  expect(await (await fetch(`${first.url}/ping`)).text()).toBe("PONG");
  expect(await deliver(first, pullPayload(2))).toMatchObject({ status: 200 });
  finish.open();
  await stopped;

  const { pulls, reconcile } = recorder();
  await (await serverForTest({ reconcile }, variables)).idle();
  expect(pulls).toEqual([2]);
});

it("names the remedy for a port in use, and lets go of the queue", async () => {
  const { port } = await serverForTest(recorder());
  const DATA_DIR = temporaryFolder();
  await expect(serverForTest({}, { DATA_DIR, PORT: String(port) })).rejects.toThrow(/Set PORT/);
  await serverForTest({}, { DATA_DIR, PORT: ENVIRONMENT.PORT });
});

describe.skipIf(skipsRedis("the server's tests on Redis"))("on Redis", () => {
  it.each([
    ["gone", "kill", "restart"],
    ["frozen", "freeze", "thaw"],
  ] as const)("answers 503 while Redis is %s, and works again after", async (_, harm, mend) => {
    mockApp();
    const redis = await redisForTest();
    const { pulls, reconcile } = recorder();
    const server = await serverForTest({ reconcile, lockMs: 1000 }, { REDIS_URL: redis.url });
    expect(await statusOf(`${server.url}/ready`)).toBe(200);

    await redis[harm]();
    expect(
      await Promise.all([
        deliver(server, pullPayload(1)).then(({ status }) => status),
        statusOf(`${server.url}/ready`),
        statusOf(`${server.url}/ping`),
        server.metrics(),
      ]),
    ).toEqual([503, 503, 200, expect.stringContaining("backporter_queue_up 0")]);

    await redis[mend]();
    expect(await deliver(server, pullPayload(2))).toMatchObject({ status: 200 });
    await eventually(() => expect(pulls).toContain(2));
  });
});
