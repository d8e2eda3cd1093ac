import { execFileSync } from "node:child_process";
import { createSign } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Octokit } from "@octokit/rest";
import { expect, onTestFinished } from "vitest";
import { Sandbox, type SandboxOptions } from "../../src/tools/sandbox/index.js";
import { watchSchemas } from "../support/schemas.js";

export const at = { owner: "acme", repo: "widget" };

const quiet = { debug() {}, info() {}, warn() {}, error() {} };

export function git(directory: string, ...args: string[]) {
  const identity = ["-c", "user.name=maintainer", "-c", "user.email=maintainer@example.com"];
  const env = { PATH: process.env.PATH, GIT_CONFIG_NOSYSTEM: "1", GIT_CONFIG_GLOBAL: "/dev/null" };
  const options = { env, encoding: "utf8", stdio: "pipe" } as const;
  return execFileSync("git", [...identity, "-C", directory, ...args], options).trimEnd();
}

export function clone(gitDir: string) {
  const directory = mkdtempSync(join(tmpdir(), "sandbox-clone-"));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  git(directory, "clone", gitDir, ".");
  return directory;
}

export function jwt(sandbox: Sandbox, claims = {}) {
  const now = Math.floor(Date.now() / 1000);
  const signed = [
    { alg: "RS256" },
    { iss: sandbox.app.id, iat: now - 60, exp: now + 500, ...claims },
  ]
    .map((part) => Buffer.from(JSON.stringify(part)).toString("base64url"))
    .join(".");
  return `${signed}.${createSign("sha256").update(signed).sign(sandbox.app.privateKey, "base64url")}`;
}

/** A repository with one commit. The test fails if anything breaks GitHub's schemas. */
export async function setup(options: SandboxOptions = {}) {
  const sandbox = await Sandbox.start(options);
  const violations = watchSchemas(sandbox);
  onTestFinished(async () => {
    await sandbox.close();
    expect(violations).toEqual([]);
  });
  const repo = await sandbox.createRepository({ owner: at.owner, name: at.repo });
  const root = await repo.commit({
    files: { "README.md": "one\ntwo\nthree\n", "src/a.txt": "a\n", "src/b.txt": "b\n" },
    message: "Start",
  });
  const client = (auth = sandbox.installationToken(at.owner)) =>
    new Octokit({ auth, baseUrl: sandbox.apiUrl, log: quiet });
  const bot = client();
  const treeOf = (revision: string) => git(repo.gitDir, "rev-parse", `${revision}^{tree}`);

  /** Asks for fields of the repository, and returns them beside any errors. */
  const ask = async (fields: string, octokit = bot) => {
    const query = `{ repository(owner: "acme", name: "widget") { ${fields} } }`;
    const { data } = await octokit.request(`POST ${sandbox.url}/api/graphql`, { query });
    return { ...data.data?.repository, errors: data.errors };
  };
  return { sandbox, repo, root, bot, client, ask, treeOf, violations };
}

/** The status and the whole text of a refusal. */
export function refusal(request: Promise<unknown>) {
  return request.then(
    () => "accepted",
    (error) => `${error.status} ${JSON.stringify(error.response?.data ?? error.message)}`,
  );
}
