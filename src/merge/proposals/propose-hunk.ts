import type { Hunk, Lines } from "../hunks.js";
import { isDoubtful } from "./doubts.js";
import type { Method, Proposal } from "./draft.js";
import { applyEdits, type Edit, editsBetween, regionsOf, undisputed } from "./edits.js";
import { lineEdits } from "./line-edits.js";
import type { HunkProposal } from "./proposal.js";
import { proposeReplacement } from "./replacements.js";
import { areAlike } from "./text.js";
import { mergeVersions } from "./versions.js";

const BOLDEST_FIRST: Method[] = ["deleted-lines", "version"];

/** Merges a hunk more finely than git does. Every line must have its line end. */
export function proposeHunk(hunk: Hunk): HunkProposal | undefined {
  return proposeReplacement(hunk) ?? mergeByLines(hunk);
}

function mergeByLines(hunk: Hunk): HunkProposal | undefined {
  const { base, target, change } = hunk;
  const [ours, theirs] = [lineEdits(base, target), lineEdits(base, change)];
  const edits: Edit[] = [];
  const used: Method[] = [];
  for (const region of regionsOf(base, ours, theirs)) {
    const proposal = proposeRegion(region);
    if (!proposal) return undefined;
    used.push(proposal.method);
    edits.push({ ...region, added: proposal.chosen });
  }
  const [boldest = "touching", ...others] = BOLDEST_FIRST.filter((method) => used.includes(method));
  const proposal: HunkProposal = { methods: [boldest, ...others], chosen: applyEdits(base, edits) };
  return isDoubtful(hunk, proposal) ? undefined : proposal;
}

/** Merges a stretch of a hunk in which each reworded line stands alone. */
function proposeRegion(region: Hunk): Proposal | undefined {
  const { base, target, change } = region;
  const agreed = undisputed(region);
  if (agreed) return { method: "touching", chosen: agreed };
  if (change.length === 0) {
    return areAlike(base, target) ? { method: "deleted-lines", chosen: [] } : undefined;
  }
  if (target.length === 0) {
    // Lines that the target lacks already need no deleting.
    const onlyDeletes = editsBetween(base, change).every(({ added }) => added.length === 0);
    return onlyDeletes ? { method: "touching", chosen: [] } : undefined;
  }
  if ([base, target, change].some((lines) => lines.length !== 1)) return undefined;
  const text = (lines: Lines): string => lines.join("");
  const line = mergeVersions({ base: text(base), target: text(target), change: text(change) });
  return line === undefined ? undefined : { method: "version", chosen: [line] };
}
