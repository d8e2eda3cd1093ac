import { execFileSync } from "node:child_process";
import { mkdir, readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { spawnBackporter } from "../support/bot-process.js";
import { temporaryFolder } from "../support/git.js";

it("prints variables with which the suggested commands work, until Ctrl-C", async () => {
  const cwd = await temporaryFolder();
  const TMPDIR = join(cwd, "it's temporary");
  await mkdir(TMPDIR);
  const demo = spawnBackporter(["demo", "--serve"], {
    cwd,
    env: { TMPDIR, TSX_DISABLE_CACHE: "1" },
  });
  onTestFinished(async () => void (await demo.kill()));
  await demo.printed(/backporter action\n/);

  const script = `${demo.output.stdout}"$0" -p 'JSON.stringify(process.env)'`;
  const options = { env: { PATH: process.env.PATH }, encoding: "utf8" } as const;
  const env = JSON.parse(execFileSync("sh", ["-c", script, process.execPath], options));
  const event = JSON.parse(await readFile(env.GITHUB_EVENT_PATH, "utf8"));
  expect(event).not.toHaveProperty("installation");
  expect(event.pull_request).toMatchObject({
    merged: true,
    labels: [{ name: "backport v0.6" }, { name: "backport v0.5" }],
  });
  const query = `{ repository(owner: "example", name: "client") { id } }`;
  const answer = await fetch(env.GITHUB_GRAPHQL_URL, {
    method: "POST",
    headers: { authorization: `token ${env.GITHUB_TOKEN}` },
    body: JSON.stringify({ query }),
  });
  expect((await answer.json()).data.repository.id).toBe(event.repository.node_id);

  const shown = { doctor: /GitHub accepts the key/, status: /v0\.5-branch/, pick: /opened/ };
  for (const [name, stdout] of Object.entries(shown)) {
    const [line] = await demo.printed(new RegExp(`(?<=backporter )${name}.*`));
    expect(await spawnBackporter(line.split(" "), { cwd, env }).exited).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(stdout),
    });
  }
  expect(await demo.kill("SIGINT")).toMatchObject({ code: 130, stderr: "" });
  expect(await readdir(TMPDIR)).toEqual([]);
});
