import { matchBranch } from "../../config/branch-spelling.js";
import { TransientError } from "../../github/errors.js";
import type { PullSummary } from "../../github/pull-summary.js";
import type { Pull } from "../../github/source-pull.js";
import type { Sha } from "../../merge/objects.js";
import type { PullEvent } from "../../state/records.js";
import { digestOf, digestOfCommands } from "../common/digest.js";
import type { Session } from "../common/pass.js";

/** A webhook's time is the pull request's last update, which can be a little after the event. */
const MARGIN_MS = 5000;

/** What a pass has read of things other than its own pull request. */
export interface Reading {
  pulls?: PullSummary[];
  tips?: Map<string, { id: Sha }>;
  /** The names that it found no branch for. */
  missing?: string[];
  configTips?: Sha[];
}

/** A webhook can come before the API shows it. A merge is never undone, so it is never given up. */
export function awaitApi(
  { events, lastTry, log }: Omit<Session, "api" | "cache">,
  pull?: Pull,
  reading: Reading = {},
): void {
  // A claim can name any number, so only a webhook shows that the pull request must exist.
  const unseen = events.filter((event) =>
    pull ? !isSeen(event, pull, events, reading) : event.kind !== "wake",
  );
  if (unseen.length === 0) return;
  const message = "GitHub's API does not show yet what a webhook announced";
  if (!lastTry || unseen.some(({ kind }) => kind === "merge")) throw new TransientError(message);
  log.warn({ events: unseen.map(({ kind }) => kind) }, `${message}, so it is taken as undone`);
}

/** Whether a webhook has announced commits or a base that the reading does not show yet. */
export function isBehind({ events }: Pick<Session, "events">, pull: Pull): boolean {
  return events.some((event) => event.kind === "pull" && !isSeen(event, pull, events, {}));
}

/** Whether the reading shows the event's effect, or something newer. */
function isSeen(
  event: PullEvent,
  pull: Pull,
  events: PullEvent[],
  { pulls = [], tips, missing = [], configTips = [] }: Reading,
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
      const state = pulls.findLast(({ number }) => number === event.by)?.state ?? event.state;
      const isOvertaken = events.some(
        (one) => one.kind === "wake" && one.by === event.by && one.state === state,
      );
      return state === "merged" || (isOvertaken && event.state !== "merged");
    }
    case "push": {
      const { branch, before } = event;
      if (!before) return missing.every((name) => matchBranch(name, [branch]).kind !== "branch");
      // A later force push can have moved the branch back. Then the retries end the wait.
      return tips?.get(branch)?.id !== before;
    }
    case "config":
      return !configTips.some((tip) => tip === event.before);
    case "rerun":
    case "merge-group":
    case "missed":
    case "unknown":
      return true;
  }
}
