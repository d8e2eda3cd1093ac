import type { Hunk } from "../hunks.js";
import { lineEdits, MAX_PAIRED_LINES } from "./line-edits.js";
import { namesOnlyIn } from "./names.js";
import type { HunkProposal } from "./proposal.js";
import { areAlike } from "./text.js";

/** Takes the change's side of a hunk whole, where the target has nothing but its wording to lose. */
export function proposeReplacement(hunk: Hunk): HunkProposal | undefined {
  const { change } = hunk;
  if (!isRewritten(hunk)) return undefined;
  return { methods: [change.length > 0 ? "rewritten-lines" : "deleted-lines"], chosen: change };
}

/** The change replaces a passage outright, so it hardly matters how the target words it. */
function isRewritten({ base, target, change }: Hunk): boolean {
  if (base.length === 0 || base.length > MAX_PAIRED_LINES) return false;
  if (!areAlike(base, target) || areAlike(base, change)) return false;
  // A line that the change leaves alone must stay as the target has it.
  const [old, ours] = [new Set(base), new Set(target)];
  if (change.some((line) => old.has(line) && !ours.has(line))) return false;
  // Lines of the target's own may be there for a reason that the change knows nothing of.
  const own = lineEdits(base, target).flatMap(({ start, end, added }) =>
    areAlike(base.slice(start, end), added) ? [] : added,
  );
  return namesOnlyIn(own, base, /\w+/g).size === 0;
}
