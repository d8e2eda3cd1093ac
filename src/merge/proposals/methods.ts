import type { Method } from "./draft.js";

/** What each method did, for the maintainer who reviews its proposal. */
export const METHODS: Record<Method, string> = {
  // Release branches are more like each other than like the default branch.
  sibling: "taken from the backport that was merged into another branch",
  // Git wants an unchanged line between two edits, but most edits do not need one.
  touching: "the edits only touch, so both are applied",
  "line-ends": "one side changed only the line ends, so both edits are applied",
  version: "both sides changed a version or date, so the higher one is taken",
  dependencies: "the change's own additions, removals and raises are made in the target's list",
  checksums: "the target had the same versions, so the change's checksums replace theirs",
  "deleted-lines":
    "the change deletes lines that the target words differently, so they are deleted",
  "rewritten-lines":
    "the change rewrites lines that the target words differently, so the target's are replaced",
  "moved-directory": "the target has this directory under another name, so the new file goes there",
  "moved-file": "the target has these lines in another file, so the change is applied there",
  // Such a file mostly belongs to a feature, test or workflow that came after the branch was cut.
  "absent-file": "the target has no such file, so the change to it is left out",
  "deleted-file": "the change deletes this file, so the target's different version is deleted",
  "kept-file": "the target's version is kept, so the change to this file is left out",
};

/** No proposal is made in these ways, but comments that are stored name them. */
export const FORMER_METHODS: Record<string, string> = {
  whitespace: "one side changed only whitespace, so both edits are applied",
  words: "the edits are to different words of a line, so both are applied",
  items: "both sides edited or rewrapped a list, so it is merged item by item",
  renamed: "the target uses other words throughout this file, so the change is put in those",
  "both-added": "both sides added at the same place, so both additions are kept",
  "moved-lines": "the target has these lines elsewhere in the file, so the change is applied there",
};
