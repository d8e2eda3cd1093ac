import { createHash } from "node:crypto";
import { MAY_HOLD_A_COMMAND } from "../../config/commands.js";
import type { PullSummary } from "../../github/pull-summary.js";
import type { Pull } from "../../github/source-pull.js";
import type { PullEvent } from "../../state/records.js";

/** A webhook's time is the pull request's last update, which can be a little after the event. */
const MARGIN_MS = 5000;

/** Webhooks and the API may differ in their line ends. */
export function digestOf(body: string): string {
  return createHash("sha1").update(body.replace(/\s+/g, "")).digest("hex").slice(0, 12);
}

/** Mending a typo elsewhere in an old description must not set its commands off. */
export function digestOfCommands(body: string): string {
  const lines = body.split(/[\r\n]+/).filter((line) => MAY_HOLD_A_COMMAND.test(line));
  return digestOf(lines.join());
}

/** The events of which a reading shows neither the effect nor anything newer. */
export function unseenEvents(events: PullEvent[], pull: Pull, others: PullSummary[]): PullEvent[] {
  return events.filter((event) => !isSeen(event, { pull, others, events }));
}

function isSeen(
  event: PullEvent,
  { pull, others, events }: { pull: Pull; others: PullSummary[]; events: PullEvent[] },
): boolean {
  switch (event.kind) {
    case "merge":
      return pull.state === "merged";
    case "pull": {
      const asks = event.milestone !== undefined || event.description !== undefined;
      if ((pull.state === "merged" && !asks) || pull.updatedAt > event.at) return true;
      // Within one second, any event that may have come later can explain what is shown.
      const later = events.filter((one) => one.kind === "pull").filter(({ at }) => at >= event.at);
      const shows = <K extends keyof typeof event>(key: K, value: (typeof event)[K]): boolean =>
        event[key] === undefined || later.some((one) => one[key] === value);
      const isAsAnnounced =
        (pull.state === "merged" || (shows("state", pull.state) && shows("head", pull.head))) &&
        (pull.milestone ? shows("milestone", pull.milestone.number) : !event.milestone) &&
        shows("description", digestOfCommands(pull.body));
      return pull.updatedAt === event.at && isAsAnnounced;
    }
    case "label": {
      const changes = pull.labellings.filter(({ label }) => label === event.name);
      const isListed = changes.some(
        ({ isAdded, at }) => isAdded === event.isAdded && at >= event.at - MARGIN_MS,
      );
      const last = changes.at(-1);
      const isOvertaken = events.some(
        (one) =>
          one.kind === "label" &&
          one.name === event.name &&
          one.isAdded !== event.isAdded &&
          one.at >= event.at,
      );
      const isLatest = last?.isAdded === event.isAdded || (last?.at ?? 0) > event.at || isOvertaken;
      return isListed && isLatest && last?.isAdded === pull.labels.includes(event.name);
    }
    case "comment": {
      const comment = pull.comments.find(({ id }) => id === event.id);
      const same = events
        .filter((one) => one.kind === "comment")
        .filter(({ id }) => id === event.id);
      if (same.some(({ action }) => action === "deleted")) return !comment;
      if (!comment || event.action === "created") return comment !== undefined;
      const digest = digestOf(comment.body);
      return (
        comment.writtenAt > event.at ||
        same.some((one) => one.at >= event.at && one.digest === digest)
      );
    }
    case "wake": {
      const state = others.findLast(({ number }) => number === event.by)?.state ?? event.state;
      const isOvertaken = events.some(
        (one) => one.kind === "wake" && one.by === event.by && one.state === state,
      );
      return state === "merged" || (isOvertaken && event.state !== "merged");
    }
    case "unknown":
      return true;
  }
}
