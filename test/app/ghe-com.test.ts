import { join } from "node:path";
import nock from "nock";
import { Probot } from "probot";
import { afterEach, beforeEach, expect, it, onTestFinished } from "vitest";
import { z } from "zod";
import { GitHubApp } from "../../src/app/github-app.js";
import { startRegistration } from "../../src/app/registration.js";
import { parseOptions } from "../../src/config/environment.js";
import { runCommand } from "../cli/support.js";
import { silent, temporaryFolder } from "../queue/support.js";
import { deliver, ENVIRONMENT, pullPayload, serverForTest } from "./support.js";

const GHE_HOST = "acme.ghe.com";
const mockApi = () => nock("https://api.acme.ghe.com");
const mockToken = () =>
  mockApi().post("/app/installations/1/access_tokens").reply(201, { token: "the-token" });

// Whatever is not mocked fails here, and never leaves this machine.
beforeEach(() => {
  if (!nock.isActive()) nock.activate();
  nock.disableNetConnect();
  nock.enableNetConnect("127.0.0.1");
});

afterEach(() => {
  const pending = nock.pendingMocks();
  nock.cleanAll();
  expect(pending).toEqual([]);
});

it("has the server use the API's own host, for tokens, REST and GraphQL", async () => {
  mockToken().get("/app").reply(200, { id: 12, slug: "backporter" });
  mockApi().get("/thing").reply(200, {}).post("/graphql").reply(200, { data: {} });
  const reconcile = async (_, { api }) => {
    await api.read("GET /thing", {}, z.unknown());
    await api.query("query { a }", {}, z.unknown());
    return [];
  };
  const server = await serverForTest(
    { reconcile, retry: { keepMs: 0, attempts: 1 } },
    { GHE_HOST },
  );
  await deliver(server, pullPayload(1));
  await server.idle();
});

it("corrects the address that a host's Probot makes of GHE_HOST", async () => {
  mockToken();
  const baseUrl = `https://${GHE_HOST}/api/v3`;
  const probot = new Probot({
    appId: 12,
    privateKey: ENVIRONMENT.PRIVATE_KEY,
    baseUrl,
    log: silent,
  });
  expect(await (await GitHubApp.of(probot)).token(1)).toBe("the-token");
});

it("registers on the web host, and fetches the credentials from the API's", async () => {
  const options = parseOptions({ GHE_HOST, PORT: "0" });
  const { url, close } = await startRegistration(options, join(temporaryFolder(), ".env"), silent);
  onTestFinished(close);
  const { origin, search } = new URL(url);
  const form = await fetch(`${origin}/manifest${search}&address=bot.test`);
  expect(await form.text()).toContain('action="https://acme.ghe.com/settings/apps/new');

  const app = { id: 1, html_url: "https://acme.ghe.com/apps/b", pem: "key", webhook_secret: "s" };
  mockApi().post("/app-manifests/abc/conversions").reply(201, app);
  expect((await fetch(`${origin}/registered${search}&code=abc`)).status).toBe(200);
});

it("lets a command take a repository's web URL", async () => {
  mockApi().post("/graphql").reply(401, { message: "Bad credentials" });
  const gitHub = { botEnvironment: () => ({ GHE_HOST }), userToken: () => "the-token" };
  const { stderr } = await runCommand(gitHub, ["status", "https://acme.ghe.com/acme/app"]);
  expect(stderr).toContain("https://api.acme.ghe.com does not accept the token");
});
