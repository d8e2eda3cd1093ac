import type { CleanPick, Conflict } from "../cherry-pick.js";
import type { Commit } from "../commit.js";
import type { ConflictedFile } from "../conflicts.js";
import type { Hunk, Lines } from "../hunks.js";

/** How a proposal was made. The names are stored in comments, so they never change. */
export type Method =
  | `resolver:${string}`
  | "sibling"
  | "touching"
  | "line-ends"
  | "version"
  | "dependencies"
  | "checksums"
  | "deleted-lines"
  | "rewritten-lines"
  | "moved-directory"
  | "moved-file"
  | "absent-file"
  | "deleted-file"
  | "kept-file";

/** A backport of the same change that was merged into another branch. */
export interface Sibling {
  pull: number;
  commits: Commit[];
}

export interface Proposal {
  method: Method;
  chosen: Lines;
}

export interface DraftHunk extends Hunk {
  /** Where the hunk starts in the target's version and in the base's, counting from 1. */
  targetLine: number;
  baseLine: number;
  /** What stands in its place in the draft. Without it, conflict markers do. */
  proposal?: Proposal;
}

export interface DraftFile {
  commit: Commit;
  file: ConflictedFile;
  /** Empty where the conflict is not one of text, or is too large to take apart. */
  hunks: DraftHunk[];
  /** The methods that settle the whole file. Empty when a person must finish it. */
  methods: Method[];
  /** With `moved-file`: the path of the target's file that takes the change. */
  movedTo?: string;
}

/** Every commit picked, with a proposal or else conflict markers wherever git stopped. */
export interface Draft {
  pick: CleanPick;
  /** Where `git cherry-pick` stops. */
  firstConflict: Conflict;
  /** The conflicts of every commit, in order. */
  files: DraftFile[];
  /** The sibling whose resolution was used. */
  sibling?: Sibling;
  /** With a sibling: the paths where it departs from the source outside the hunks in `files`. */
  siblingAlsoDiffers?: string[];
}
