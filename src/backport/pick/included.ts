import { isAllowed } from "../../config/labels.js";
import { type ChangedFiles, type Landing, readLandings } from "../../github/landing.js";
import type { Repository } from "../../github/repository.js";
import { LimitExceeded } from "../../merge/limits.js";
import { allEnded, CannotPick } from "../common/best-effort.js";
import { BACKPORT_LIMITS } from "../common/limits.js";
import type { Pass } from "../common/pass.js";
import { findLanded, type Landed } from "./landed.js";

/** What some merged pull requests landed, in the order in which they did. */
export async function findAllLanded(
  repo: Repository,
  pulls: number[],
  allowedBases: string[] = [],
): Promise<Landed[]> {
  const landings = await readInMergeOrder(repo, pulls, allowedBases);
  return allEnded(landings.map((landing) => findLanded(repo, landing)));
}

export async function readInMergeOrder(
  repo: Repository,
  pulls: number[],
  allowedBases: string[] = [],
): Promise<(Landing & { files: ChangedFiles })[]> {
  const read = repo.cache.share([repo.id, "Landings"], { wanted: pulls }, (asked) =>
    readLandings(repo, asked),
  );
  const landings = (await read).map((landing, index) => {
    if (!landing) throw new CannotPick(`#${pulls[index]}`, "prerequisite");
    if (isAllowed(landing.base, allowedBases)) return landing;
    throw new CannotPick(landing.base, "source-not-allowed");
  });
  const committed = ({ mergeCommit, mergedAt }: Landing): number =>
    Math.min(Date.parse(mergeCommit?.committer.date ?? ""), Date.parse(mergedAt));
  // Times are whole seconds. Within one, a commit still comes after its parent.
  const follows = (a: Landing, b: Landing): number =>
    Number(a.mergeCommit !== undefined && a.mergeCommit.parent === b.mergeCommit?.id);
  return landings.sort(
    (a, b) =>
      Date.parse(a.mergedAt) - Date.parse(b.mergedAt) ||
      committed(a) - committed(b) ||
      follows(a, b) - follows(b, a) ||
      a.number - b.number,
  );
}

/** What the pull requests named with `--with` landed, with this one among them once it has. */
export async function findLandedWith(
  { repo, pull, config }: Pass,
  named: number[],
): Promise<Landed[]> {
  const others = named.filter((number) => number !== pull.number);
  if (others.length > BACKPORT_LIMITS.included) {
    throw new LimitExceeded(
      `A backport may hold at most ${BACKPORT_LIMITS.included} other pull requests. Backport some of them first.`,
    );
  }
  const pulls = pull.landing ? [...others, pull.number] : others;
  return findAllLanded(repo, pulls, config.allowed_source_branches);
}
