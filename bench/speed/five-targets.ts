import { readGitLines } from "../../src/tools/demo/git.js";
import type { Sandbox } from "../../src/tools/sandbox/index.js";
import { median, milliseconds, times } from "../support/figures.js";
import { stageSource } from "../support/histories.js";
import { type Rig, withRig } from "../support/rig.js";
import { type Bench, cleanSamples, LATENCY_MS, type Row, type Sample } from "./row.js";
import { type Timing, timeBackport, timeSample, warmUp } from "./timing.js";

const CASES = 9;
const TARGETS = 5;

interface Pair {
  one: Timing;
  five: Timing;
  /** How often the most-read object of the source commit's own was sent. */
  reads: number;
}

export async function measureFiveTargets(bench: Bench): Promise<Row[]> {
  const samples = cleanSamples(bench);
  const pairs: Pair[] = [];
  await withRig({ script: bench.script, latencyMs: LATENCY_MS }, async (rig) => {
    await warmUp(rig, samples);
    const sent = recordObjectsSent(rig.sandbox);
    for (const sample of samples) {
      const pair = pairs.length < CASES && (await measurePair(rig, sample, sent));
      if (pair) pairs.push(pair);
    }
  });
  const middle = (side: "one" | "five", figure: keyof Timing): number =>
    median(pairs.map((pair) => pair[side][figure]));
  const ratio = middle("five", "ms") / middle("one", "ms");
  const repeats = pairs.filter(({ reads }) => reads > 1).length;
  return [
    {
      title: "Five targets",
      target: "at most 2.5 times the time of one; source objects read once",
      measured: `${times(ratio)}; a source object was read again in ${repeats} of ${pairs.length} cases`,
      isMet: ratio <= 2.5 && repeats === 0,
      details: [
        `Medians: ${milliseconds(middle("five", "ms"))} and ${middle("five", "requests")} requests, against ${milliseconds(middle("one", "ms"))} and ${middle("one", "requests")}.`,
        "The targets are the release branch's tip and the four commits before it.",
      ],
    },
  ];
}

/** Undefined unless the commit applies to all five. */
async function measurePair(rig: Rig, sample: Sample, sent: string[]): Promise<Pair | undefined> {
  const { history, source, onto } = sample;
  const line = await readGitLines(history.path, [
    "rev-list",
    "--first-parent",
    `--max-count=${TARGETS}`,
    onto,
  ]);
  const tips: Record<string, string> = {};
  const trees: Record<string, string> = {};
  for (const [index, tip] of line.entries()) {
    const verdict = await history.judge([source], tip);
    if (!verdict || !("tree" in verdict)) return undefined;
    tips[`release-${index}`] = tip;
    trees[`release-${index}`] = verdict.tree;
  }

  const one = await timeSample(rig, sample);
  sent.length = 0;
  const five = await timeBackport(rig, await stageSource(rig, history, source, tips), trees);
  if (!one || !five || line.length < TARGETS) return undefined;
  // The trees and files that only the source has, since others may be sent as a target's.
  const args = ["rev-list", "--objects", "--no-object-names", `${source}^{tree}`, "--not"];
  const own = await readGitLines(history.path, [
    ...args,
    ...[`${source}^`, ...line].map((id) => `${id}^{tree}`),
  ]);
  const reads = Math.max(...own.map((id) => sent.filter((each) => each === id).length));
  if (reads === 0) throw new Error(`No read of an object of ${source} was recognised`);
  return { one, five, reads };
}

/** A list that gains an object's id each time that a read is answered with its content. */
function recordObjectsSent({ requests }: Sandbox): string[] {
  const sent: string[] = [];
  const search = (value: unknown): void => {
    if (typeof value !== "object" || value === null) return;
    const { oid, sha, text, entries, content, tree } = value as Record<string, unknown>;
    const id = oid ?? sha;
    if (typeof id === "string" && (text || entries || content || Array.isArray(tree)))
      sent.push(id);
    else Object.values(value).forEach(search);
  };
  requests.observe(({ request, answer }) => request.kind === "read" && search(answer?.body));
  return sent;
}
