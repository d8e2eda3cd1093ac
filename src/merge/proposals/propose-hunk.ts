import type { Hunk, Lines } from "../hunks.js";
import { joinAdditions, type Neighbours } from "./additions.js";
import { addsBesideReindented, repeatsLine, rewordedNames, usesAny } from "./doubts.js";
import type { Method, Proposal } from "./draft.js";
import { applyEdits, type Edit, type Region, regionsOf, undisputed } from "./edits.js";
import { lineEdits } from "./line-edits.js";
import { mergeLine } from "./one-line.js";
import { areAlike } from "./text.js";

export interface HunkProposal {
  /** Those that drop something come first. */
  methods: [Method, ...Method[]];
  chosen: Lines;
}

const BOLDEST_FIRST: Method[] = ["deleted-lines", "version", "words", "both-added", "whitespace"];

/** Merges a hunk more finely than git does. Every line must have its line end. */
export function proposeHunk(hunk: Hunk, around: Neighbours): HunkProposal | undefined {
  const { base } = hunk;
  const [ours, theirs] = [lineEdits(base, hunk.target), lineEdits(base, hunk.change)];
  if (addsBesideReindented(base, ours, theirs) || addsBesideReindented(base, theirs, ours)) {
    return undefined;
  }

  const edits: Edit[] = [];
  const used = new Set<Method>();
  for (const region of regionsOf(base, ours, theirs, { joinTouching: false })) {
    const before = base[region.start - 1] ?? around.before;
    const proposal = proposeRegion(region, { before, after: base[region.end] ?? around.after });
    if (!proposal) return undefined;
    used.add(proposal.method);
    edits.push({ ...region, added: proposal.chosen });
  }

  const chosen = applyEdits(base, edits);
  if (usesAny(rewordedNames(hunk, ours), chosen, hunk.target)) return undefined;
  if (!used.has("both-added") && repeatsLine(hunk, chosen)) return undefined;
  const [boldest = "touching", ...others] = BOLDEST_FIRST.filter((method) => used.has(method));
  return { methods: [boldest, ...others], chosen };
}

function proposeRegion(region: Region, around: Neighbours): Proposal | undefined {
  const { base, target, change } = region;
  const agreed = undisputed(region);
  if (agreed) return { method: "touching", chosen: agreed };

  if (base.length === 0) {
    const chosen = joinAdditions(target, change, around);
    return chosen && { method: "both-added", chosen };
  }
  if (change.length === 0) {
    // Lines that the target added among them may be there for a reason of their own.
    const isReworded = target.length <= base.length && areAlike(base, target);
    return isReworded ? { method: "deleted-lines", chosen: [] } : undefined;
  }
  if ([base, target, change].some((lines) => lines.length !== 1)) return undefined;
  return mergeLine({ base: base.join(""), target: target.join(""), change: change.join("") });
}
