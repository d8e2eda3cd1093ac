import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { createNodeMiddleware, Webhooks } from "@octokit/webhooks";
import { expect, it, onTestFinished } from "vitest";
import type { SandboxOptions } from "../../src/tools/sandbox/index.js";
import { at, jwt, setup } from "./setup.js";

async function withReceiver(options?: SandboxOptions) {
  const scene = await setup(options);
  const received: string[] = [];
  const verifier = new Webhooks({ secret: scene.sandbox.app.webhookSecret });
  verifier.on(["pull_request", "issue_comment"], ({ payload }) => {
    received.push(`${payload.action} by ${payload.sender?.login}`);
  });
  const server = createServer(createNodeMiddleware(verifier)).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close());
  const { port } = server.address() as AddressInfo;
  scene.sandbox.webhooks.target = `http://127.0.0.1:${port}/api/github/webhooks`;
  return { ...scene, received, webhooks: scene.sandbox.webhooks };
}

it.each([false, true])("sends every event, signed (omitting: %s)", async (omitMergeCommitSha) => {
  const { repo, bot, received, webhooks } = await withReceiver({ omitMergeCommitSha });
  webhooks.hold();
  const pull = await repo.openPull({
    files: { x: "x" },
    draft: true,
    fromFork: true,
    labels: ["a"],
  });
  pull.markReady();
  pull.unlabel("a");
  pull.edit({ title: "New", body: "Text" });
  await pull.push({ files: { y: "y" } });
  pull.lock();
  pull.unlock();
  pull.close();
  await pull.reopen();
  const { data } = await bot.issues.createComment({ ...at, issue_number: 1, body: "a" });
  pull.editComment(data.id, "b");
  const sha = await pull.merge();
  const closed = JSON.parse(
    webhooks.held.findLast(({ action }) => action === "closed")?.body ?? "",
  ).pull_request;
  await webhooks.release();

  expect([closed.merged, closed.merge_commit_sha]).toEqual([
    true,
    omitMergeCommitSha ? undefined : sha,
  ]);
  expect(received).toEqual([
    "opened by contributor",
    ...["labeled", "ready_for_review", "unlabeled", "edited"].map(
      (each) => `${each} by maintainer`,
    ),
    "synchronize by contributor",
    ...["locked", "unlocked", "closed", "reopened"].map((each) => `${each} by maintainer`),
    "created by backporter[bot]",
    "edited by backporter[bot]",
    "closed by maintainer",
  ]);
});

it("logs a dropped delivery as failed, and redelivers it on request", async () => {
  const { sandbox, repo, client, received, webhooks } = await withReceiver();
  webhooks.hold();
  await repo.openPull({ files: { x: "x" }, labels: ["a"], fromFork: true });
  await webhooks.release((held) => [...held.slice(1), ...held.slice(1)]);
  expect(received).toEqual(["labeled by maintainer", "labeled by maintainer"]);

  const app = client(jwt(sandbox));
  const log = await app.paginate(app.apps.listWebhookDeliveries, { per_page: 2 });
  expect(log.map(({ status }) => status)).toEqual(["OK", "OK", "timed out"]);
  const delivery_id = log[2]?.id ?? 0;
  expect(delivery_id).toBeGreaterThan(Number.MAX_SAFE_INTEGER);
  const { data } = await app.apps.getWebhookDelivery({ delivery_id });
  expect(data.request.payload).toMatchObject({ action: "opened" });
  await app.apps.redeliverWebhookDelivery({ delivery_id });
  await webhooks.settled();
  expect(webhooks.deliveries.at(-1)).toMatchObject({
    guid: data.guid,
    redelivery: true,
    status: "OK",
  });
  expect((await app.apps.getWebhookConfigForApp()).data.url).toBe(webhooks.target);

  sandbox.advanceClock(4 * 24 * 3_600_000);
  expect((await app.apps.listWebhookDeliveries()).data).toEqual([]);
});

it("tries a refused delivery once, and sends nothing for a suspended installation", async () => {
  const { sandbox, repo, webhooks } = await withReceiver();
  webhooks.target = () => `${sandbox.url}/nowhere`;
  sandbox.requests.observers.length = 0;
  const pull = await repo.openPull({ files: { x: "x" }, fromFork: true });
  repo.installation.suspend();
  pull.close();
  await webhooks.settled();
  expect(webhooks.deliveries).toMatchObject([{ status: "Invalid HTTP Response: 404" }]);
});
