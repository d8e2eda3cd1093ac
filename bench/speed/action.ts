import { execFile } from "node:child_process";
import { readdir, stat, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { asWorkflowEvent } from "../../src/tools/sandbox/index.js";
import { columns, median, megabytes, milliseconds } from "../support/figures.js";
import { stageSource, TARGET } from "../support/histories.js";
import { git } from "../support/judge.js";
import { costOf } from "../support/requests.js";
import { type Rig, withRig } from "../support/rig.js";
import { scratchFolder } from "../support/scratch.js";
import { type CloneTiming, timeClone } from "./clone-peer.js";
import { type Bench, cleanSamples, LATENCY_MS, type Row, type Sample } from "./row.js";
import { checkTree } from "./timing.js";

const CASES = 7;
const SET_UPS = 3;
const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const run = promisify(execFile);

/** One step of a workflow, beside a shallow clone. The set-up downloads packages from npm's registry. */
export async function measureAction(bench: Bench): Promise<Row[]> {
  const folder = scratchFolder("action");
  const setUps: CloneTiming[] = [];
  while (setUps.length < SET_UPS) setUps.push(await timeSetUp(folder));
  const runs: (CloneTiming & { requests: number })[] = [];
  const clones: CloneTiming[] = [];
  await withRig({ script: bench.script, latencyMs: LATENCY_MS, replicas: 0 }, async (rig) => {
    rig.sandbox.webhooks.target = undefined;
    for (const sample of cleanSamples(bench).slice(0, CASES)) {
      const [ours, clone] = [await timeRun(rig, sample, folder), await timeClone(rig, sample)];
      if (!ours || !clone) continue;
      runs.push(ours);
      clones.push(clone);
    }
  });

  const [setUp, work, clone] = [middle(setUps), middle(runs), middle(clones)];
  const whole = { ms: setUp.ms + work.ms, bytes: setUp.bytes + work.bytes };
  const line = (name: string, { ms, bytes }: CloneTiming): string[] => [
    name,
    milliseconds(ms),
    megabytes(bytes, 2),
  ];
  return [
    {
      title: "The Action, with its set-up",
      target: "git's tree in each case",
      measured: `${runs.length} cases, ${median(runs.map(({ requests }) => requests))} requests a run`,
      isMet: runs.length > 0,
      details: columns([
        ["medians", "time", "bytes"],
        line("set-up: source, packages, build", setUp),
        line("run, until the process ends", work),
        line("both", whole),
        line("shallow clone, pick and push", clone),
      ]),
    },
  ];
}

function middle(timings: CloneTiming[]): CloneTiming {
  return {
    ms: median(timings.map(({ ms }) => ms)),
    bytes: median(timings.map(({ bytes }) => bytes)),
  };
}

/** With an empty npm cache, as on a hosted runner. That cache then holds what was downloaded. */
async function timeSetUp(folder: string): Promise<CloneTiming> {
  const cache = scratchFolder("npm");
  const start = performance.now();
  const env = { ...process.env, npm_config_cache: cache };
  await run(process.execPath, [join(ROOT, "scripts/build-action.js"), folder], { env });
  const ms = performance.now() - start;
  // A runner first downloads the Action's repository.
  await git(ROOT, [
    "archive",
    "--output",
    join(cache, "_cacache/content-v2/source.tar.gz"),
    "HEAD",
  ]);
  const downloads = join(cache, "_cacache/content-v2");
  const names = await readdir(downloads, { recursive: true });
  const files = await Promise.all(names.map((name) => stat(join(downloads, name))));
  return { ms, bytes: files.reduce((sum, file) => sum + (file.isFile() ? file.size : 0), 0) };
}

async function timeRun(
  rig: Rig,
  sample: Sample,
  folder: string,
): Promise<(CloneTiming & { requests: number }) | undefined> {
  const { sandbox } = rig;
  const source = await stageSource(rig, sample.history, sample.source, { [TARGET]: sample.onto });
  // The pull requests of the staged history are not recent work.
  sandbox.advanceClock(48 * 3_600_000);
  sandbox.webhooks.hold();
  source.label(`backport ${TARGET}`);
  const [event] = sandbox.webhooks.held.slice(-1).flatMap((one) => asWorkflowEvent(one) ?? []);
  const path = join(folder, "event.json");
  await writeFile(path, event?.payload ?? "");
  const env = {
    ...{ PATH: process.env.PATH, GITHUB_EVENT_NAME: event?.name, GITHUB_EVENT_PATH: path },
    GITHUB_API_URL: sandbox.apiUrl,
    GITHUB_TOKEN: sandbox.workflowToken(source.repo.owner),
  };
  rig.takeRequests();
  const start = performance.now();
  // It fails for a change to a workflow, which this token may not make.
  await run(process.execPath, [join(folder, "dist/cli/main.js"), "action"], { env }).catch(
    () => {},
  );
  const ms = performance.now() - start;
  const backport = source.repo.pulls.find(({ state }) => state === "open");
  if (backport) await checkTree(backport, sample.tree);
  return backport && { ms, ...costOf(rig.takeRequests()) };
}
