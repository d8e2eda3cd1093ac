import { type Landing, readLandings } from "../../github/landing.js";
import type { Repository } from "../../github/repository.js";
import { cherryPick, type PickOptions, type PickResult } from "../../merge/cherry-pick.js";
import type { Commit } from "../../merge/commit.js";
import { LimitExceeded } from "../../merge/limits.js";
import type { Sha } from "../../merge/objects.js";
import type { Store } from "../../merge/store.js";
import { allEnded } from "../best-effort.js";
import { BACKPORT_LIMITS } from "../limits.js";
import type { Pass } from "../pass.js";
import { findLanded, type Landed } from "./landed.js";

/** The message is the number, as `#12`. */
export class NotMerged extends Error {
  override name = "NotMerged";
}

/** What some merged pull requests landed, in the order in which they did. */
export async function findAllLanded(repo: Repository, pulls: number[]): Promise<Landed[]> {
  const landings = (await readLandings(repo, pulls)).map((landing, index) => {
    if (!landing) throw new NotMerged(`#${pulls[index]}`);
    return landing;
  });
  const committed = ({ mergeCommit }: Landing): number =>
    Date.parse(mergeCommit?.committer.date ?? "");
  landings.sort(
    (a, b) => Date.parse(a.mergedAt) - Date.parse(b.mergedAt) || committed(a) - committed(b) || 0,
  );
  return allEnded(landings.map((landing) => findLanded(repo, landing)));
}

/** What the pull requests named with `--with` landed, with this one among them once it has. */
export async function findLandedWith({ repo, pull }: Pass, named: number[]): Promise<Landed[]> {
  const others = named.filter((number) => number !== pull.number);
  if (others.length > BACKPORT_LIMITS.included) {
    throw new LimitExceeded(
      `A backport may hold at most ${BACKPORT_LIMITS.included} other pull requests. Backport some of them first.`,
    );
  }
  return findAllLanded(repo, pull.landing ? [...others, pull.number] : others);
}

export function commitsOf(landed: Pick<Landed, "commits">[]): Commit[] {
  return landed.flatMap(({ commits }) => commits);
}

/** Picks what landed. A merge commit is kept as its separate commits where that is the same. */
export async function pickLanded(
  store: Store,
  landed: Omit<Landed, "pull">[],
  target: Sha,
  options: PickOptions = {},
): Promise<PickResult> {
  const commits = commitsOf(landed);
  if (commits.length > BACKPORT_LIMITS.commits) {
    throw new LimitExceeded(
      `The backport has ${commits.length} commits; the limit is ${BACKPORT_LIMITS.commits}.`,
    );
  }
  const whole = await cherryPick(store, commits, target, options);
  if (whole.kind !== "clean" || whole.picked.length === 0) return whole;
  if (!landed.some(({ separately }) => separately)) return whole;

  const lists = await allEnded(
    landed.map(async (one) => (await one.separately?.()) ?? one.commits),
  );
  if (lists.flat().length > BACKPORT_LIMITS.commits) return whole;
  try {
    const separate = await cherryPick(store, lists.flat(), target, options);
    return separate.kind === "clean" && separate.tree === whole.tree ? separate : whole;
  } catch (error) {
    if (error instanceof LimitExceeded) return whole;
    throw error;
  }
}
