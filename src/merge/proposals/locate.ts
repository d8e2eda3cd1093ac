import { randomUUID } from "node:crypto";
import { mkdtemp, writeFile } from "node:fs/promises";
import { devNull } from "node:os";
import { join } from "node:path";
import { runGit } from "../git.js";
import {
  type Hunk,
  isHunk,
  type Lines,
  type Segment,
  type TextConflict,
  toBytes,
} from "../hunks.js";
import type { Store } from "../store.js";
import { onlyStartOf } from "./edits.js";

/** The lines from `start` up to `end`, counting from 0. */
export interface Span {
  start: number;
  end: number;
}

export interface Located {
  /** What stands in each hunk's place. */
  spans: Map<Hunk, Span>;
  differsElsewhere: boolean;
}

const MAX_SEARCHES = 20;

/** 0, 1, -1, 2, -2 and so on. */
const NEAREST_FIRST = Array.from({ length: 400 }, (_, n) => (n % 2 ? (n + 1) / 2 : -n / 2));

/** Finds the hunks of a merge in another version of the file, by the lines around them. */
export async function locateHunks(
  store: Store,
  segments: Segment[],
  version: Lines,
): Promise<Located> {
  // A line that the version cannot have stands for each hunk, so the diff must replace it.
  const placeholder = `${randomUUID()}\n`;
  const outline = segments.flatMap((segment) => (isHunk(segment) ? [placeholder] : segment));
  const hunks = segments.filter(isHunk).values();
  const located: Located = { spans: new Map(), differsElsewhere: false };
  for (const { from, to } of await diffSpans(store, outline, version)) {
    const replaced = outline.slice(from.start, from.end);
    const places = replaced.filter((line) => line === placeholder);
    if (places.length === 0 || places.length < replaced.length) located.differsElsewhere = true;
    for (const _ of places) {
      const { value: hunk } = hunks.next();
      if (hunk) located.spans.set(hunk, to);
    }
  }
  return located;
}

/** The line, counting from 1, at which each hunk's own side starts in that side's version. */
export async function startLines(
  store: Store,
  text: TextConflict,
  side: keyof Hunk,
): Promise<Map<Hunk, number>> {
  const version = text[side];
  const hunks = text.segments.filter(isHunk);
  // Most hunks' lines stand in the file just once, and then no git need be started.
  const found =
    hunks.length > MAX_SEARCHES ? [0] : hunks.map((hunk) => onlyStartOf(hunk[side], version) + 1);
  if (!found.includes(0)) return new Map(hunks.map((hunk, index) => [hunk, found[index] ?? 1]));

  const { spans } = await locateHunks(store, text.segments, version);
  const starts = [...spans].map(([hunk, { start }]): [Hunk, number] => {
    const isAt = (at: number): boolean => hunk[side].every((line, n) => version[at + n] === line);
    // Among repeated lines the diff may be a little off, and here the hunk's text is known.
    const offset = NEAREST_FIRST.find((offset) => isAt(start + offset)) ?? 0;
    return [hunk, start + offset + 1];
  });
  return new Map(starts);
}

/** Whole files can differ by any amount, so git compares them, away from the event loop. */
export async function diffSpans(
  store: Store,
  from: Lines,
  to: Lines,
): Promise<{ from: Span; to: Span }[]> {
  const folder = await mkdtemp(join(store.folder, "diff-"));
  await writeFile(join(folder, "from"), toBytes(from));
  await writeFile(join(folder, "to"), toBytes(to));
  const { status, stdout, stderr } = await runGit(
    ["diff", "--no-index", "--text", "--unified=0", "from", "to"],
    folder,
    { GIT_DIR: devNull },
  );
  if (status > 1) throw new Error(`git diff failed: ${stderr.trim()}`);
  const headers = stdout.toString("latin1").matchAll(/\n@@ -([\d,]+) \+([\d,]+) @@/g);
  return [...headers].map(([, old = "", now = ""]) => ({ from: spanOf(old), to: spanOf(now) }));
}

/** A diff names an empty span by the line before it. */
function spanOf(range: string): Span {
  const [line = 0, count = 1] = range.split(",").map(Number);
  const start = count === 0 ? line : line - 1;
  return { start, end: start + count };
}
