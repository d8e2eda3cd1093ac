import type { Sides } from "../survey.js";

const NUMERIC = new Intl.Collator("en", { numeric: true });

/** `1.2.3`, `v4`, a date with its time, or a year. A bare number may be a count, where edits add up. */
const VERSION =
  /(\b(?:19|20)\d\d-\d\d-\d\d(?:[ T][\d:.]*\d)?|\d+(?:\.\d+)+|\bv\d+(?:\.\d+)*|\b(?:19|20)\d\d\b)/;

/** It bounds the time that the patterns take. */
const MAX_LINE_LENGTH = 500;

/** Negative where `a` is the lower. A pre-release such as `1.0-rc1` is lower than `1.0`. */
export function compareVersions(a: string, b: string): number {
  const [[release, preview], [otherRelease, otherPreview]] = [partsOf(a), partsOf(b)];
  return (
    NUMERIC.compare(release, otherRelease) ||
    (preview && otherPreview ? NUMERIC.compare(preview, otherPreview) : 0) ||
    Number(preview === "") - Number(otherPreview === "")
  );
}

function partsOf(version: string): [release: string, preview: string] {
  const [, release = "", preview = ""] =
    /^v?(.*?)(?:((?:-|\.?(?:a|b|rc|dev))[^+]*)?(?:\+.*)?)$/s.exec(version) ?? [];
  return [release.replace(/(?:\.0)+$/, ""), preview];
}

/** Merges a line whose three versions differ only in versions or dates that the change raises. */
export function mergeVersions(line: Sides<string>): string | undefined {
  const texts = [line.base, line.target, line.change];
  if (texts.some(({ length }) => length > MAX_LINE_LENGTH)) return undefined;
  const [base, target, change] = texts.map((text) => text.split(VERSION));
  if (!base || base.length !== target?.length || base.length !== change?.length) return undefined;
  const parts = base.map((old, index) => {
    const [ours = "", raised = ""] = [target[index], change[index]];
    const isVersion = index % 2 === 1;
    if (!isVersion) return old === ours && old === raised ? old : undefined;
    return old === raised ? ours : higherOf(old, ours, raised);
  });
  return parts.includes(undefined) ? undefined : parts.join("");
}

function higherOf(old: string, ours: string, raised: string): string | undefined {
  if (compareVersions(raised, old) < 0) return undefined;
  if (compareVersions(raised, ours) >= 0) return raised;
  // A later release of another series may well lack what the change was after.
  return seriesOf(ours) !== "" && seriesOf(ours) === seriesOf(raised) ? ours : undefined;
}

/** All but the last number: `1.2.` for `1.2.3`. */
function seriesOf(version: string): string {
  return version.slice(0, version.lastIndexOf(".") + 1);
}
