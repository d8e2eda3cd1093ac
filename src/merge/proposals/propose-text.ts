import { setImmediate } from "node:timers/promises";
import { hasConflictMarkers } from "../conflicts.js";
import {
  type Hunk,
  isHunk,
  type Lines,
  type Segment,
  type TextConflict,
  toBytes,
} from "../hunks.js";
import type { Neighbours } from "./additions.js";
import { cleanLines } from "./doubts.js";
import { undisputed } from "./edits.js";
import {
  ended,
  type LineEnd,
  lineEndOf,
  mergedLineEnd,
  withLineEnd,
  withMergedLastLine,
} from "./line-ends.js";
import { findMovedLines } from "./moved-lines.js";
import { namesOnlyIn, usesAny } from "./names.js";
import { boldestFirst, type HunkProposal, proposeHunk } from "./propose-hunk.js";
import { applyRenames, findRenames, needsRenames, type Rename } from "./renames.js";

/** Nobody could review a proposal past these, and they bound the time that one file takes. */
const MAX_HUNKS = 100;
const MAX_HUNK_BYTES = 128 * 1024;

export interface ProposedText {
  /** With a hunk for each place where a proposal follows lines that have moved. */
  text: TextConflict;
  /** For those hunks that have one. */
  proposals: ReadonlyMap<Hunk, HunkProposal>;
}

export async function proposeText(text: TextConflict): Promise<ProposedText> {
  const proposals = new Map<Hunk, HunkProposal>();
  const result = { text, proposals };
  const { segments } = text;
  if (segments.filter(isHunk).length > MAX_HUNKS) return result;
  // Among an earlier commit's markers, there is no telling what the target's side is.
  if (hasConflictMarkers(toBytes(text.target))) return result;
  const hunks = new Set(segments.filter(isHunk).filter((hunk) => sizeOf(hunk) <= MAX_HUNK_BYTES));
  const renames = await findRenames(text, hunks);
  // A name that the target lacks needs a prerequisite, and one that the change retires is gone.
  const missing = namesOnlyIn(text.base, text.target);
  const retired = namesOnlyIn(text.base, text.change);
  const usesAbsentName = (lines: Lines, target: Lines): boolean =>
    usesAny(missing, lines, target) || usesAny(retired, lines);

  const clean = cleanLines(text);
  if (usesAbsentName(clean, text.target)) return result;
  // A proposal changes only what it shows, so lines outside the hunks cannot be renamed.
  if (needsRenames(renames, clean, text.target)) return result;

  const ends = { merged: mergedLineEnd(text), last: lineEndOf(text.target) ?? "\n" };
  for (const [index, hunk] of segments.entries()) {
    if (!isHunk(hunk) || !hunks.has(hunk)) continue;
    // Lets the server answer its requests between hunks.
    await setImmediate();
    const around = {
      before: lineAt(segments[index - 1], -1),
      after: lineAt(segments[index + 1], 0),
    };
    const proposal = proposeInTargetsWords(hunk, renames, (sides) =>
      proposeAcrossLineEnds(sides, around, ends),
    );
    if (proposal && !usesAbsentName(proposal.chosen, hunk.target)) proposals.set(hunk, proposal);
    const moved = proposal ? undefined : findMovedLines(result.text, hunk);
    const isDoubtful = ({ change, target }: Hunk): boolean =>
      usesAbsentName(change, target) || needsRenames(renames, change, target);
    if (!moved || moved.places.some(isDoubtful)) continue;
    result.text = { ...text, segments: moved.segments };
    proposals.set(hunk, { methods: ["moved-lines"], chosen: hunk.target });
    for (const place of moved.places)
      proposals.set(place, { methods: ["moved-lines"], chosen: place.change });
  }
  return result;
}

/** Where the hunk does not merge as it is, or keeps old names, merges it with the target's names. */
function proposeInTargetsWords(
  hunk: Hunk,
  renames: Rename[],
  propose: (hunk: Hunk) => HunkProposal | undefined,
): HunkProposal | undefined {
  const { target } = hunk;
  const plain = propose(hunk);
  if (!needsRenames(renames, plain?.chosen ?? hunk.change, target)) return plain;
  const base = applyRenames(renames, hunk.base, target);
  const renamed = { base, target, change: applyRenames(renames, hunk.change, target) };
  const proposal = sizeOf(renamed) <= MAX_HUNK_BYTES ? propose(renamed) : undefined;
  return proposal && { ...proposal, methods: boldestFirst(["renamed", ...proposal.methods]) };
}

/** Line ends and the final newline are merged apart from the text, as either touches any edit. */
function proposeAcrossLineEnds(
  hunk: Hunk,
  around: Neighbours,
  ends: { merged: LineEnd | undefined; last: LineEnd },
): HunkProposal | undefined {
  const end = ends.merged ?? ends.last;
  const even = (lines: Lines): Lines => ended(ends.merged ? withLineEnd(lines, end) : lines, end);
  const evened = { base: even(hunk.base), target: even(hunk.target), change: even(hunk.change) };
  const agreed = undisputed(evened);
  const proposal: HunkProposal | undefined = agreed
    ? { methods: [undisputed(hunk) ? "touching" : "whitespace"], chosen: agreed }
    : proposeHunk(evened, around);
  return proposal && { ...proposal, chosen: withMergedLastLine(proposal.chosen, hunk, end) };
}

export function sizeOf({ base, target, change }: Hunk): number {
  return [base, target, change].flat().reduce((size, line) => size + line.length, 0);
}

function lineAt(segment: Segment | undefined, index: number): string | undefined {
  return segment && !isHunk(segment) ? segment.at(index) : undefined;
}
