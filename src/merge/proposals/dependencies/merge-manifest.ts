import { isHunk, type TextConflict } from "../../hunks.js";
import { isEqual } from "../edits.js";
import type { ProposedText } from "../proposal.js";
import { groupBy } from "./group-by.js";
import { type Dependency, type Manifest, readDependencies, textOf } from "./manifests.js";
import { higherOf, isLower, mergeDependency } from "./merge-dependency.js";
import { type Row, readRows, toProposals } from "./rows.js";

/** Whether the change edits nothing but entries in the hunks. */
export function editsOnlyEntries(manifest: Manifest, { segments }: TextConflict): boolean {
  const [base, change] = [
    readRows(manifest, segments, "base"),
    readRows(manifest, segments, "change"),
  ];
  return segments
    .filter(isHunk)
    .every((hunk) =>
      isEqual(
        outlineOf(manifest, base.get(hunk) ?? []),
        outlineOf(manifest, change.get(hunk) ?? []),
      ),
    );
}

/**
 * Starts from the target's side of each hunk, and makes the change's additions, removals and raises
 * there. Undefined if an entry is in doubt.
 */
export function mergeManifest(manifest: Manifest, text: TextConflict): ProposedText | undefined {
  const base = readRows(manifest, text.segments, "base");
  const change = readRows(manifest, text.segments, "change");
  const merged = readRows(manifest, text.segments, "target");
  // Entries that git has merged in from the change are not the target's to edit.
  const own = new Set(readDependencies(manifest, text.target).map(identityOf));
  const all = [...merged.values()].flat();
  const everywhere = byKey(all.filter(({ dependency }) => own.has(identityOf(dependency))));

  const additions: [target: Row[], added: Row, earlier: Row[]][] = [];
  for (const hunk of text.segments.filter(isHunk)) {
    const [old = [], ours = [], now = []] = [base, merged, change].map((rows) => rows.get(hunk));
    const [before, after] = [byKey(old), byKey(now)];
    // The target may keep an entry in another place, as among the indirect ones.
    const places = manifest.hasSteps ? byKey(ours) : everywhere;
    for (const [key, rows] of before) {
      if (!edit(manifest, rows, places.get(key) ?? [], after.get(key) ?? [])) return undefined;
    }
    const added = [...after].flatMap(([key, rows]) => (before.has(key) ? [] : rows));
    // Among comments or the ends of lists, a new entry's place is unknown.
    if (added.length > 0 && [...old, ...ours].some((row) => !row.dependency)) return undefined;
    if (added.some((row) => hasOlderRelative(row, old, everywhere))) return undefined;
    for (const row of added) additions.push([ours, row, now.slice(0, now.indexOf(row))]);
  }
  // Last, since an entry that moves is removed in one hunk and added in another.
  const isAdded = additions.every((addition) => add(...addition, everywhere));
  const kept = readDependencies(manifest, text.change);
  const isLowered = all.some(
    ({ dependency: old, isRemoved }) =>
      isRemoved && old && kept.some((now) => isLowerEntry(now, old)),
  );
  return isAdded && !isLowered ? toProposals(manifest, text, merged) : undefined;
}

/** The Go modules of one repository are released together, so a new one must match the target's. */
function hasOlderRelative(added: Row, base: Row[], target: Map<string, Row[]>): boolean {
  const repository = /^(?:[^/]+\/){3}/.exec(added.dependency?.key ?? "")?.[0];
  if (!repository) return false;
  return base.some(({ dependency: old }) => {
    if (!old || !`${old.key}/`.startsWith(repository)) return false;
    return isLower(target.get(old.key)?.[0]?.dependency?.version ?? "", old.version);
  });
}

/** An entry that moves to another list must not lose the target's later version. */
function isLowerEntry(one: Dependency | undefined, other: Dependency): boolean {
  const nameOf = ({ key }: Dependency): string => key.slice(key.indexOf(" "));
  return (
    one !== undefined &&
    one.key !== other.key &&
    nameOf(one) === nameOf(other) &&
    isLower(one.version, other.version)
  );
}

/** Applies the change to the entries of one name. There are several only in steps, or by platform. */
function edit(manifest: Manifest, base: Row[], target: Row[], change: Row[]): boolean {
  const identities = (rows: Row[]): string[] => rows.map((row) => identityOf(row.dependency));
  if (isEqual(identities(base), identities(change))) return true;
  if (change.length === 0) {
    for (const row of target) row.isRemoved = true;
    // With another marker or remark, the target has the entry for a reason of its own.
    const isAlike = (row: Row): boolean =>
      base.some((old) => old.dependency?.after === row.dependency?.after);
    return target.length <= base.length && target.every(isAlike);
  }
  if (base.length !== change.length || base.length !== target.length) return false;
  return target.every((row, index) => {
    const [old, ours, now] = [base[index]?.dependency, row.dependency, change[index]?.dependency];
    row.dependency = old && ours && now && mergeDependency(manifest, old, ours, now);
    return row.dependency !== undefined;
  });
}

/** Puts a new entry among a hunk's, in the order of names. One that the target has is only raised. */
function add(rows: Row[], added: Row, earlier: Row[], known: Map<string, Row[]>): boolean {
  const { dependency } = added;
  if (!dependency) return false;
  const [present, other] = known.get(dependency.key)?.filter(({ isRemoved }) => !isRemoved) ?? [];
  if (present?.dependency) {
    present.dependency = other ? undefined : higherOf(present.dependency, dependency);
    return present.dependency !== undefined;
  }
  // In a list that is not sorted, the entry stays below those that it follows in the change.
  const above = byKey(earlier);
  const isBelow = (key = ""): boolean => key > dependency.key && !above.has(key);
  const next = rows.findIndex((row) => isBelow(row.dependency?.key));
  rows.splice(next < 0 ? rows.length : next, 0, added);
  return true;
}

/** The lines that an edit of entries leaves as they are. */
function outlineOf({ hasSteps }: Manifest, rows: Row[]): string[] {
  return rows.flatMap(({ line, dependency }) => {
    if (!dependency) return line;
    return hasSteps ? dependency.key : [];
  });
}

function byKey(rows: Row[]): Map<string, Row[]> {
  const entries = rows.filter(({ dependency }) => dependency);
  return groupBy(entries, ({ dependency }) => dependency?.key ?? "");
}

function identityOf(dependency: Dependency | undefined): string {
  return dependency ? `${dependency.key} ${textOf(dependency)}` : "";
}
