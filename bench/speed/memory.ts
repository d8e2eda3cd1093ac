import { setTimeout as sleep } from "node:timers/promises";
import { median, megabytes, times } from "../support/figures.js";
import { stageSource, TARGET } from "../support/histories.js";
import { inTime, NO_WRITE_BUDGET, withRig } from "../support/rig.js";
import { backportAll, generateLoad, stageLoad } from "./load.js";
import { memoryOf } from "./process-figures.js";
import { type Bench, cleanSamples, LATENCY_MS, type Row } from "./row.js";
import { commented } from "./timing.js";

const IDLE_MS = 5000;
const AT_ONCE = 20;
const WAVES = 20;
const WAVE = 250;
/** Resident memory moves by about this much with the moment of the last collection. */
const FLAT = 1.1;

export function measureMemory(bench: Bench): Promise<Row[]> {
  return withRig({ script: bench.script, latencyMs: LATENCY_MS }, async (rig) => {
    await sleep(IDLE_MS);
    const idle = memoryOf(rig).resident;

    const sources = [];
    for (const { history, source, onto } of cleanSamples(bench).slice(0, AT_ONCE)) {
      sources.push(await stageSource(rig, history, source, { [TARGET]: onto }));
    }
    const done = commented(rig.sandbox, sources.length);
    for (const source of sources) source.label(`backport ${TARGET}`);
    await inTime(done, rig.bots);
    const { peak } = memoryOf(rig);
    return [
      {
        title: "Resident memory, idle",
        target: "under 150 MB",
        measured: `${megabytes(idle)}, ${IDLE_MS / 1000} s after the start`,
        isMet: idle < 150e6,
      },
      {
        title: `Resident memory with ${AT_ONCE} backports at once`,
        target: "under 400 MB",
        measured: `a peak of ${megabytes(peak)} with ${sources.length}`,
        isMet: peak < 400e6 && sources.length === AT_ONCE,
      },
    ];
  });
}

export async function measureSoak({ script }: Bench): Promise<Row[]> {
  const history = await generateLoad();
  const residents: number[] = [];
  await withRig({ script, env: NO_WRITE_BUDGET }, async (rig) => {
    while (residents.length < WAVES) {
      await backportAll(rig, await stageLoad(rig, history, WAVE));
      residents.push(memoryOf(rig).resident);
    }
  });
  // The first quarter fills the caches.
  const quarter = WAVES / 4;
  const [early, late] = [
    median(residents.slice(quarter, 2 * quarter)),
    median(residents.slice(-quarter)),
  ];
  return [
    {
      title: `Resident memory over ${WAVES * WAVE} backports`,
      target: `flat: the last quarter's median at most ${FLAT} times the second's`,
      measured: `${times(late / early)}: ${megabytes(late)} against ${megabytes(early)}`,
      isMet: late / early <= FLAT,
      details: [
        `Generated, with no added latency or write budget. MB after each ${WAVE}:`,
        residents.map((bytes) => Math.round(bytes / 1e6)).join(" "),
      ],
    },
  ];
}
