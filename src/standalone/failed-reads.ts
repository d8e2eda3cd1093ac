import type { FailedRead } from "../github/api.js";
import type { Connection } from "../github/repository.js";

/** Without these, fewer backports are found, so no branch can look better than it is. */
const HARMLESS = new Set<unknown>([
  ...["source", "autoMergeRequest", "associatedPullRequests"],
  "GET /repos/{owner}/{repo}/collaborators/{username}/permission",
]);

/**
 * The bot works around a read that fails, and gives a backport the benefit of the doubt. Whoever
 * calls a branch ready must not, so each such read adds a sentence to `unknowns`.
 */
export function recordingFailedReads(
  { api, cache }: Connection,
  unknowns: Set<string>,
): Connection {
  const record = (failure: FailedRead): void => {
    if (matters(failure)) unknowns.add(`A read failed: ${failure.message}`);
  };
  return { api: api.reportingFailedReads(record), cache };
}

function matters({ place, isNotFound }: FailedRead): boolean {
  if (place.some((part) => HARMLESS.has(part))) return false;
  // To ask for one thing and hear that there is none is an answer. A hole in a list is not.
  const isLookup = place.length > 0 && !place.some((part) => /^nodes$|^GET /.test(String(part)));
  return !(isNotFound && isLookup);
}
