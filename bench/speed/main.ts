import { availableParallelism, loadavg } from "node:os";
import { Command, Option } from "commander";
import { buildBot } from "../support/build.js";
import { generateHistory } from "../support/generate.js";
import { addInputOptions, type History, loadHistory } from "../support/histories.js";
import { git } from "../support/judge.js";
import { runCommand } from "../support/run-command.js";
import { measureAction } from "./action.js";
import { measureFiveTargets } from "./five-targets.js";
import { measureLatency } from "./latency.js";
import { measureMemory, measureSoak } from "./memory.js";
import { measureRequestTail } from "./request-tail.js";
import { LATENCY_MS, type Measurement, type Row } from "./row.js";
import { measureGrowth, measureRepositorySize } from "./scaling.js";
import { measureThroughput } from "./throughput.js";

const MEASUREMENTS: Record<string, Measurement> = {
  latency: measureLatency,
  action: measureAction,
  requests: measureRequestTail,
  targets: measureFiveTargets,
  size: measureRepositorySize,
  growth: measureGrowth,
  throughput: measureThroughput,
  memory: measureMemory,
  soak: measureSoak,
};

const STAND_IN = { files: 3000, commits: 40, filesPerCommit: 3, conflictEvery: 4 };

const METHOD = `The sandbox adds ${LATENCY_MS} ms to each request, and the bot has its default settings, unless a row
says otherwise. Each timed backport is cold: the server has no object of its repository and no
installation token for it, and the token's request is counted. The process is warm: it has made
other backports, knows the App's name, and may reuse a connection. Bytes are those of the bodies:
JSON uncompressed, git's packs compressed. Memory is the server's, without its git processes.`;

const command = new Command("npm run bench --").description(
  "Measure the bot's time, requests and memory against the sandbox, beside its peers. Exits with 1 if a target is missed.",
);
const inputs = addInputOptions(command);
command.addOption(
  new Option("--only <name...>", "run only these").choices(Object.keys(MEASUREMENTS)),
);

await runCommand(command, async () => {
  const { seed, only } = command.opts<{ seed: number; only?: string[] }>();
  const [load = 0] = loadavg();
  const histories: History[] = [];
  for (const input of inputs) histories.push(await loadHistory(input, { seed }));
  if (histories.length === 0) histories.push(await generateHistory(STAND_IN));
  const bench = { script: await buildBot(), histories, seed };

  const advice = inputs.length === 0 ? "; give --repo for a real one" : "";
  console.log(`Cases: ${histories.map(({ name }) => name).join(", ")}${advice}.`);
  console.log(
    `Node ${process.version}, ${await git(".", ["--version"])}, ${availableParallelism()} cores, load ${load.toFixed(1)} at the start.\n\n${METHOD}\n`,
  );
  const rows: Row[] = [];
  for (const [name, measure] of Object.entries(MEASUREMENTS)) {
    if (only && !only.includes(name)) continue;
    const measured = await measure(bench);
    for (const row of measured) console.log(renderRow(name, row));
    rows.push(...measured);
  }
  const met = rows.filter(({ isMet }) => isMet).length;
  console.log(`${met} of ${rows.length} targets met, in ${Math.round(process.uptime())} s.`);
  return met === rows.length;
});

function renderRow(name: string, { title, target, measured, isMet, details = [] }: Row): string {
  const lines = [`Target: ${target}`, `Measured: ${measured}`, ...details];
  return `${isMet ? "met   " : "MISSED"}  ${title} [${name}]\n${lines.map((line) => `        ${line}\n`).join("")}`;
}
