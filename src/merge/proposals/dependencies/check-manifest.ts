import type { Lines, TextConflict } from "../../hunks.js";
import { groupBy } from "./group-by.js";
import { type Dependency, type Manifest, readDependencies, textOf } from "./manifests.js";
import { isLower } from "./merge-dependency.js";

/** Whether a merged manifest lowers no version, invents none, and lists nothing twice anew. */
export function isSoundManifest(manifest: Manifest, text: TextConflict, merged: Lines): boolean {
  const [target, change] = [byKey(manifest, text.target), byKey(manifest, text.change)];
  for (const [key, now] of byKey(manifest, merged)) {
    const [ours = [], theirs = []] = [target.get(key), change.get(key)];
    if (!manifest.hasSteps && now.length > Math.max(ours.length, theirs.length)) return false;
    const [lost, gained] = [without(ours, now), without(now, ours)];
    const known = new Set([...ours, ...theirs].map(({ version }) => version));
    if (gained.some(({ version }) => !known.has(version))) return false;
    // Entries of one name keep their order, so the nth that came replaces the nth that went.
    if (gained.some(({ version }, nth) => isLower(version, lost[nth]?.version ?? ""))) return false;
  }
  // Other lines hold versions too, such as the package's own.
  const numbers = new Set([text.target, text.change].flatMap(dottedNumbersIn));
  if (dottedNumbersIn(merged).some((number) => !numbers.has(number))) return false;
  return !manifest.hasCommas || isJson(merged);
}

function dottedNumbersIn(lines: Lines): string[] {
  return (lines.join("").match(/\d+(?:\.\d+)*/g) ?? []).filter((number) => number.includes("."));
}

function byKey(manifest: Manifest, lines: Lines): Map<string, Dependency[]> {
  const dependencies = readDependencies(manifest, lines).filter((one) => one !== undefined);
  return groupBy(dependencies, ({ key }) => key);
}

function without(all: Dependency[], others: Dependency[]): Dependency[] {
  const left = groupBy(others, textOf);
  return all.filter((one) => !left.get(textOf(one))?.pop());
}

function isJson(lines: Lines): boolean {
  try {
    JSON.parse(lines.join(""));
    return true;
  } catch {
    return false;
  }
}
