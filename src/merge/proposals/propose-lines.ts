import { setImmediate } from "node:timers/promises";
import { type Hunk, isHunk, type Lines, type TextConflict } from "../hunks.js";
import { undisputed } from "./edits.js";
import {
  ended,
  type LineEnd,
  lineEndOf,
  mergedLineEnd,
  withLineEnd,
  withMergedLastLine,
} from "./line-ends.js";
import { namesOnlyIn, usesAny } from "./names.js";
import type { HunkProposal } from "./proposal.js";
import { proposeHunk } from "./propose-hunk.js";

const MAX_GUESSES = 2;

/** The proposals for a file that is known only as lines of text. */
export async function proposeByLines(text: TextConflict): Promise<Map<Hunk, HunkProposal>> {
  const proposals = new Map<Hunk, HunkProposal>();
  // A name that the target lacks needs a prerequisite, and one that the change retires is gone.
  const missing = namesOnlyIn(text.base, text.target);
  const retired = namesOnlyIn(text.base, text.change);
  const usesAbsentName = (lines: Lines, target: Lines): boolean =>
    usesAny(missing, lines, target) || usesAny(retired, lines);
  const clean = text.segments.flatMap((segment) => (isHunk(segment) ? [] : segment));
  if (usesAbsentName(clean, text.target)) return proposals;

  const ends = { merged: mergedLineEnd(text), last: lineEndOf(text.target) ?? "\n" };
  for (const hunk of text.segments.filter(isHunk)) {
    // Lets the server answer its requests between hunks.
    await setImmediate();
    const proposal = proposeAcrossLineEnds(hunk, ends);
    if (proposal && !usesAbsentName(proposal.chosen, hunk.target)) proposals.set(hunk, proposal);
  }
  return areTooMany([...proposals.values()]) ? new Map() : proposals;
}

/** Where a file needs many guesses, or several kinds, it has drifted, and maintainers adapt more of it. */
function areTooMany(proposals: HunkProposal[]): boolean {
  const guesses = proposals.map(({ methods }) => methods[0]).filter((one) => one !== "line-ends");
  return guesses.length > MAX_GUESSES || new Set(guesses).size > 1;
}

/** Line ends and the final newline are merged apart from the text, as either touches any edit. */
function proposeAcrossLineEnds(
  hunk: Hunk,
  ends: { merged: LineEnd | undefined; last: LineEnd },
): HunkProposal | undefined {
  const end = ends.merged ?? ends.last;
  const even = (lines: Lines): Lines => ended(ends.merged ? withLineEnd(lines, end) : lines, end);
  const evened = { base: even(hunk.base), target: even(hunk.target), change: even(hunk.change) };
  const agreed = undisputed(evened);
  const proposal: HunkProposal | undefined = agreed
    ? { methods: [undisputed(hunk) ? "touching" : "line-ends"], chosen: agreed }
    : proposeHunk(evened);
  return proposal && { ...proposal, chosen: withMergedLastLine(proposal.chosen, hunk, end) };
}
