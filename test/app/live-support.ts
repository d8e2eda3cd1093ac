import { once } from "node:events";
import { createServer } from "node:http";
import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { diagnose } from "../../src/app/doctor.js";
import { checkLive } from "../../src/tools/live-doctor/run.js";
import { Sandbox } from "../../src/tools/sandbox/index.js";
import { temporaryFolder } from "../queue/support.js";
import { watchSchemas } from "../support/schemas.js";

/** One sandbox for a file of live checks. Every test ends with a check of schemas. */
export function useSandbox() {
  const world = { sandbox: undefined, scratch, webhookStatus: 200 };
  const receiver = createServer((request, response) => {
    request.resume().on("end", () => response.writeHead(world.webhookStatus).end());
  });
  let violations = [];
  let count = 0;

  beforeAll(async () => {
    world.sandbox = await Sandbox.start();
    violations = watchSchemas(world.sandbox);
    await once(receiver.listen(0, "127.0.0.1"), "listening");
  });
  afterEach(() => {
    world.sandbox.faults.clear();
    world.sandbox.webhooks.target = undefined;
    expect(violations.splice(0)).toEqual([]);
  });
  afterAll(async () => {
    await world.sandbox.close();
    receiver.close();
  });

  /** A repository in use, on a GitHub where every assumption holds. */
  async function scratch({ files = {}, settings = {} } = {}) {
    const { sandbox } = world;
    const owner = `team-${++count}`;
    const repo = await sandbox.createRepository({ owner, name: "scratch", settings });
    await repo.setBranch("v1", await repo.commit({ files: { "README.md": "Hello\n", ...files } }));
    await repo.setBranch("backporter-doctor", "main");
    await repo.setBranch("backporter-doctor-00000000/base", "main");
    const theirs = await repo.openPull({ files: { "a.txt": "a\n" }, labels: ["bug"] });
    sandbox.faults.commitOffsetsKept = true;
    sandbox.requests.clear();
    sandbox.webhooks.target = `http://127.0.0.1:${receiver.address().port}`;
    world.webhookStatus = 200;

    const state = () => ({
      branches: repo.branches().map((name) => [name, repo.branch(name)]),
      labels: [...repo.labels.keys()],
      open: repo.pulls.filter(({ state }) => state === "open").map(({ number }) => number),
      theirs: [theirs.labels.length, theirs.comments.length, theirs.timeline.length],
      checkRuns: repo.checkRuns.filter(({ name }) => name !== "Backporter doctor").length,
    });
    const before = state();
    const env = { ...sandbox.botEnvironment(), DATA_DIR: temporaryFolder() };
    return {
      repo,
      env,
      expectUnchanged: () => expect(state()).toEqual(before),
      /** The findings that follow the ordinary ones. */
      async run(options = {}) {
        const findings = await diagnose(
          () => env,
          (app, setup) =>
            checkLive(app, setup, {
              repository: { owner, repo: repo.name },
              confirm: async () => true,
              firstPauseMs: 2,
              ...options,
            }),
        );
        return findings.slice(findings.findIndex(({ check }) => check === "deliveries") + 1);
      },
    };
  }

  return world;
}

export function problemsIn(findings) {
  return findings
    .filter(({ status }) => status !== "ok")
    .map(({ status, check, message }) => `${status} ${check}: ${message}`);
}
