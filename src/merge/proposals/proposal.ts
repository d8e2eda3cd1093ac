import type { Hunk, Lines, TextConflict } from "../hunks.js";
import type { Method } from "./draft.js";

export interface HunkProposal {
  /** Those that drop something come first. */
  methods: [Method, ...Method[]];
  chosen: Lines;
}

export interface ProposedText {
  /** With a further hunk for each other place that a proposal edits. */
  text: TextConflict;
  /** For those hunks that have one. */
  proposals: ReadonlyMap<Hunk, HunkProposal>;
}
