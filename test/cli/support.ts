import { writeFileSync } from "node:fs";
import { vi } from "vitest";
import { pickCommand } from "../../src/cli/pick.js";
import { statusCommand } from "../../src/cli/status.js";
import { VARIABLE_NAMES } from "../../src/config/environment.js";
import { temporaryFolder } from "../support/git.js";

const COMMANDS = { pick: pickCommand, status: statusCommand };
const PROXIES = ["HTTPS_PROXY", "HTTP_PROXY", "NO_PROXY"].flatMap((name) => [
  name,
  name.toLowerCase(),
]);
const UNSET = [
  "GH_TOKEN",
  "GITHUB_API_URL",
  "GIT_COMMITTER_NAME",
  "GIT_COMMITTER_EMAIL",
  ...VARIABLE_NAMES.filter((name) => /^(SIGNING_|RESOLVER)/.test(name)),
  ...PROXIES,
];

export function tokenEnvironment(sandbox, login = "maintainer") {
  const { GHE_HOST, GHE_PROTOCOL } = sandbox.botEnvironment();
  return { GHE_HOST, GHE_PROTOCOL, GITHUB_TOKEN: sandbox.userToken(login) };
}

/** Runs `pick` or `status` in this process, in a folder of its own, against the sandbox. */
export async function runCommand(sandbox, [name, ...args], env = {}) {
  const home = process.cwd();
  const output = { stdout: "", stderr: "" };
  process.chdir(await temporaryFolder());
  // Whatever a test unsets, the fallback is a closed loopback port and never github.com.
  writeFileSync(".env", "GHE_HOST=127.0.0.1:1\n");
  for (const unset of UNSET) vi.stubEnv(unset, undefined);
  for (const [key, value] of Object.entries({ ...tokenEnvironment(sandbox), ...env })) {
    vi.stubEnv(key, value);
  }
  for (const stream of ["stdout", "stderr"]) {
    vi.spyOn(process[stream], "on").mockReturnThis();
    vi.spyOn(process[stream], "write").mockImplementation((text) => {
      output[stream] += text;
      return true;
    });
  }
  try {
    await COMMANDS[name]().exitOverride().parseAsync(args.map(String), { from: "user" });
    return { code: process.exitCode, ...output };
  } finally {
    process.exitCode = undefined;
    process.chdir(home);
    vi.unstubAllEnvs();
    vi.restoreAllMocks();
  }
}
