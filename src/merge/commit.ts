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

/** Without the number that GitHub adds to the subject of a squash. */
export function withoutPullNumber(subject: string): string {
  return subject.replace(/ \(#\d+\)$/, "");
}

/** A change as two trees. */
export type Step = Pick<Commit, "parentTree" | "tree">;

/** The step that undoes this one. */
export function inverse<T extends Step>(step: T): T {
  return { ...step, tree: step.parentTree, parentTree: step.tree };
}

/** Joins steps that follow each other into one, and drops those that then change nothing. */
export function netSteps(steps: readonly Step[]): Step[] {
  const joined: Step[] = [];
  for (const { parentTree, tree } of steps) {
    const last = joined.at(-1);
    if (last?.tree === parentTree) last.tree = tree;
    else joined.push({ parentTree, tree });
  }
  return joined.filter(({ parentTree, tree }) => parentTree !== tree);
}
