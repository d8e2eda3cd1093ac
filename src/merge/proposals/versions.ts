import type { Sides } from "../survey.js";

const NUMERIC = new Intl.Collator("en", { numeric: true });

/** `1.2.3`, `v4`, a date with its time, or a year. A bare number may be a count, where edits add up. */
const VERSION =
  /(\b(?:19|20)\d\d-\d\d-\d\d(?:[ T][\d:.]*\d)?|\d+(?:\.\d+)+|\bv\d+(?:\.\d+)*|\b(?:19|20)\d\d\b)/;

/** It bounds the time that the patterns take. */
const MAX_LINE_LENGTH = 500;

/** Negative where `a` is the lower. A pre-release such as `1.0-rc1` is lower than `1.0`. */
export function compareVersions(a: string, b: string): number {
  const [release, preview, post] = partsOf(a);
  const [otherRelease, otherPreview, otherPost] = partsOf(b);
  return (
    NUMERIC.compare(release, otherRelease) ||
    (preview && otherPreview ? NUMERIC.compare(preview, otherPreview) : 0) ||
    Number(preview === "") - Number(otherPreview === "") ||
    NUMERIC.compare(post, otherPost)
  );
}

/** Python's `1.0.post1` comes after `1.0`, and before `1.0.1`. */
function partsOf(version: string): [release: string, preview: string, post: string] {
  const [post = ""] = /[.-]?post\d+/.exec(version) ?? [];
  const [, release = "", preview = ""] =
    /^v?(.*?)(?:((?:-|\.?(?:a|b|rc|dev))[^+]*)?(?:\+.*)?)$/s.exec(version.replace(post, "")) ?? [];
  return [release.replace(/(?:\.0)+$/, ""), preview, post];
}

/** A tag such as `v4` moves on with each release, which `v4.1.1` would stop. */
export function pinsFloatingTag(ours: string, raised: string): boolean {
  return /^v\d+$/.test(ours) && /^v\d+\./.test(raised);
}

/** Merges a line whose three versions differ only in versions or dates that the change raises. */
export function mergeVersions(line: Sides<string>): string | undefined {
  const texts = [line.base, line.target, line.change];
  if (texts.some(({ length }) => length > MAX_LINE_LENGTH)) return undefined;
  const [base, target, change] = texts.map((text) => text.split(VERSION));
  if (!base || base.length !== target?.length || base.length !== change?.length) return undefined;
  const isAction = /\buses:/.test(line.target);
  const parts = base.map((old, index) => {
    const [ours = "", raised = ""] = [target[index], change[index]];
    const isVersion = index % 2 === 1;
    if (!isVersion) return old === ours && old === raised ? old : undefined;
    if (old === raised) return ours;
    // A branch that stayed on another series needs that series' own release, as with Go 1.23.11.
    const isOtherSeries = [old, raised].every((other) => seriesOf(other) !== seriesOf(ours));
    return isOtherSeries && !isAction ? undefined : higherOf(old, ours, raised);
  });
  return parts.includes(undefined) ? undefined : parts.join("");
}

function higherOf(old: string, ours: string, raised: string): string | undefined {
  if (compareVersions(raised, old) < 0 || pinsFloatingTag(ours, raised)) return undefined;
  if (compareVersions(raised, ours) >= 0) return raised;
  // A later release of another series may well lack what the change was after.
  return seriesOf(ours) !== "" && seriesOf(ours) === seriesOf(raised) ? ours : undefined;
}

/** All but the last number: `1.2.` for `1.2.3`. `v4` is a series by itself, and a date has none. */
function seriesOf(version: string): string {
  return /^v?[\d.]*\.|^v\d+/.exec(version)?.[0] ?? "";
}
