import { mkdir, mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pino } from "pino";
import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { parseEnvironment, startServer } from "../../src/app/index.js";
import { readMarker } from "../../src/state/marker.js";
import { STATUS_MARKER } from "../../src/state/status.js";
import { Sandbox } from "../../src/tools/sandbox/index.js";
import { watchSchemas } from "./schemas.js";

export const BOT = "backporter[bot]";

/** Numbered lines, far enough apart to merge. `changes` replaces some, by number. */
export function lines(changes = {}, count = 20, word = "line") {
  const line = (number) => (number in changes ? changes[number] : `${word} number ${number}`);
  return Array.from({ length: count }, (_, index) => `${line(index + 1)}\n`).join("");
}

/** The real bot against a sandbox, for one test file. Every test ends with a check of schemas. */
export function useBot({ env = {}, tuning = {}, sandbox: options = {} } = {}) {
  const world = {
    sandbox: undefined,
    server: undefined,
    logs: [],
    settled,
    project,
    restart,
    after,
    unheard,
  };
  let violations = [];
  let dataDir = "";
  let projects = 0;
  let giveUp = (_) => {};
  // A job that can neither work nor explain itself would be retried until the test times out.
  const stuck = new Promise((_, reject) => {
    giveUp = reject;
  });
  stuck.catch(() => {});

  function record(line) {
    const log = JSON.parse(line);
    world.logs.push(log);
    if (log.failures > 14) giveUp(new Error(log.stack ?? log.msg));
  }

  beforeAll(async () => {
    dataDir = await mkdtemp(join(tmpdir(), "backporter-test-"));
    world.sandbox = await Sandbox.start(options);
    violations = watchSchemas(world.sandbox);
    await start();
  });

  async function start() {
    const settings = parseEnvironment({
      ...world.sandbox.botEnvironment(),
      ...{ PORT: "0", DATA_DIR: dataDir, WRITES_PER_MINUTE: "0", WRITES_PER_HOUR: "0", ...env },
    });
    const log = pino({ level: "info" }, { write: record });
    world.server = await startServer(settings, {
      log,
      retry: { firstPauseMs: 5, longestPauseMs: 50 },
      ...tuning,
    });
    world.sandbox.webhooks.target = world.server.webhookUrl;
  }

  /** With `prepare`, the bot starts on a new, empty folder, which that may fill. */
  async function restart(prepare = undefined) {
    await world.server.stop();
    if (prepare) {
      await rm(dataDir, { recursive: true });
      await mkdir(dataDir);
      await prepare(dataDir);
    }
    await start();
  }

  /** Gives the action's result once the bot has answered it. */
  async function after(action) {
    const result = await action;
    await settled();
    return result;
  }

  /** What happens in here sends no webhook, as before the App was installed. */
  async function unheard(happen) {
    world.sandbox.webhooks.target = undefined;
    try {
      return await happen();
    } finally {
      world.sandbox.webhooks.target = world.server.webhookUrl;
    }
  }

  afterEach(async () => {
    world.sandbox.faults.clear();
    await settled();
    world.logs.length = 0;
    expect(violations.splice(0)).toEqual([]);
  });

  afterAll(async () => {
    await world.server?.stop();
    await world.sandbox?.close();
    await rm(dataDir, { recursive: true, force: true });
  });

  /** Until the bot has nothing left to do. An error that is not GitHub's fails the test at once. */
  async function settled() {
    const { webhooks } = world.sandbox;
    for (let seen = -1; seen !== webhooks.deliveries.length; ) {
      seen = webhooks.deliveries.length;
      await webhooks.settled();
      await Promise.race([world.server.idle(), stuck]);
      await webhooks.settled();
    }
    const crashes = world.logs.filter(({ stack }) => stack && !stack.startsWith("TransientError"));
    world.logs.splice(0, Infinity, ...world.logs.filter((log) => !crashes.includes(log)));
    expect(crashes.map(({ stack }) => stack)).toEqual([]);
  }

  /** A repository of its own owner, with release branches cut from its first commit. */
  async function project({
    files = { "app.txt": lines() },
    branches = ["v1"],
    config = undefined,
    owner = `team-${++projects}`,
    ...repository
  } = {}) {
    const repo = await world.sandbox.createRepository({ owner, name: "project", ...repository });
    const root = await repo.commit({ files, message: "Start" });
    for (const branch of branches) await repo.setBranch(branch, root);
    const configure = (text) => repo.commit({ files: { ".github/backport.yml": text } });
    if (config !== undefined) await configure(config);

    /** Opens a pull request, merges it, and waits for the bot. */
    async function land(changes, { method = "squash", labels = ["backport v1"], ...pull } = {}) {
      const opened = await repo.openPull({ files: changes, title: "Fix the bug", ...pull });
      await opened.merge({ bypassRules: true, method });
      await settled();
      for (const label of labels) opened.label(label);
      await settled();
      return opened;
    }
    const backports = (target) =>
      repo.pulls.filter(({ author, base }) => author === BOT && (!target || base === target));
    return { repo, land, backports, configure };
  }

  return world;
}

export function app(changes = {}) {
  return { "app.txt": lines(changes) };
}

export function botComments(pull) {
  return pull.comments.filter(({ author }) => author === BOT).map(({ body }) => body);
}

/** The one status comment, without its marker. */
export function statusOf(pull) {
  const comments = botComments(pull).filter((body) => body.includes("<!-- backporter:status:"));
  expect(comments).toHaveLength(1);
  return comments[0].slice(0, comments[0].lastIndexOf("<!-- backporter:"));
}

/** A target's outcome, as the marker stores it. */
export function outcomeOf(pull, target) {
  const statuses = botComments(pull).flatMap((body) => readMarker(STATUS_MARKER, body) ?? []);
  expect(statuses).toHaveLength(1);
  return statuses[0].status.rows.find((row) => row.target === target)?.outcome;
}

export function rowOf(pull, target) {
  return statusOf(pull)
    .split("\n")
    .find((line) => line.startsWith(`| \`${target}\` |`));
}

export async function textOf(repo, revision, path) {
  return (await repo.readFile(revision, path))?.toString();
}
