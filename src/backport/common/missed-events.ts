import type { Pull } from "../../github/source-pull.js";
import type { PullEvent } from "../../state/records.js";
import { digestOf } from "./digest.js";

/** The Action takes a label or command that is older, and has no answer, to be from before its time. */
export const CATCH_UP_MS = 24 * 3_600_000;

/** Adds the events that the pull request shows from the time for which some may be missing. */
export function withMissedEvents(events: PullEvent[], pull: Pull): PullEvent[] {
  const since = Math.min(...events.flatMap((one) => (one.kind === "missed" ? one.since : [])));
  if (pull.updatedAt < since) return events;
  const labels = pull.labels.flatMap((name): PullEvent | [] => {
    const last = pull.labellings.findLast(({ label }) => label === name);
    return last?.isAdded && last.at >= since
      ? { kind: "label", name, at: last.at, isAdded: true }
      : [];
  });
  const comments = pull.comments
    .filter(({ writtenAt }) => writtenAt >= since)
    .map(
      ({ id, body, writtenAt: at }): PullEvent => ({
        kind: "comment",
        action: "created",
        id,
        at,
        digest: digestOf(body),
      }),
    );
  const isMerged = Date.parse(pull.landing?.mergedAt ?? "") >= since;
  const update: PullEvent = {
    kind: "pull",
    at: pull.updatedAt,
    state: pull.state,
    milestone: (pull.milestoning?.at ?? 0) >= since ? pull.milestone?.number : undefined,
  };
  return [
    update,
    ...labels,
    ...comments,
    ...(isMerged ? [{ kind: "merge" } as const] : []),
    ...events,
  ];
}
