import type { Choice } from "../../config/choices.js";
import { matchesGlobs } from "../../config/labels.js";
import type { Config } from "../../config/schema.js";
import { isAncillary } from "../../merge/ancillary.js";
import {
  type CleanPick,
  type Conflict,
  cherryPick,
  type PickOptions,
  type PickResult,
} from "../../merge/cherry-pick.js";
import type { Commit, Step } from "../../merge/commit.js";
import { LimitExceeded } from "../../merge/limits.js";
import type { Sha } from "../../merge/objects.js";
import type { Sibling } from "../../merge/proposals/draft.js";
import type { Resolver } from "../../merge/resolver/answer.js";
import type { Store } from "../../merge/store.js";
import { filesOf } from "../../merge/trees.js";
import { findWarnings } from "../../merge/warnings/find-warnings.js";
import type { PickWarning } from "../../merge/warnings/warning.js";
import type { Notes } from "../../report/description.js";
import { allEnded } from "../common/best-effort.js";
import { BACKPORT_LIMITS } from "../common/limits.js";
import { type PlannedDraft, planDraft } from "./draft.js";
import type { Landed } from "./landed.js";

/** What a pick would give. */
export type Plan =
  | CleanPick
  | {
      kind: "conflict";
      conflict: Conflict;
      draft(siblings?: Sibling[], resolver?: Resolver): Promise<PlannedDraft>;
    }
  | { kind: "already-present" }
  /** A choice of sides, or git's `-X`, leaves nothing of a change that the target does not have. */
  | { kind: "empty" }
  | { kind: "all-skipped"; leftOut: string[] };

export function pickOptionsOf(
  { skip_on_conflict: globs }: Config,
  choices?: Choice[],
): PickOptions & { skip(path: string): boolean } {
  return { skip: (path) => matchesGlobs(path, globs), choices };
}

export function commitsOf(landed: { commits: readonly Commit[] }[]): Commit[] {
  return landed.flatMap(({ commits }) => commits);
}

/** Merges locally, and writes nothing. The bot, its preview, `pick` and the library all plan here. */
export async function preparePick(
  store: Store,
  landed: Omit<Landed, "pull">[],
  target: Sha,
  options: PickOptions = {},
): Promise<Plan> {
  const pick = await pickLanded(store, landed, target, options);
  if (pick.kind === "conflict") {
    const draft = (siblings: Sibling[] = [], resolver?: Resolver): Promise<PlannedDraft> =>
      planDraft(store, commitsOf(landed), target, { ...options, siblings, resolver });
    return { ...pick, draft };
  }
  if (pick.tree !== target || options.keepEmpty) return pick;
  if (pick.chosen) return { kind: "empty" };
  if (pick.leftOut.length > 0) return { kind: "all-skipped", leftOut: pick.leftOut };
  const plain = options.strategyOptions?.length
    ? await pickLanded(store, landed, target, {})
    : pick;
  return { kind: plain.kind === "clean" && plain.tree === target ? "already-present" : "empty" };
}

/** The signs that `result` is wrong, though it is git's clean pick of the commits onto its parent. */
export function findCautions(
  { store, config }: { store: Store; config: Config },
  commits: readonly Commit[],
  result: Step,
): Promise<PickWarning[]> {
  const mustReview = (path: string): boolean => matchesGlobs(path, config.review_paths);
  return findWarnings(store, commits, result.parentTree, result.tree, { mustReview });
}

/** What to tell a reviewer of a pick that has no conflict left. */
export async function notesOn(
  context: { store: Store; config: Config },
  commits: readonly Commit[],
  target: Sha,
  { tree, chosen, leftOut }: CleanPick,
): Promise<Notes & { cautions: PickWarning[] }> {
  const result = { parentTree: target, tree };
  const cautions = await findCautions(context, commits, result);
  if (!chosen && leftOut.length === 0) return { leftOut, cautions };
  const hasCode = async (steps: readonly Step[]): Promise<boolean> =>
    (await filesOf(context.store, steps)).some(({ path }) => !isAncillary(path));
  return {
    ...{ leftOut, chosen },
    // A choice keeps or drops lines on purpose, so only the names are news.
    cautions: cautions.filter(({ kind }) => kind === "missing-name" || kind === "removed-name"),
    leavesNoCode: (await hasCode(commits)) && !(await hasCode([result])),
  };
}

/** Picks what landed. A merge commit is kept as its separate commits where that is the same. */
async function pickLanded(
  store: Store,
  landed: Omit<Landed, "pull">[],
  target: Sha,
  options: PickOptions,
): Promise<PickResult> {
  const commits = commitsOf(landed);
  if (commits.length > BACKPORT_LIMITS.commits) {
    throw new LimitExceeded(
      `The backport has ${commits.length} commits; the limit is ${BACKPORT_LIMITS.commits}.`,
    );
  }
  const whole = await cherryPick(store, commits, target, options);
  if (whole.kind !== "clean" || whole.picked.length === 0 || whole.chosen) return whole;
  if (!landed.some(({ separately }) => separately)) return whole;

  const lists = await allEnded(
    landed.map(async (one) => (await one.separately?.()) ?? one.commits),
  );
  if (lists.flat().length > BACKPORT_LIMITS.commits) return whole;
  try {
    const separate = await cherryPick(store, lists.flat(), target, options);
    return separate.kind === "clean" && !separate.chosen && separate.tree === whole.tree
      ? separate
      : whole;
  } catch (error) {
    if (error instanceof LimitExceeded) return whole;
    throw error;
  }
}
