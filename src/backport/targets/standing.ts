import { canWrite } from "../../github/issues.js";
import type { PullSummary } from "../../github/pull-summary.js";
import type { Row } from "../../report/status.js";
import type { Ask } from "../asking/requests.js";
import { isOwn } from "../bot.js";
import type { Scene } from "./scene.js";

/** Which of a target's backports counts. */
export interface Standing {
  current: PullSummary | undefined;
  /** The closed ones that do not. */
  replaced: number[];
}

export async function standingOf(
  { pass, backports }: Scene,
  target: string,
  asks: Ask[],
  row: Row | undefined,
): Promise<Standing> {
  const inState = (state: PullSummary["state"]): PullSummary[] =>
    backports.filter((backport) => backport.base === target && backport.state === state);
  const [merged, open, closed] = [inState("merged"), inState("open"), inState("closed")];
  const recorded = row?.outcome.kind === "backport" ? row.outcome.pull : undefined;
  const isRecorded = ({ number }: PullSummary): boolean => number === recorded;

  const staysClosed = async (backport: PullSummary): Promise<boolean> => {
    if (row?.replaced.includes(backport.number)) return false;
    if (asks.some((ask) => isAskedAgain(ask, backport, row))) return false;
    // Anyone can open and close a pull request, which must not cancel a maintainer's request.
    return (
      isOwn(pass.bot, backport) ||
      (isRecorded(backport) && canWrite(pass.repo, backport.author.login))
    );
  };

  let current = merged[0] ?? open.find(isRecorded) ?? open[0];
  for (const backport of closed) {
    if (!current && (await staysClosed(backport))) current = backport;
  }
  const replaced = closed.filter((backport) => backport !== current);
  return { current, replaced: replaced.map(({ number }) => number) };
}

/** GitHub's times are whole seconds, so within one, an ask that is new to us counts as later. */
function isAskedAgain(ask: Ask, { closedAt = "" }: PullSummary, row: Row | undefined): boolean {
  const lead = Date.parse(ask.at) - Date.parse(closedAt);
  const isNew = row !== undefined && row.outcome.kind !== "retrying" && !row.asks.includes(ask.id);
  return ask.namesTarget && (lead > 0 || (lead === 0 && isNew));
}
