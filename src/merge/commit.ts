import type { Sha } from "./objects.js";

export interface Person {
  name: string;
  email: string;
}

export interface Author extends Person {
  /** ISO 8601, with the author's offset. */
  date: string;
}

/** A commit to pick: the step from `parentTree` to `tree`. */
export interface Commit {
  id: Sha;
  tree: Sha;
  parent: Sha | undefined;
  parentTree: Sha;
  /** For a merge commit, the parent that the step starts from, as `git cherry-pick -m` counts. */
  mainline?: number;
  message: string;
  author: Author;
}

export function subjectOf({ message }: Pick<Commit, "message">): string {
  return message.trim().split("\n", 1)[0]?.trim() ?? "";
}
