import type { Choice } from "../../config/choices.js";
import { matchesGlobs } from "../../config/labels.js";
import type { Config } from "../../config/schema.js";
import { cherryPick, type PickOptions, type PickResult } from "../../merge/cherry-pick.js";
import type { Commit } from "../../merge/commit.js";
import { LimitExceeded } from "../../merge/limits.js";
import type { Sha } from "../../merge/objects.js";
import type { Store } from "../../merge/store.js";
import { allEnded } from "../common/best-effort.js";
import { BACKPORT_LIMITS } from "../common/limits.js";
import type { Landed } from "./landed.js";

export type Plan =
  | PickResult
  | { kind: "already-present"; isByChoice?: true }
  | { kind: "all-skipped"; leftOut: string[] };

export function pickOptionsOf(
  { skip_on_conflict: globs }: Config,
  choices?: Choice[],
): PickOptions {
  return { skip: (path) => matchesGlobs(path, globs), choices };
}

export function commitsOf(landed: { commits: readonly Commit[] }[]): Commit[] {
  return landed.flatMap(({ commits }) => commits);
}

/** Merges locally, and writes nothing. The bot, its preview, `pick` and the library all plan here. */
export async function planPick(
  store: Store,
  landed: Omit<Landed, "pull">[],
  target: Sha,
  options: PickOptions = {},
): Promise<Plan> {
  const pick = await pickLanded(store, landed, target, options);
  if (pick.kind === "conflict" || pick.tree !== target || options.keepEmpty) return pick;
  const { leftOut, chosen } = pick;
  if (chosen) return { kind: "already-present", isByChoice: true };
  return leftOut.length > 0 ? { kind: "all-skipped", leftOut } : { kind: "already-present" };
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
