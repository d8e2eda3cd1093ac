import type { Method } from "./draft.js";

/** What each method did, for the maintainer who reviews its proposal. */
export const METHODS: Record<Method, string> = {
  sibling: "taken from the backport that was merged into another branch",
  touching: "the edits only touch, so both are applied",
};
