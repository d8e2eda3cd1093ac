import { undisputed } from "../edits.js";
import { compareVersions } from "../versions.js";
import type { Dependency, Manifest } from "./manifests.js";

/** The target's entry with the change's edit to it. Undefined where a person must decide. */
export function mergeDependency(
  { hasSteps, hasZeroSeries }: Manifest,
  base: Dependency,
  target: Dependency,
  change: Dependency,
): Dependency | undefined {
  const merged = (part: "before" | "after"): string | undefined =>
    undisputed({ base: [base[part]], target: [target[part]], change: [change[part]] })?.[0];
  const [before, after] = [merged("before"), merged("after")];
  if (before === undefined || after === undefined) return undefined;
  // A number after the version is a second bound, which the merged version may not meet.
  const rests = [...new Set([base.after, target.after, change.after])];
  if (rests.length > 1 && rests.some((rest) => /\d/.test(rest))) return undefined;

  const version = mergeVersion(base.version, target.version, change.version);
  if (version === undefined) return undefined;
  if (
    version !== target.version &&
    kindOf(target) !== kindOf(base) &&
    kindOf(target) !== kindOf(change)
  )
    return undefined;
  const majorOf = (side: Dependency): string | undefined =>
    (hasZeroSeries ? /0\.\d+|\d+/ : /\d+/).exec(side.version)?.[0];
  // A branch that stayed on another major version needs that series' own release.
  const isOtherMajor = [base, change].every((side) => majorOf(side) !== majorOf(target));
  if (isOtherMajor && version !== target.version && !hasSteps) return undefined;
  return { ...target, before, version, after };
}

/** Of an entry that both sides added. Undefined unless they differ in its version alone. */
export function higherOf(target: Dependency, change: Dependency): Dependency | undefined {
  if (target.before !== change.before || target.after !== change.after) return undefined;
  const version = higherVersion(target.version, change.version);
  return version === undefined ? undefined : { ...target, version };
}

function mergeVersion(base: string, target: string, change: string): string | undefined {
  if (change === base || change === target) return target;
  if (isLower(change, base)) return undefined;
  return target === base ? change : higherVersion(target, change);
}

function higherVersion(target: string, change: string): string | undefined {
  if (target === change || isLower(target, change)) return change;
  return isLower(change, target) ? target : undefined;
}

/** False also where there is no telling, as for a bare commit id. */
export function isLower(a: string, b: string): boolean {
  const [one, other] = [numberIn(a), numberIn(b)];
  return one !== undefined && other !== undefined && compareVersions(one, other) < 0;
}

/** An action that is pinned to a commit has its version in a comment. */
function numberIn(version: string): string | undefined {
  const last = version.replace(/^.*# */, "");
  return /^v?\d/.test(last) && !/^[0-9a-f]{7,}$/.test(last) ? last : undefined;
}

/** An upper bound, a commit and a plain version cannot stand in for each other. */
function kindOf({ before, version }: Dependency): "cap" | "commit" | "version" {
  if (/<=? *$/.test(before)) return "cap";
  return /^[0-9a-f]{40}\b/.test(version) ? "commit" : "version";
}
