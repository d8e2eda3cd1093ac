import { undisputed } from "../edits.js";
import { compareVersions, pinsFloatingTag } from "../versions.js";
import { type Dependency, type Manifest, textOf } from "./manifests.js";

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
  // The change chose its operator for its own number: `<1.25` does not mean `<1.26`.
  if (operatorOf(change) !== operatorOf(base) && version !== change.version) return undefined;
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
  const entry = { ...target, before, version, after };
  // Parts of lines that are written in different forms may not make a valid line.
  return formOf(entry) === formOf(target) ? entry : undefined;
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
  if (pinsFloatingTag(target, change)) return undefined;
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

/** In `go.mod`, the module that replaces another counts as the operator. */
function operatorOf({ before }: Dependency): string {
  return /(=> \S+|[<>=~^]*) *$/.exec(before)?.[1] ?? "";
}

/** An upper bound, a commit, a fork's version and a plain version cannot stand in for each other. */
function kindOf(entry: Dependency): string {
  const operator = operatorOf(entry);
  if (operator.startsWith("<")) return "cap";
  if (operator.startsWith("=> ")) return operator;
  return /^[0-9a-f]{40}\b/.test(entry.version) ? "commit" : "version";
}

/** Whether the entry is indented, as in a block, and whether it leaves a quote open. */
function formOf(entry: Dependency): string {
  const quotes = ['"', "'"].map((quote) => textOf(entry).split(quote).length % 2);
  return [/^\s/.test(entry.before), ...quotes].join();
}
