import type { Case } from "../support/cases.js";
import { shuffled } from "../support/figures.js";
import type { History } from "../support/histories.js";

/** Added to every request, of the bot's and of its peers'. */
export const LATENCY_MS = 100;

export interface Bench {
  /** The built bot. */
  script: string;
  histories: History[];
  seed: number;
}

export interface Row {
  title: string;
  target: string;
  measured: string;
  isMet: boolean;
  details?: string[];
}

/** Runs one set-up, which may fill several rows. */
export type Measurement = (bench: Bench) => Promise<Row[]>;

export interface Sample extends Case {
  history: History;
}

/** The clean cases of all histories that are one ordinary commit, in the seed's order. */
export function cleanSamples({ histories, seed }: Bench): Sample[] {
  const samples = histories.flatMap((history) =>
    history.cases
      .filter(({ tree, source }) => tree && history.graph.get(source)?.length === 1)
      .map((found) => ({ ...found, history })),
  );
  return shuffled(samples, seed, ({ source, onto }) => source + onto);
}
