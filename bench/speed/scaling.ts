import { median, megabytes, milliseconds, times } from "../support/figures.js";
import { generateHistory, type Shape } from "../support/generate.js";
import { TARGET } from "../support/histories.js";
import { withRig } from "../support/rig.js";
import { memoryOf } from "./process-figures.js";
import { type Bench, cleanSamples, LATENCY_MS, type Row, type Sample } from "./row.js";
import { opened, type Timing, timeBackport, timeSample, warmUp } from "./timing.js";

const SIZE_CASES = 7;
const GROWTH_RUNS = 3;

export async function measureRepositorySize(bench: Bench): Promise<Row[]> {
  const samplesOf = async (files: number): Promise<Sample[]> => {
    const history = await generateHistory({ files, commits: SIZE_CASES, filesPerCommit: 3 });
    return cleanSamples({ ...bench, histories: [history] });
  };
  const [small, large] = [await samplesOf(10_000), await samplesOf(100_000)];
  const timings = new Map<Sample, Timing>();
  await withRig({ script: bench.script, latencyMs: LATENCY_MS }, async (rig) => {
    await warmUp(rig, small);
    const inTurns = small.flatMap((sample, index) => [sample, large[index] ?? []].flat());
    for (const sample of inTurns) timings.set(sample, opened(await timeSample(rig, sample)));
  });

  const middle = (samples: Sample[], figure: keyof Timing): number =>
    median(samples.flatMap((sample) => timings.get(sample)?.[figure] ?? []));
  const ratio = (figure: keyof Timing): number => middle(large, figure) / middle(small, figure);
  const describe = (samples: Sample[]): string =>
    `${milliseconds(middle(samples, "ms"))} and ${middle(samples, "requests")} requests`;
  return [
    {
      title: "A 100,000-file repository against a 10,000-file one",
      target: "at most 1.2 times the requests and time",
      measured: `${times(ratio("requests"))} the requests, ${times(ratio("ms"))} the time`,
      isMet: ratio("requests") <= 1.2 && ratio("ms") <= 1.2,
      details: [
        `Generated, three levels deep. Medians of ${SIZE_CASES}: ${describe(large)}, against ${describe(small)}.`,
      ],
    },
  ];
}

export async function measureGrowth({ script }: Bench): Promise<Row[]> {
  const base = { files: 5000, commits: 1, filesPerCommit: 1 };
  return [
    await compare(script, "changed files", 100, (filesPerCommit) => ({ ...base, filesPerCommit })),
    // Two writes a commit: many more would measure the wait for the write budget.
    await compare(script, "commits", 3, (commits) => ({ ...base, commits })),
  ];
}

async function compare(
  script: string,
  what: string,
  few: number,
  shape: (count: number) => Shape,
): Promise<Row> {
  const [small, large] = [
    await measureWhole(script, shape(few)),
    await measureWhole(script, shape(few * 10)),
  ];
  const [time, memory] = [large.ms / small.ms, large.peak / small.peak];
  const describe = ({ ms, peak }: typeof small): string =>
    `${milliseconds(ms)} and a peak of ${megabytes(peak)}`;
  return {
    title: `Ten times the ${what}`,
    target: "at most 10 times the time and memory",
    measured: `${times(time)} the time, ${times(memory)} the memory`,
    isMet: time <= 10 && memory <= 10,
    details: [`Generated. ${few * 10}: ${describe(large)}. ${few}: ${describe(small)}.`],
  };
}

/** All the commits as one pull request, on a new server, so that the peak is this work's. */
async function measureWhole(script: string, shape: Shape): Promise<{ ms: number; peak: number }> {
  const { path, cases, judge } = await generateHistory(shape);
  const commits = cases.map(({ source }) => source);
  const [mergeCommit = "", onto = ""] = [commits.at(-1), cases[0]?.onto];
  const verdict = await judge(commits, onto);
  const trees = { [TARGET]: verdict && "tree" in verdict ? verdict.tree : undefined };

  return withRig({ script, latencyMs: LATENCY_MS }, async (rig) => {
    const runs: number[] = [];
    while (runs.length < GROWTH_RUNS) {
      const repo = await rig.newRepository(path);
      await repo.setBranch(repo.defaultBranch, mergeCommit);
      await repo.setBranch(TARGET, onto);
      const source = await repo.recordMergedPull({
        mergeCommit,
        commits,
        landed: commits.slice(0, -1),
      });
      runs.push(opened(await timeBackport(rig, source, trees)).ms);
    }
    return { ms: median(runs), peak: memoryOf(rig).peak };
  });
}
