import { digestOf } from "../backport/common/digest.js";
import { readBranches } from "../github/branches.js";
import { entryOf } from "../standalone/entry.js";
import { recordingFailedReads } from "../standalone/failed-reads.js";
import type { Listing, Requested } from "../standalone/requested.js";
import { isCheckable, verify } from "../standalone/verify.js";
import type { DashboardCheck, DashboardNews } from "../state/dashboard.js";
import type { Records } from "../state/records.js";
import { STATUS_MARKER } from "../state/status.js";

export interface Checked {
  /** Each with the latest that is known of it. */
  requests: Requested[];
  /** The targets of the requests that are due for a check against their branch. */
  unchecked: string[];
  /** Whether another refresh would check more. */
  canGoOn: boolean;
}

/** A check costs a few requests, and nothing else is shown until the refresh has rested. */
export const CHECKS_A_REFRESH = 25;

/**
 * Checks requests against their branches as `status` does, since the bot can miss a push. A result
 * holds until the branch or the request changes.
 */
export async function checkRequests(
  listing: Listing,
  requested: Requested[],
  news: DashboardNews[],
  records: Records<DashboardCheck>,
): Promise<Checked> {
  const at = Date.now();
  const checkable = new Set(requested.filter((one) => isCheckable(listing, one)));
  const targets = [...new Set([...checkable].map(({ target }) => target))];
  const { tips } = await readBranches(listing.repo, { tips: targets });
  const tipOf = ({ target }: Requested): string => tips.get(target)?.id ?? "";
  const checks = await records.read();
  const checkOf = (one: Requested): DashboardCheck | undefined => {
    const check = checks.get(keyOf(one));
    return checkable.has(one) && check?.reported === reportOf(one) ? check : undefined;
  };
  // A backport that is opened by hand moves no branch, but it does cause a pass over its source.
  const isCurrent = (one: Requested): boolean => {
    const check = checkOf(one);
    if (check?.tip !== tipOf(one)) return false;
    return (
      check.at === at || !news.some((pass) => pass.pull === one.pull.number && pass.at > check.at)
    );
  };
  const latest = (one: Requested): Requested => {
    const check = checkOf(one);
    return check ? { ...one, outcome: check.outcome, leftOut: check.leftOut } : one;
  };
  const findDue = (): Requested[] => {
    const lacking = requested.filter((one) => entryOf(latest(one)).isLacking);
    const unready = new Set(lacking.map(({ target }) => target));
    // The bot follows its open backports. What has arrived matters once nothing else is lacking.
    const due = [
      ...lacking.filter((one) => !isOpenBackport(one)),
      ...requested.filter(({ target }) => !unready.has(target)),
    ].filter((one) => checkable.has(one) && !isCurrent(one));
    return due.sort((a, b) => Number(Boolean(checkOf(a))) - Number(Boolean(checkOf(b))));
  };

  const failures = new Set<string>();
  const repo = { ...listing.repo, ...recordingFailedReads(listing.repo, failures) };
  const made: [string, DashboardCheck][] = [];
  for (let due = findDue(); due.length > 0 && made.length < CHECKS_A_REFRESH; due = findDue()) {
    const batch = due.slice(0, CHECKS_A_REFRESH - made.length);
    const verified = await verify({ ...listing, repo }, batch);
    for (const [index, one] of batch.entries()) {
      const { outcome, leftOut } = verified[index] ?? {};
      const check = { reported: reportOf(one), tip: tipOf(one), at, outcome, leftOut };
      checks.set(keyOf(one), check);
      made.push([keyOf(one), check]);
    }
  }
  // A check that went on past a failed read is shown with its warning, but never kept.
  const isSound = failures.size === 0;
  for (const failure of failures) listing.unknowns.add(failure);
  const wanted = new Set([...checkable].map(keyOf));
  await records.write([
    ...(isSound ? made : []),
    ...[...checks.keys()]
      .filter((key) => !wanted.has(key))
      .map((key): [string, undefined] => [key, undefined]),
  ]);
  const unchecked = findDue().map(({ target }) => target);
  return { requests: requested.map(latest), unchecked, canGoOn: isSound && unchecked.length > 0 };
}

function keyOf({ pull, target }: Requested): string {
  return `${pull.number} ${target}`;
}

/** With the version, so that no check that an older release made by its own rules stands. */
function reportOf({ pull, outcome }: Requested): string {
  return digestOf(JSON.stringify([STATUS_MARKER.version, pull.updatedAt, outcome]));
}

function isOpenBackport({ row }: Requested): boolean {
  return row?.outcome.kind === "backport" && row.outcome.state === "open";
}
