import { generateKeyPairSync, randomUUID } from "node:crypto";
import { Webhooks } from "@octokit/webhooks";
import { pino } from "pino";
import { onTestFinished } from "vitest";
import { parseEnvironment, type ServerOverrides, startServer } from "../../src/app/index.js";
import { Sandbox, type SandboxOptions } from "../../src/tools/sandbox/index.js";
import { temporaryFolder } from "../queue/support.js";
import { intercept } from "../support/intercept.js";

/** Nothing listens on this GitHub: what nock does not answer fails. */
export const ENVIRONMENT = {
  APP_ID: "12",
  PRIVATE_KEY: generateKeyPairSync("rsa", { modulusLength: 2048 })
    .privateKey.export({ format: "pem", type: "pkcs1" })
    .toString(),
  WEBHOOK_SECRET: "the-webhook-secret",
  GHE_HOST: "127.0.0.1:1",
  GHE_PROTOCOL: "http",
  PORT: "0",
};

export function mockGitHub() {
  return intercept("http://127.0.0.1:1/api/v3");
}

/** The App's own routes, with tokens named `token-1`, `token-2` and so on. */
export function mockApp() {
  const issued: string[] = [];
  mockGitHub()
    .persist()
    .get("/app")
    .reply(200, { id: 12, slug: "backporter" })
    .post(/\/app\/installations\/\d+\/access_tokens/)
    .reply(201, () => {
      issued.push(`token-${issued.length + 1}`);
      return { token: issued.at(-1), permissions: { contents: "write" } };
    });
  return issued;
}

export async function serverForTest(overrides: ServerOverrides, variables = {}) {
  const logs: Record<string, unknown>[] = [];
  const log = pino({}, { write: (line) => void logs.push(JSON.parse(line)) });
  const settings = parseEnvironment({ ...ENVIRONMENT, DATA_DIR: temporaryFolder(), ...variables });
  const retry = { firstPauseMs: 5, ...overrides.retry };
  const server = await startServer(settings, { log, graceMs: 1000, ...overrides, retry });
  onTestFinished(server.stop);
  const metrics = async () => (await fetch(`${server.url}/metrics`)).text();
  return { ...server, logs, metrics };
}

export function pullPayload(pull: number, more = {}) {
  return {
    action: "labeled",
    installation: { id: 1 },
    repository: { node_id: "R_1", full_name: "acme/private-name" },
    sender: { login: "maintainer" },
    pull_request: { number: pull },
    ...more,
  };
}

export async function deliver(
  to: { webhookUrl: string },
  payload: object | string,
  { id = String(randomUUID()), secret = ENVIRONMENT.WEBHOOK_SECRET } = {},
) {
  const body = typeof payload === "string" ? payload : JSON.stringify(payload);
  const response = await fetch(to.webhookUrl, {
    method: "POST",
    body,
    headers: {
      "content-type": "application/json",
      "x-github-event": "pull_request",
      "x-github-delivery": id,
      "x-hub-signature-256": await new Webhooks({ secret }).sign(body),
    },
  });
  return { status: response.status, text: await response.text() };
}

/** A sandbox with one repository, whose `mergeLabelled` merges a change that is wanted on v1. */
export async function sandboxForTest(options: SandboxOptions = {}) {
  const sandbox = await Sandbox.start(options);
  onTestFinished(() => sandbox.close());
  const repo = await sandbox.createRepository({ owner: "acme", name: "app" });
  await repo.setBranch("v1", await repo.commit({ files: { "README.md": "Hello\n" } }));
  return {
    sandbox,
    env: { ...sandbox.botEnvironment(), DATA_DIR: temporaryFolder() },
    async mergeLabelled() {
      const pull = await repo.openPull({
        files: { [`${randomUUID()}.txt`]: "Fix\n" },
        labels: ["backport v1"],
      });
      await pull.merge();
      await sandbox.webhooks.settled();
      return pull;
    },
    backports: () => repo.pulls.filter(({ base }) => base === "v1"),
  };
}
