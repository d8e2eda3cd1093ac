import { existsSync, mkdirSync, rmdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { forBrowser, startRegistration } from "../../src/app/registration.js";
import { parseEnvironment, parseOptions } from "../../src/config/environment.js";
import { loadVariables } from "../../src/config/environment-file.js";
import { silent, temporaryFolder } from "../queue/support.js";
import { ENVIRONMENT, mockGitHub } from "./support.js";

async function setUp(variables = {}) {
  const envPath = join(temporaryFolder(), ".env");
  const registration = await startRegistration(
    parseOptions({ ...ENVIRONMENT, ...variables }),
    envPath,
    silent,
  );
  onTestFinished(registration.close);
  const { origin, searchParams } = new URL(registration.url);
  const state = searchParams.get("state") ?? "";
  async function visit(path: string, query: Record<string, string>) {
    const response = await fetch(`${origin}${path}?${new URLSearchParams({ state, ...query })}`);
    return { status: response.status, html: await response.text() };
  }
  return { ...registration, envPath, origin, state, visit };
}

function formIn(html: string) {
  const attribute = (pattern: RegExp) =>
    pattern.exec(html)?.[1]?.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code)) ?? "";
  return {
    action: attribute(/action="(.*?)"/),
    manifest: JSON.parse(attribute(/name="manifest" value="(.*?)"/)),
  };
}

function mockConversion() {
  return mockGitHub().post("/app-manifests/abc/conversions").reply(201, {
    id: 34,
    html_url: "http://127.0.0.1:1/github-apps/backporter",
    pem: ENVIRONMENT.PRIVATE_KEY,
    webhook_secret: "made-by-github",
  });
}

it("offers a private App with the least permissions, on loopback", async () => {
  const { visit, origin, state } = await setUp();
  const { html } = await visit("/manifest", {
    address: "https://bot.test",
    organization: " @acme",
  });
  expect(origin).toMatch(/^http:\/\/127\.0\.0\.1:/);
  expect(formIn(html)).toMatchObject({
    action: `http://127.0.0.1:1/organizations/acme/settings/apps/new?state=${state}`,
    manifest: { public: false, url: "https://bot.test", redirect_url: `${origin}/registered` },
  });
  expect(formIn(html).manifest.default_events).toEqual([
    "issue_comment",
    "pull_request",
    "push",
    "merge_group",
  ]);
  expect(formIn(html).manifest.default_permissions).toEqual({
    checks: "write",
    contents: "write",
    issues: "write",
    members: "read",
    merge_queues: "read",
    metadata: "read",
    pull_requests: "write",
    workflows: "write",
  });
});

it.each([
  ["bot.test", "https://bot.test"],
  [" HTTPS://Bot.test/ ", "https://bot.test"],
  ["http://bot.test:8080/api/github/webhooks/", "http://bot.test:8080"],
  ["https://tools.test/backporter", "https://tools.test/backporter"],
])("makes the webhook URL from %j", async (address, base) => {
  const { action, manifest } = formIn((await (await setUp()).visit("/manifest", { address })).html);
  expect(manifest.hook_attributes.url).toBe(`${base}/api/github/webhooks`);
  expect(action).toContain("127.0.0.1:1/settings/apps/new");
});

it("proposes another name each time, since GitHub gives a name to one App only", async () => {
  const { visit } = await setUp();
  const name = async () =>
    formIn((await visit("/manifest", { address: "bot.test" })).html).manifest.name;
  expect(await name()).toMatch(/^Backporter \w{6}$/);
  expect(await name()).not.toBe(await name());
});

it("asks again for what it cannot use, and keeps it as text", async () => {
  const { visit } = await setUp();
  const { status, html } = await visit("/manifest", { address: '"><script>' });
  expect(status).toBe(400);
  expect(html).not.toContain("<script>");
  expect((await visit("/manifest", { address: "bot.test", organization: "a/b" })).status).toBe(400);
});

it("sends webhooks to WEBHOOK_PROXY_URL with no address asked, and saves it", async () => {
  const WEBHOOK_PROXY_URL = "http://127.0.0.1:1/channel";
  const { visit, envPath } = await setUp({ WEBHOOK_PROXY_URL });
  expect((await visit("/", {})).html).not.toContain('name="address"');
  const { manifest } = formIn((await visit("/manifest", {})).html);
  expect(manifest.hook_attributes.url).toBe(WEBHOOK_PROXY_URL);
  expect(manifest.url).not.toContain("channel");

  mockConversion();
  await visit("/registered", { code: "abc" });
  expect(loadVariables(envPath, {})).toMatchObject({ WEBHOOK_PROXY_URL });
});

it("does not take a channel for the server's own address", async () => {
  const { status, html } = await (await setUp()).visit("/manifest", { address: "smee.io/abc" });
  expect([status, html]).toEqual([400, expect.stringContaining("set WEBHOOK_PROXY_URL to it")]);
});

it.each([
  ["http://0.0.0.0:3000", "http://127.0.0.1:3000"],
  ["http://[::]:3000", "http://127.0.0.1:3000"],
  ["http://10.0.0.0:3000", "http://10.0.0.0:3000"],
])("gives a link that a browser can open for %s", (listening, link) => {
  expect(forBrowser(listening)).toBe(link);
});

it("does nothing without the state", async () => {
  const { visit, state, envPath } = await setUp();
  const github = mockConversion();
  for (const path of ["/", "/manifest", "/registered"]) {
    const { status, html } = await visit(path, { state: "0".repeat(32), code: "abc" });
    expect(status).toBe(403);
    expect(html).not.toContain(state);
  }
  expect([github.isDone(), existsSync(envPath)]).toEqual([false, false]);
});

it("saves the credentials, also when the first try to write them fails", async () => {
  const { visit, envPath, done } = await setUp();
  mockConversion();
  mkdirSync(envPath);
  expect((await visit("/registered", { code: "abc" })).html).toContain("reload this page");
  rmdirSync(envPath);
  writeFileSync(envPath, "APP_ID=\nPORT=81\n");

  const { html } = await visit("/registered", { code: "abc" });
  await done;
  expect(html).toContain("/github-apps/backporter/installations/new");
  expect(html).not.toMatch(/made-by-github|PRIVATE KEY/);
  expect(parseEnvironment(loadVariables(envPath, {}))).toMatchObject({
    appId: 34,
    webhookSecret: "made-by-github",
    port: 81,
  });
  expect(statSync(envPath).mode & 0o777).toBe(0o600);
});
