import { LRUCache } from "lru-cache";
import { CONFIG_PATHS } from "./locations.js";
import type { ConfigProblem } from "./problem.js";
import type { Config } from "./schema.js";
import { cpuMsSince, withinTime } from "./time-limit.js";

const PATTERN_TIME_LIMIT_MS = 100;
/** A pattern that stays just under the limit must not get that long for every label. */
const SLUGGISH = { fromMs: 10, totalMs: 500 };

/** A pattern or glob of the repository's took too long. Report `problem`; a retry won't help. */
export class SlowPatternError extends Error {
  override name = "SlowPatternError";
  readonly problem: ConfigProblem;

  constructor(problem: ConfigProblem) {
    super(problem.message);
    this.problem = problem;
  }
}

/** Where a setting was written. `repository` is the one that it applies to. */
export type Origin = { repository: string; file: string; line?: number };

/** One setting of one configuration. `owner` is the Config, or for globs the list itself. */
type Setting = { owner: object; key: string; value: unknown };

const origins = new WeakMap<object, Map<string, Origin>>();
const sluggishMs = new WeakMap<object, number>();
const knownSlow = new LRUCache<string, true>({
  maxSize: 4_000_000,
  sizeCalculation: (_, id) => id.length,
});

/** Lets a later SlowPatternError name the file and line, with no such fields in Config. */
export function recordOrigins(config: Config, byKey: Map<string, Origin>): void {
  origins.set(config, byKey);
  for (const [key, value] of Object.entries(config)) {
    const origin = byKey.get(key);
    if (origin && Array.isArray(value)) origins.set(value, new Map([[key, origin]]));
  }
}

/** Runs `match`, which uses the patterns in `config[key]`, under the time limit. */
export function matchSetting<T>(config: Config, key: keyof Config, match: () => T): T {
  return guard({ owner: config, key, value: config[key] }, match);
}

/** The same for a list of globs. */
export function matchGlobList<T>(globs: readonly string[], match: () => T): T {
  const [key = "A list of globs"] = origins.get(globs)?.keys() ?? [];
  return guard({ owner: globs, key, value: globs }, match);
}

function guard<T>({ owner, key, value }: Setting, match: () => T): T {
  const origin = origins.get(owner)?.get(key);
  // By repository, so that one repository's odd label can't disable another's equal pattern.
  const id = JSON.stringify([origin?.repository, key, value]);
  if (!knownSlow.get(id)) {
    const start = process.cpuUsage();
    const result = withinTime(PATTERN_TIME_LIMIT_MS, match);
    if (result && withinBudget(owner, cpuMsSince(start))) return result.value;
    knownSlow.set(id, true);
  }
  throw new SlowPatternError({
    file: origin?.file ?? CONFIG_PATHS[0],
    line: origin?.line,
    message: `${key} takes too long to match. Simplify it: the usual cause is a repeat inside a repeat, such as (a+)+, or a long run of wildcards.`,
  });
}

function withinBudget(owner: object, spentMs: number): boolean {
  if (spentMs < SLUGGISH.fromMs) return true;
  const totalMs = (sluggishMs.get(owner) ?? 0) + spentMs;
  sluggishMs.set(owner, totalMs);
  return totalMs <= SLUGGISH.totalMs;
}
