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
import { cleanLines, missingNames, usesAny } from "./doubts.js";
import { undisputed } from "./edits.js";
import {
  ended,
  type LineEnd,
  lineEndOf,
  mergedLineEnd,
  withLineEnd,
  withMergedLastLine,
} from "./line-ends.js";
import { type HunkProposal, proposeHunk } from "./propose-hunk.js";

/** Nobody could review a proposal past these, and they bound the time that one file takes. */
const MAX_HUNKS = 100;
const MAX_HUNK_BYTES = 128 * 1024;

/** Proposals for those hunks of a file that have one. */
export async function proposeText(text: TextConflict): Promise<Map<Hunk, HunkProposal>> {
  const proposals = new Map<Hunk, HunkProposal>();
  const { segments } = text;
  if (segments.filter(isHunk).length > MAX_HUNKS) return proposals;
  // Among an earlier commit's markers, there is no telling what the target's side is.
  if (hasConflictMarkers(toBytes(text.target))) return proposals;
  const missing = missingNames(text);
  if (usesAny(missing, cleanLines(text), text.target)) return proposals;

  const ends = { merged: mergedLineEnd(text), last: lineEndOf(text.target) ?? "\n" };
  for (const [index, hunk] of segments.entries()) {
    if (!isHunk(hunk) || sizeOf(hunk) > MAX_HUNK_BYTES) continue;
    // Lets the server answer its requests between hunks.
    await setImmediate();
    const around = {
      before: lineAt(segments[index - 1], -1),
      after: lineAt(segments[index + 1], 0),
    };
    const proposal = proposeAcrossLineEnds(hunk, around, ends);
    if (proposal && !usesAny(missing, proposal.chosen, hunk.target)) proposals.set(hunk, proposal);
  }
  return proposals;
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
    ? { methods: ["whitespace"], chosen: agreed }
    : proposeHunk(evened, around);
  return proposal && { ...proposal, chosen: withMergedLastLine(proposal.chosen, hunk, end) };
}

export function sizeOf({ base, target, change }: Hunk): number {
  return [base, target, change].flat().reduce((size, line) => size + line.length, 0);
}

function lineAt(segment: Segment | undefined, index: number): string | undefined {
  return segment && !isHunk(segment) ? segment.at(index) : undefined;
}
