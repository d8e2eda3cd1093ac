import type { PullSummary } from "../github/pull-summary.js";
import type { Row } from "../report/status.js";
import { isOwn } from "./bot.js";
import type { Ask } from "./requests.js";
import type { Scene } from "./scene.js";

/** Which of a target's backports counts. */
export interface Standing {
  current: PullSummary | undefined;
  /** The closed ones that do not. */
  replaced: number[];
}

export function standingOf(
  scene: Scene,
  target: string,
  asks: Ask[],
  row: Row | undefined,
): Standing {
  const backports = scene.backports.filter(({ base }) => base === target);
  const inState = (state: PullSummary["state"]): PullSummary[] =>
    backports.filter((backport) => backport.state === state);
  const recorded = row?.outcome.kind === "backport" ? row.outcome.pull : undefined;
  const isRecorded = ({ number }: PullSummary): boolean => number === recorded;

  // Anyone can open and close a pull request, which must not cancel a maintainer's request.
  const staysClosed = (backport: PullSummary): boolean =>
    (isOwn(scene.pass.bot, backport) || isRecorded(backport)) &&
    !row?.replaced.includes(backport.number) &&
    !asks.some((ask) => isAskedAgain(ask, backport, row));

  const current =
    inState("merged")[0] ??
    inState("open").find(isRecorded) ??
    inState("open")[0] ??
    inState("closed").find(staysClosed);
  const replaced = inState("closed").filter((backport) => backport !== current);
  return { current, replaced: replaced.map(({ number }) => number) };
}

/** GitHub's times are whole seconds, so within one, an ask that is new to us counts as later. */
function isAskedAgain(ask: Ask, { closedAt = "" }: PullSummary, row: Row | undefined): boolean {
  const lead = Date.parse(ask.at) - Date.parse(closedAt);
  const isNew = row !== undefined && row.outcome.kind !== "retrying" && !row.asks.includes(ask.id);
  return ask.namesTarget && (lead > 0 || (lead === 0 && isNew));
}
