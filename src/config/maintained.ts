import { spellingKey } from "./branch-spelling.js";
import { compileGlobs, matchesGlobs } from "./globs.js";
import type { Config } from "./schema.js";
import { matchSetting } from "./slow-patterns.js";
import { sourceOfBranch } from "./template.js";

/** The time limit is for a batch, so that a repository with many branches does not reach it. */
const BATCH = 200;
/** Stands for the `x` of `1.x`, and for a number left out: that line is ahead of its releases. */
const ANY = Number.MAX_SAFE_INTEGER;

/** The branches that `all` stands for: newest first, and then those with no version. */
export function maintainedBranches(config: Config, branches: string[]): string[] {
  if (!config.maintained_branches) return [];
  const { branches: globs, newest } = config.maintained_branches;
  const matches = compileGlobs(globs);
  const matched: string[] = [];
  for (let start = 0; start < branches.length; start += BATCH) {
    const batch = branches.slice(start, start + BATCH);
    matched.push(...matchSetting(config, "maintained_branches", () => batch.filter(matches)));
  }
  // `*.x` also matches `backport-12-to-1.x`, which would pass for the newest version.
  const names = [...new Set(matched)].filter((name) => !sourceOfBranch(name, config)).sort();
  const versioned = names.filter((name) => /\d/.test(name)).sort(newestFirst);
  return [...versioned.slice(0, newest), ...names.filter((name) => !/\d/.test(name))];
}

/** Those of the maintained branches that have a later version than this name, in its product line. */
export function newerThan(name: string, maintained: string[]): string[] {
  if (!/\d/.test(name)) return [];
  const line = productLineOf(name);
  return maintained.filter(
    (one) => /\d/.test(one) && productLineOf(one) === line && newestFirst(one, name) < 0,
  );
}

/** The words before the version, without those that only spell one: `sdk` for `release/sdk-v2.0`. */
function productLineOf(name: string): string {
  const words =
    name
      .toLowerCase()
      .replace(/\d.*/, "")
      .match(/\p{L}+/gu) ?? [];
  return words.filter((word) => spellingKey(`${word}1`) !== "1").join("-");
}

function newestFirst(one: string, other: string): number {
  const [a, b] = [numbersIn(one), numbersIn(other)];
  for (let index = 0; index < Math.max(a.length, b.length); index++) {
    const difference = (b[index] ?? ANY) - (a[index] ?? ANY);
    if (difference) return difference;
  }
  return 0;
}

function numbersIn(name: string): number[] {
  const parts = name.match(/\d+|(?<=\d[._-])x\b/gi) ?? [];
  return parts.map((part) => (/\d/.test(part) ? Number(part) : ANY));
}

/** Whether the configuration names the branch as one that takes backports. A bare `*` names none. */
export function isNamedTarget(branch: string, config: Config): boolean {
  const allowed = config.allowed_target_branches.filter((glob) => !/^[!*]/.test(glob));
  return (
    Object.values(config.branches).flat().includes(branch) ||
    matchesGlobs(branch, config.maintained_branches?.branches ?? []) ||
    matchesGlobs(branch, allowed)
  );
}
