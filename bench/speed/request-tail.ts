import { replay } from "../replay/replay.js";
import type { Result } from "../replay/replay-case.js";
import { faultsOf } from "../replay/summary.js";
import { spreadOf } from "../support/figures.js";
import type { Bench, Row } from "./row.js";

/** In all. `bench:replay` gives the same figure for every case. */
const CASES = 100;

export async function measureRequestTail({ script, histories }: Bench): Promise<Row[]> {
  const results: Result[] = [];
  for (const history of histories) {
    const cases = history.cases.slice(0, Math.ceil(CASES / histories.length));
    results.push(...(await replay(script, { ...history, cases })));
  }
  const { median, p99, max } = spreadOf(results.map(({ cost }) => cost.requests));
  const conflicts = results.filter((result) => result.conflicts).length;
  return [
    {
      title: "Requests for any replay case, conflict analysis included",
      target: "99th percentile at most 150",
      measured: `${p99} (median ${median}, most ${max})`,
      isMet: p99 <= 150,
      details: [
        `A sample of ${results.length} cases, ${conflicts} conflicting, with no added latency or write budget.`,
        ...results.flatMap(faultsOf),
      ],
    },
  ];
}
