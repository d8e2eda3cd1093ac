export const WARNING_KINDS = [
  "kept-line",
  "duplicate",
  "other-section",
  "missing-name",
  "removed-name",
  "review-path",
  "not-examined",
] as const;

/** A sign that git's clean pick may be wrong. It is stored, so it is plain JSON. */
export interface PickWarning {
  kind: (typeof WARNING_KINDS)[number];
  path: string;
  /** In the result's file, counted from 1. */
  line?: number | undefined;
  /** The name, section or line concerned. */
  detail?: string | undefined;
  /** Whether a person must read the backport before it merges. */
  holdsBack: boolean;
}

/** Where one file shows a sign. `index` counts the result's lines from 0. */
export interface Sign {
  kind: PickWarning["kind"];
  index: number;
  detail: string;
}

/** A file that both branches changed. Commits that do not follow each other give several changes. */
export interface Versions<T> {
  target: T;
  result: T;
  changes: { before: T; after: T }[];
}
