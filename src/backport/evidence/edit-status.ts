import { ATTEMPTS, countFates, isKept, isSameFinding, MADE } from "../../merge/coverage/arrival.js";
import { type Coverage, isThere } from "../../merge/coverage/coverage.js";
import type { Edit } from "../../merge/coverage/edits.js";
import type { Confirmed } from "./arrivals.js";

/**
 * How one edit stands on a branch.
 * - `reworked`: it arrived, and its lines have changed since. That is no loss in itself.
 * - `chosen`: a maintainer left it out, by a choice of sides or `skip_on_conflict`.
 * - `excused`: a writer accepted the branch without it, or its file lacks the code that it changes.
 */
export type EditStatus = "there" | "reworked" | "undone" | "missing" | "chosen" | "excused";

/** What history and the tip's content say of a change. */
export interface Evidence {
  /** Newest first. */
  confirmed: Confirmed[];
  /** Whether the branch was once seen to have the change, though no commit names it. */
  wasThere: boolean;
  tip: Coverage;
  maySkip(path: string): boolean;
}

export function statusOf(edit: Edit, evidence: Evidence): EditStatus {
  const now = evidence.tip.get(edit);
  const origin = originOf(edit, evidence);
  const isEarlyVersion = ({ arrival }: Confirmed): boolean =>
    arrival?.fates.get(edit) === "varied" && isSameFinding(now, arrival.after.get(edit));
  if (isThere(now) && (origin || !evidence.confirmed.some(isEarlyVersion))) return "there";
  if (origin?.revert) return "undone";
  if (origin || evidence.wasThere) {
    const kept = isKept(edit, now, origin?.arrival);
    const accepted = origin?.acceptance && origin.arrival?.after.get(edit)?.state;
    // To clear away markers that were accepted undoes nothing.
    if (kept === false && accepted !== "marked") return "undone";
    if (accepted && ["absent", "incomplete", "marked"].includes(accepted)) return "excused";
    return kept ? "there" : "reworked";
  }
  const standing = evidence.confirmed.filter(({ revert }) => !revert);
  if (now?.state === "marked") return "missing";
  if (standing.some((one) => isLeftOutOnPurpose(edit, one, evidence))) return "chosen";
  // The code of a file that the branch lacks may be in another. A draft asks its reviewer about that.
  const hadNoPlace = standing.some(
    ({ arrival, backport }) =>
      arrival?.fates.get(edit) === "inapplicable" && (now?.path || backport?.facts?.draft),
  );
  return hadNoPlace && now?.state === "inapplicable" ? "excused" : "missing";
}

/** The commits by which the branch last had an edit. */
export function originOf(edit: Edit, { confirmed, wasThere }: Evidence): Confirmed | undefined {
  const bringing = confirmed.filter((one) => one.acceptance || brings(one, edit));
  const standing = bringing.find(({ revert }) => !revert);
  if (standing || wasThere) return standing;
  return bringing[0] ?? confirmed.find(({ arrival }) => arrival?.fates.get(edit) === "had");
}

export function brings({ link, arrival, version }: Confirmed, edit: Edit): boolean {
  const fate = arrival?.fates.get(edit);
  if (fate === "varied") return version !== "early";
  if (!arrival || fate === "brought" || link === "hinted") return fate === "brought";
  if (fate === "reworded") return version === "final";
  // Lines that are nothing like the edit pass for it only in what is otherwise the change.
  return (
    fate === "resolved" || (fate === "rewritten" && countFates(arrival, ...MADE, "resolved") > 0)
  );
}

/** Whether the branch shows something of a backport of this edit, whole or not. */
export function leftATrace(edit: Edit, status: EditStatus, evidence: Evidence): boolean {
  const now = evidence.tip.get(edit);
  if (status === "missing") {
    return evidence.confirmed.some((one) => {
      const fate = one.arrival?.fates.get(edit) ?? "missing";
      const isOtherVersion = ATTEMPTS.includes(fate) && !brings(one, edit);
      return isOtherVersion && !one.revert && isKept(edit, now, one.arrival) !== false;
    });
  }
  if (status !== "there" && status !== "reworked") return now?.state === "incomplete";
  const { revert, arrival } = originOf(edit, evidence) ?? {};
  // After a revert, only the change's own lines are a remnant, and not those that were there before.
  const hasOwnLines = isThere(now) && now?.content !== "";
  return !revert || (hasOwnLines && arrival?.fates.get(edit) !== "had");
}

function isLeftOutOnPurpose(
  edit: Edit,
  { backport, arrival }: Confirmed,
  { maySkip }: Evidence,
): boolean {
  const { hasChoices, hasLeftOut, decided } = backport?.facts ?? {};
  const paths = [edit.file.path, edit.file.oldPath, arrival?.before.get(edit)?.path ?? ""];
  if ((hasChoices || hasLeftOut) && paths.some((path) => decided?.includes(path) ?? true))
    return true;
  const conflicts = [...(arrival?.before ?? [])].some(
    ([other, finding]) => other.file === edit.file && !finding.applies && !isThere(finding),
  );
  return conflicts && paths.some(maySkip);
}
