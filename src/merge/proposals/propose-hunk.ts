import type { Hunk } from "../hunks.js";
import type { DraftHunk } from "./draft.js";
import { applyEdits, editsBetween } from "./edits.js";

export function proposeHunk({ base, target, change }: Hunk): DraftHunk["proposal"] {
  const [ours, theirs] = [editsBetween(base, target), editsBetween(base, change)];
  if (!ours || !theirs) return undefined;
  const edits = [...ours, ...theirs];
  if (edits.some(({ start, end }) => start === end)) return undefined;
  if (ours.some((a) => theirs.some((b) => a.start < b.end && b.start < a.end))) return undefined;
  return { method: "touching", chosen: applyEdits(base, edits) };
}
