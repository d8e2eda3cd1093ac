import { availableParallelism, loadavg } from "node:os";
import { Command } from "commander";
import { generateLoad } from "../speed/load.js";
import { buildBot } from "../support/build.js";
import { columns, milliseconds, type Spread, share } from "../support/figures.js";
import { wholeNumber } from "../support/histories.js";
import { onlyOption, type Queue, queuesFor } from "../support/queues.js";
import { runCommand } from "../support/run-command.js";
import { LATENCY_MS, type Measurement, measureWebhooks, WARM_UP } from "./measure.js";
import { BACKPORT_EVERY } from "./stage.js";

const TARGET_MS = 100;
const TITLES = { embedded: "One process, embedded queue", redis: "One replica, Redis" };

const METHOD = `Each webhook names a pull request of its own, and one in ${BACKPORT_EVERY} asks for a backport of three files.
A separate process sends them on a fixed schedule, and times each from when it was due. The sandbox
adds ${LATENCY_MS} ms to each request. The bot has made ${WARM_UP} backports before, and its write budgets are off.`;

const command = new Command("npm run bench:webhooks --")
  .description(
    `Time the answers to signed webhooks while backports run. Exits with 1 unless all are stored and worked off, and the 99th percentile is under ${TARGET_MS} ms.`,
  )
  .option("--rate <number>", "webhooks a second", wholeNumber, 200)
  .option("--seconds <number>", "for how long", wholeNumber, 30)
  .addOption(onlyOption());

await runCommand(command, async () => {
  const { only, rate, seconds } = command.opts<{ rate: number; seconds: number; only?: Queue }>();
  const queues = queuesFor(only);
  const [load = 0] = loadavg();
  console.log(
    `${rate} webhooks a second for ${seconds} s; ${availableParallelism()} cores, load ${load.toFixed(1)} at the start.\n${METHOD}\n`,
  );
  const [script, history] = await Promise.all([buildBot(), generateLoad()]);
  let allMet = true;
  for (const queue of queues) {
    const measured = await measureWebhooks({ queue, script, history, rate, seconds });
    console.log(`${isMet(measured) ? "met   " : "MISSED"}  ${TITLES[queue]}`);
    console.log(linesOf(measured).join(""));
    allMet &&= isMet(measured);
  }
  return allMet;
});

function isMet({ sent, stored, workedOff, answerMs, backports }: Measurement): boolean {
  const isWhole = stored === sent && workedOff === sent && backports.right === backports.asked;
  return isWhole && backports.openedUnderLoad > 0 && answerMs.p99 < TARGET_MS;
}

function linesOf(measured: Measurement): string[] {
  const { sent, backports } = measured;
  const cells = ({ median, p99, max }: Spread): string[] => [median, p99, max].map(milliseconds);
  return [
    ...columns([
      ["", "p50", "p99", "max"],
      [`answer (target: p99 under ${TARGET_MS} ms)`, ...cells(measured.answerMs)],
      ["of which the sender was late", ...cells(measured.lateMs)],
    ]),
    `Stored: ${share(measured.stored, sent)}, at a median of ${Math.round(measured.medianBytes / 1000)} kB. Worked off: ${share(measured.workedOff, sent)}.`,
    `Backports with git's tree: ${share(backports.right, backports.asked)}; ${backports.openedUnderLoad} opened while the webhooks came.`,
  ].map((line) => `        ${line}\n`);
}
