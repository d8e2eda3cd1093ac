import { getGlobalDispatcher, setGlobalDispatcher } from "undici";
import { afterEach, expect, it } from "vitest";
import { diagnose } from "../../src/app/doctor.js";
import type { Sandbox } from "../../src/tools/sandbox/index.js";
import { runCommand } from "../cli/support.js";
import { temporaryFolder } from "../queue/support.js";
import { setup } from "../sandbox/setup.js";
import { proxyForTest } from "../support/proxy.js";
import { freePort } from "../support/redis.js";

const direct = getGlobalDispatcher();
afterEach(() => setGlobalDispatcher(direct));

/** Nothing listens here, so only a proxy can lead to the sandbox. */
const GHE_HOST = `127.0.0.1:${await freePort()}`;

async function credentialsFinding(sandbox: Sandbox, variables: object) {
  const all = { ...sandbox.botEnvironment(), DATA_DIR: temporaryFolder(), ...variables };
  return (await diagnose(() => all)).find(({ check }) => check === "credentials");
}

it("takes the doctor and the token's commands to GitHub", async () => {
  const { sandbox } = await setup();
  const { url } = await proxyForTest(new URL(sandbox.url).host);
  const finding = await credentialsFinding(sandbox, { GHE_HOST, HTTP_PROXY: url });
  expect(finding?.status).toBe("ok");

  setGlobalDispatcher(direct);
  const status = await runCommand(sandbox, ["status", "acme/widget"], {
    GHE_HOST,
    http_proxy: url,
  });
  expect(status).toMatchObject({ code: 0 });
});

it("is passed by for the hosts in NO_PROXY", async () => {
  const { sandbox } = await setup();
  const { url, tunnels } = await proxyForTest();
  const variables = { HTTP_PROXY: url, NO_PROXY: "other.test, 127.0.0.1" };
  expect((await credentialsFinding(sandbox, variables))?.status).toBe("ok");
  expect(tunnels).toEqual([]);
});

it("gets its password for HTTPS, and is named without it when it refuses", async () => {
  const { sandbox } = await setup();
  const { host, tunnels } = await proxyForTest();
  const HTTPS_PROXY = `http://me:hunter2%40@${host}`;
  const finding = await credentialsFinding(sandbox, {
    GHE_HOST,
    GHE_PROTOCOL: "https",
    HTTPS_PROXY,
  });
  expect(tunnels[0]).toEqual({ to: GHE_HOST, authorization: `Basic ${btoa("me:hunter2@")}` });
  expect(finding?.message).toContain(`The proxy ${host} is set: check HTTPS_PROXY`);
  expect(finding?.message).toContain("407");
  expect(finding?.message).not.toContain("hunter2");
});
