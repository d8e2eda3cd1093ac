import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, it, onTestFinished, vi } from "vitest";
import { registerCommand } from "../../src/cli/register.js";
import { ENVIRONMENT, sandboxForTest } from "../app/support.js";
import { eventually, gate, temporaryFolder } from "../queue/support.js";
import { type ProcessOptions, spawnBackporter, startBotProcess } from "../support/bot-process.js";
import { proxyForTest } from "../support/proxy.js";
import { freePort } from "../support/redis.js";

async function serve(env: Record<string, string>) {
  const bot = await startBotProcess({ env, cwd: temporaryFolder() });
  onTestFinished(async () => void (await bot.kill()));
  return bot;
}

function spawned(args: string[], options: Partial<ProcessOptions> = {}) {
  const child = spawnBackporter(args, { cwd: temporaryFolder(), ...options });
  onTestFinished(async () => void (await child.kill()));
  return child;
}

it.each([
  [
    "no credentials in production",
    { NODE_ENV: "production" },
    /APP_ID is missing.*backporter register/,
  ],
  ["no webhook secret", { ...ENVIRONMENT, WEBHOOK_SECRET: "" }, /WEBHOOK_SECRET is missing/],
  ["no git", { ...ENVIRONMENT, PATH: "/nowhere" }, /Install git/],
])("stops with one line for %s", async (_, env, remedy) => {
  const { code, stdout, stderr } = await spawned(["serve"], { env }).exited;
  expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
  expect(stderr).toMatch(/^backporter: .*\n$/);
  expect(stderr).toMatch(remedy);
});

it("exits with 2 for bad usage, and with 1 when the doctor finds a fault", async () => {
  expect((await spawned(["serve", "--nope"]).exited).code).toBe(2);
  const { code, stdout } = await spawned(["doctor", "--json"]).exited;
  expect({ code, ok: JSON.parse(stdout).ok }).toEqual({ code: 1, ok: false });
});

it("registers an App from any folder, and then serves on the same port, through a proxy", async () => {
  const { env } = await sandboxForTest();
  const cwd = temporaryFolder();
  // Only the proxy leads to the sandbox.
  const proxy = await proxyForTest(env.GHE_HOST);
  writeFileSync(join(cwd, ".env"), `GHE_PROTOCOL=http\nPORT=not-this-one\nHTTP_PROXY=${proxy.url}`);
  const bot = spawned(["serve"], { cwd, env: { GHE_HOST: `127.0.0.1:${await freePort()}` } });
  const [, origin, query] = await bot.printed(/open (http:\S+)\/(\?state=\w+)\n/);
  expect((await fetch(`${origin}/manifest${query}&address=bot.test`)).status).toBe(200);
  expect((await fetch(`${origin}/registered${query}&code=abc`)).status).toBe(200);
  await bot.printed(/Acting as backporter\[bot\]/);
  expect((await fetch(`${origin}/ready`)).status).toBe(200);
});

it("registers in production with the link only, then exits, and does so once", async () => {
  const { env } = await sandboxForTest();
  const cwd = temporaryFolder();
  const { url: HTTP_PROXY } = await proxyForTest(env.GHE_HOST);
  const GHE_HOST = `127.0.0.1:${await freePort()}`;
  const variables = { NODE_ENV: "production", GHE_HOST, GHE_PROTOCOL: "http", HTTP_PROXY };
  const command = spawned(["register"], { cwd, env: variables });
  const [, origin, query] = await command.printed(/open (http:\S+)\/(\?state=\w+)\n/);
  expect((await fetch(`${origin}/registered?code=abc`)).status).toBe(403);
  expect((await fetch(`${origin}/registered${query}&code=abc`)).status).toBe(200);

  const { code, stdout } = await command.exited;
  expect(code).toBe(0);
  expect(stdout).not.toContain(env.WEBHOOK_SECRET);
  expect(readFileSync(join(cwd, ".env"), "utf8")).toContain(env.WEBHOOK_SECRET);

  vi.stubEnv("APP_ID", env.APP_ID);
  onTestFinished(() => void vi.unstubAllEnvs());
  await expect(registerCommand().parseAsync([], { from: "user" })).rejects.toThrow("set already");
});

it("finishes the running backport on SIGTERM, with JSON logs in production", async () => {
  const { sandbox, env, mergeLabelled, backports } = await sandboxForTest();
  const bot = await serve({ ...env, NODE_ENV: "production" });
  const [reached, resume] = [gate(), gate()];
  function run() {
    reached.open();
    return resume.opened;
  }
  sandbox.faults.once("POST /git/commits", { run });
  sandbox.webhooks.target = bot.webhookUrl;
  await mergeLabelled();
  await reached.opened;

  const exited = bot.kill("SIGTERM");
  await bot.printed(/SIGTERM/);
  resume.open();
  const { code, stdout } = await exited;
  expect(code).toBe(0);
  expect(backports()).toHaveLength(1);
  const lines = stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(lines).toContainEqual(
    expect.objectContaining({ msg: "Job done", repository: "acme/app", pull: 1 }),
  );
  expect(readdirSync(join(env.DATA_DIR, "scratch"))).toEqual([]);
});

it("refuses a second process, and resumes a killed one's backport", async () => {
  const { sandbox, env, mergeLabelled, backports } = await sandboxForTest();
  const first = await serve(env);
  const second = await spawned(["serve"], { env }).exited;
  expect(second).toMatchObject({ code: 2, stderr: expect.stringContaining("Another Backporter") });

  sandbox.faults.once("POST /git/refs", { when: "after", run: () => first.kill() });
  sandbox.webhooks.target = first.webhookUrl;
  await mergeLabelled();
  await first.exited;
  expect(backports()).toHaveLength(0);

  await (await serve(env)).idle();
  expect(backports()).toHaveLength(1);
  expect(readdirSync(join(env.DATA_DIR, "scratch"))).toHaveLength(1);
});

it("runs as a plain Probot app, but not with Probot's default secret", async () => {
  const { sandbox, env, mergeLabelled, backports } = await sandboxForTest();
  const script = fileURLToPath(new URL("../app/probot-run.ts", import.meta.url));
  const unsafe = await spawned([], { script, env: { ...env, WEBHOOK_SECRET: "" } }).exited;
  expect(unsafe.stderr).toContain("Set WEBHOOK_SECRET");
  const malformed = await spawned([], { script, env: { ...env, RESOLVER: "wiggle" } }).exited;
  expect(malformed.stderr).toContain("RESOLVER is not valid");

  const PORT = String(await freePort());
  await spawned([], { script, env: { ...env, HOST: "127.0.0.1", PORT } }).printed(/Listening on/);
  sandbox.webhooks.target = `http://127.0.0.1:${PORT}/api/github/webhooks`;
  await mergeLabelled();
  await eventually(() => expect(backports()).toHaveLength(1));
  expect((await fetch(`http://127.0.0.1:${PORT}/ready`)).status).toBe(200);
});
