import type { BranchLog } from "../../github/branch-log.js";
import { isAncestor, readCommits } from "../../github/commits.js";
import type { LogEntry } from "../../github/log.js";
import { inverse, subjectOf } from "../../merge/commit.js";
import { originsOf } from "../../merge/message.js";
import type { Sha } from "../../merge/objects.js";
import { overlap } from "../../merge/overlap.js";
import { isLaterWork } from "../../merge/undo.js";
import { hasGap } from "../../state/status.js";
import { orNothing } from "../common/best-effort.js";
import { planPick } from "../pick/plan.js";
import { type Backport, CORRESPONDS } from "./backports.js";
import { type Carrier, findCarriers, MAX_CARRIERS, type Sought } from "./carriers.js";
import { findRevert, isRevert } from "./reverts.js";
import { findUndone, type Objects } from "./undone.js";

/** Whether a branch has a change. `commit` brought it, and `at` is the time of the latest news. */
export type Presence =
  | { kind: "absent" }
  | {
      kind: "on-branch";
      commit?: Sha;
      backport?: Backport | undefined;
      leftOut?: string[] | undefined;
    }
  | {
      kind: "reverted";
      commit: Sha;
      backport?: Backport | undefined;
      by?: Sha | undefined;
      at: number;
      /** Whether the branch's log lacks the very commit, as after a force push or in a stale read. */
      isUnlisted?: boolean;
    };

export async function findPresence(
  objects: Objects,
  sought: Sought,
  log: BranchLog,
): Promise<Presence> {
  let lost: Presence | undefined;
  for (const carrier of await findCarriers(objects, sought, log)) {
    const found = await judge(objects, sought, log, carrier);
    if (found?.kind === "on-branch") return found;
    lost ??= found;
  }
  const { reported } = sought;
  const wasEmpty = reported?.kind === "already-present" && !reported.commit;
  if (wasEmpty || reported?.kind === "reverted")
    lost ??= await findUnnamedRevert(objects, sought, log);
  if (lost && (await isRelanded(objects, sought, log, lost))) return { kind: "absent" };
  if ((!lost && !wasEmpty) || sought.commits.length === 0) return lost ?? { kind: "absent" };

  // Someone may have put it back without a word. The pick is then empty, and its row says so.
  const plan = await orNothing(planPick(objects.store, [sought], log.tip.tree));
  if (plan?.kind === "already-present") return { kind: "absent" };
  if (plan?.kind !== "conflict") return lost ?? { kind: "absent" };
  const isLate = await cameTooLate(objects, sought, lost);
  if (isLate && wasPickedAgain(sought)) return { kind: "absent" };
  // A pick that was empty conflicts once the lines are reworked, and that alone undoes nothing.
  const isReworked = (wasEmpty || isLate) && (await isLaterWork(objects.store, plan.conflict));
  return isReworked ? { kind: "on-branch" } : (lost ?? { kind: "absent" });
}

/** What git says of one carrier. Undefined where it never brought the change. */
async function judge(
  objects: Objects,
  sought: Sought,
  log: BranchLog,
  carrier: Carrier,
): Promise<Presence | undefined> {
  const { commits, backport, at } = carrier;
  const commit = commits.at(-1)?.id;
  // What cannot be compared gets the benefit of the doubt, on its `-x` line or its merge.
  const held =
    sought.commits.length > 0
      ? await orNothing(overlap(objects.store, sought.commits, commits))
      : undefined;
  const holdsSome = held?.holdsSome ?? true;
  // A merged backport that turns out to hold nothing is news too. An `-x` line is not, if
  // it is a stray or stands on a small part of the change.
  const isFragment = held !== undefined && held.share < CORRESPONDS && hasGap(held);
  if (!commit || (!backport && (!holdsSome || isFragment))) return undefined;

  const later = logAfter(log, carrier);
  const revert = findRevert(objects.repo, later, {
    ids: [...carrier.ids, ...sought.versions.flat()],
    pulls: [...sought.pulls, ...(backport ? [backport.number] : [])],
    subjects: [...commits.map(subjectOf), ...(backport ? [backport.title] : [])],
  });
  if (holdsSome && !revert) {
    const since = { tip: log.tip, later: later.map(({ id }) => id) };
    const undone = await orNothing(findUndone(objects, sought.commits, commits, since));
    if (undone === "bypassed") return undefined;
    const leftOut = [...new Set([...(held?.leftOut ?? []), ...(undone?.paths ?? [])])];
    if (!undone?.isLost) return { kind: "on-branch", commit, backport, leftOut };
  }
  const isUnlisted = !log.entries.some(({ id }) => id === commit);
  return { kind: "reverted", commit, backport, by: revert?.id, at: revert?.at ?? at, isUnlisted };
}

/** A maintainer has asked past the evidence, and the row shows what came of that. */
function wasPickedAgain({ reported, merged }: Sought): boolean {
  if (reported?.kind !== "backport") return reported?.kind === "conflict";
  return !merged.some(({ number }) => number === reported.pull);
}

/** Whether a backport brought nothing because the branch had the change by then. */
async function cameTooLate(
  { store }: Objects,
  sought: Sought,
  lost: Presence | undefined,
): Promise<boolean> {
  const [first] = (lost?.kind === "reverted" && !lost.by && lost.backport?.merged?.commits) || [];
  const plan = first && (await orNothing(planPick(store, [sought], first.parentTree)));
  return plan?.kind === "already-present";
}

/** A revert that the source's own base had before the source is no verdict on the source. */
async function isRelanded(
  { repo }: Objects,
  { commits: [first] }: Sought,
  { entries }: BranchLog,
  lost: Presence,
): Promise<boolean> {
  const revert = entries.find(({ id }) => lost.kind === "reverted" && id === lost.by);
  const [origin] = originsOf(revert?.message ?? "");
  return origin !== undefined && first !== undefined && isAncestor(repo, origin, first.id);
}

/** A change that came without `-x` is known only by its content, and so is its revert. */
async function findUnnamedRevert(
  { repo, store }: Objects,
  sought: Sought,
  log: BranchLog,
): Promise<Presence | undefined> {
  const reverts = log.entries.filter((entry) => isRevert(repo, entry)).slice(0, MAX_CARRIERS);
  const commits = await readCommits(
    repo,
    reverts.map(({ id }) => id),
  );
  for (const [index, { id, at }] of reverts.entries()) {
    const revert = commits[index];
    const undone = revert && (await orNothing(overlap(store, sought.commits, [inverse(revert)])));
    if (undone && undone.share >= CORRESPONDS) {
      return { kind: "reverted", commit: id, by: id, at };
    }
  }
  return undefined;
}

function logAfter({ entries }: BranchLog, { ids, at }: Carrier): LogEntry[] {
  const index = entries.findIndex(({ id }) => ids.includes(id));
  return index < 0 ? entries.filter((entry) => entry.at >= at) : entries.slice(0, index);
}
