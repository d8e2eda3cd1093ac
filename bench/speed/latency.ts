import { fileURLToPath } from "node:url";
import { columns, median, megabytes, milliseconds, percentile, times } from "../support/figures.js";
import { type Rig, withRig } from "../support/rig.js";
import { type CloneTiming, timeClone } from "./clone-peer.js";
import { type Bench, cleanSamples, LATENCY_MS, type Row, type Sample } from "./row.js";
import { type Timing, timePreviewed, timeSample, warmUp } from "./timing.js";

const CASES = 25;
/** A clone takes several times as long, so it gets the first of the cases only. */
const CLONES = 9;
const LIBRARY_PEER = fileURLToPath(new URL("library-peer.ts", import.meta.url));

interface Heat {
  bot: Timing;
  previewed: Timing;
  library: Timing;
  clone: CloneTiming | undefined;
}

/** The bot and its peers on the same cases, in turns, so that a busy moment costs them alike. */
export async function measureLatency(bench: Bench): Promise<Row[]> {
  const samples = cleanSamples(bench);
  const { heats, leftOut } = await withRig({ script: bench.script, latencyMs: LATENCY_MS }, (bot) =>
    withRig({ script: LIBRARY_PEER, latencyMs: LATENCY_MS }, (library) =>
      // It has no queue to ask about: it answers the webhook when it is done.
      race(bot, { ...library, settled: () => library.sandbox.webhooks.settled() }, samples),
    ),
  );
  const ours = heats.map(({ bot }) => bot);
  const previewed = heats.map((heat) => heat.previewed);
  const theirs = middle(
    heats.map(({ library }) => library),
    "ms",
  );
  const [ratio, previewedRatio] = [middle(ours, "ms") / theirs, middle(previewed, "ms") / theirs];
  const mostWrites = percentile(
    [...ours, ...previewed].map(({ writes, blobs }) => writes - blobs),
    100,
  );
  const blobs = ours.reduce((sum, timing) => sum + timing.blobs, 0);
  return [
    {
      title: "Webhook to open PR, median",
      target: "at most 0.75 times github-cherry-pick's; the aim is 0.55",
      measured: `${milliseconds(middle(ours, "ms"))}, ${times(ratio)} github-cherry-pick's`,
      isMet: ratio <= 0.75,
      details: [...comparison(heats), `Cases left out because either opened nothing: ${leftOut}.`],
    },
    {
      title: "Merge to open PR after a preview, median",
      target: "at most 0.45 times github-cherry-pick's",
      measured: `${milliseconds(middle(previewed, "ms"))}, ${times(previewedRatio)} github-cherry-pick's`,
      isMet: previewedRatio <= 0.45,
    },
    {
      title: "Writes up to the open PR",
      target: "4, plus one for each merged file that can't go inline",
      measured: `at most ${mostWrites}, plus ${blobs} uploaded files in ${ours.length} cases`,
      isMet: mostWrites <= 4,
    },
    {
      title: "Requests up to the open PR, median",
      target: "at most 10",
      measured: `${middle(ours, "requests")}, the token's included`,
      isMet: middle(ours, "requests") <= 10,
    },
  ];
}

async function race(
  botRig: Rig,
  libraryRig: Rig,
  samples: Sample[],
): Promise<{ heats: Heat[]; leftOut: number }> {
  // It needs no other event, and the sandbox's work on a push's payload would count as its time.
  libraryRig.sandbox.app.events = ["pull_request"];
  await warmUp(botRig, samples);
  await warmUp(libraryRig, samples);
  const heats: Heat[] = [];
  const chosen = samples.slice(0, CASES);
  for (const sample of chosen) {
    const bot = await timeSample(botRig, sample);
    const library = await timeSample(libraryRig, sample);
    const previewed = await timePreviewed(botRig, sample);
    if (!bot || !library || !previewed) continue;
    const clone = heats.length < CLONES ? await timeClone(libraryRig, sample) : undefined;
    heats.push({ bot, previewed, library, clone });
  }
  return { heats, leftOut: chosen.length - heats.length };
}

function comparison(heats: Heat[]): string[] {
  const cloned = heats.filter(({ clone }) => clone);
  const common = (name: string, timings: CloneTiming[]): (string | number)[] => [
    name,
    timings.length,
    milliseconds(median(timings.map(({ ms }) => ms))),
    megabytes(median(timings.map(({ bytes }) => bytes)), 2),
  ];
  const byApi = (name: string, timings: Timing[]): (string | number)[] => [
    ...common(name, timings),
    middle(timings, "requests"),
    middle(timings, "writes"),
    milliseconds(middle(timings, "sandboxMs")),
  ];
  return columns([
    ["medians", "cases", "time", "bytes", "requests", "writes", "sandbox's own work"],
    byApi(
      "Backporter",
      heats.map(({ bot }) => bot),
    ),
    byApi(
      "Backporter after a preview",
      heats.map(({ previewed }) => previewed),
    ),
    byApi(
      "github-cherry-pick",
      heats.map(({ library }) => library),
    ),
    common(
      "shallow clone, pick and push",
      cloned.flatMap(({ clone }) => clone ?? []),
    ),
    common(
      "Backporter on the cloned cases",
      cloned.map(({ bot }) => bot),
    ),
  ]);
}

function middle(timings: Timing[], figure: keyof Timing): number {
  return median(timings.map((timing) => timing[figure]));
}
