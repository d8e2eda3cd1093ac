import { type Hunk, isHunk, type Lines, type TextConflict } from "../../hunks.js";
import { isEqual, undisputed } from "../edits.js";
import type { HunkProposal } from "../proposal.js";
import { compareVersions } from "../versions.js";
import { groupBy } from "./group-by.js";

const CHECKSUM = /^\S+ v\S{1,200} h1:\S+\r?\n$/;

/**
 * Adds and removes the checksums that the change does. That follows only where the target built with
 * the same version of each module that the change updates. Otherwise Go must work them out.
 */
export function mergeGoSum(text: TextConflict): Map<Hunk, HunkProposal> | undefined {
  const sides = [text.base, text.target, text.change];
  if (!sides.flat().every((line) => CHECKSUM.test(line))) return undefined;
  const [base, target, change] = sides.map((lines) => groupBy(lines.filter(isBuilt), moduleOf));
  const isDisputed = (name: string): boolean =>
    !undisputed({
      base: base?.get(name) ?? [],
      target: target?.get(name) ?? [],
      change: change?.get(name) ?? [],
    });
  if ([...new Set(sides.flat().map(moduleOf))].some(isDisputed)) return undefined;

  const [old, ours, theirs] = [new Set(text.base), new Set(text.target), new Set(text.change)];
  // What only the target requires may still need a module that the change drops.
  const [had, kept] = [new Set(text.base.map(moduleOf)), new Set(text.change.map(moduleOf))];
  const isDropped = (name: string): boolean => had.has(name) && !kept.has(name);
  const isOwn = (line: string): boolean => !old.has(line) && !theirs.has(line);
  if (text.target.map(moduleOf).some(isDropped) && text.target.some(isOwn)) return undefined;

  const isKept = (line: string): boolean => !old.has(line) || (ours.has(line) && theirs.has(line));
  const proposals = new Map<Hunk, HunkProposal>();
  for (const hunk of text.segments.filter(isHunk)) {
    if (![hunk.target, hunk.change].every((lines) => isEqual(sorted(lines), lines)))
      return undefined;
    const chosen = sorted([...new Set([...hunk.target, ...hunk.change])].filter(isKept));
    proposals.set(hunk, { methods: ["checksums"], chosen });
  }
  return proposals;
}

/** Of the other versions of a module, Go reads only `go.mod`. */
function isBuilt(line: string): boolean {
  return !line.includes("/go.mod ");
}

function moduleOf(line: string): string {
  return line.slice(0, line.indexOf(" "));
}

/** In Go's order: by module, then by version, with a version's `go.mod` last. */
function sorted(lines: Lines): Lines {
  const versionOf = (line: string): string => / (v[^/ ]+)/.exec(line)?.[1] ?? "";
  return lines.toSorted(
    (a, b) =>
      (moduleOf(a) === moduleOf(b) && compareVersions(versionOf(a), versionOf(b))) ||
      (a < b ? -1 : 1),
  );
}
