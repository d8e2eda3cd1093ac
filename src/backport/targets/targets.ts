import { SlowPatternError } from "../../config/labels.js";
import { callsForWaiting } from "../../github/errors.js";
import type { Landing } from "../../github/landing.js";
import { ObjectReader } from "../../github/object-reader.js";
import type { PullSummary } from "../../github/pull-summary.js";
import { withStore } from "../../merge/store.js";
import { refusal } from "../../report/outcome.js";
import type { Row } from "../../report/status.js";
import type { Request } from "../asking/requests.js";
import { allEnded } from "../best-effort.js";
import type { Pass } from "../pass.js";
import { publicReason } from "../reporting/last-resort.js";
import { readScene } from "./scene.js";
import { settle } from "./settle.js";

export interface Settlement {
  rows: Row[];
  backports: PullSummary[];
  /** What stopped some targets. The job throws the first once the others are reported. */
  setbacks: unknown[];
}

/** Settles every target at once. One target's failure never stops another. */
export function settleTargets(
  pass: Pass,
  landing: Landing,
  requests: Request[],
  rows: Row[],
): Promise<Settlement> {
  const setbacks: unknown[] = [];
  const afterFailure = (target: string, error: unknown): Row | undefined => {
    if (callsForWaiting(error) || error instanceof SlowPatternError) throw error;
    const request = requests.find((found) => found.target === target);
    const row = rows.find((found) => found.target === target);
    if (pass.lastTry) return giveUp(pass, error, request, row);
    setbacks.push(error);
    return row ?? (request && { ...newRow(target), outcome: { kind: "retrying" } });
  };

  return withStore(pass.scratchRoot, new ObjectReader(pass.repo), async (store) => {
    const known = [...rows, ...requests].map(({ target }) => target);
    const scene = await readScene(pass, store, landing, { requests, rows }).catch(
      (error: unknown) => ({ error }),
    );
    const backports = "error" in scene ? [] : scene.backports;
    // A backport that nobody asked the bot for is listed beside those that somebody did.
    const unasked = known.length > 0 ? backports.map(({ base }) => base) : [];
    const settled = [...new Set([...known, ...unasked])].map(async (target) => {
      if ("error" in scene) return afterFailure(target, scene.error);
      const request = requests.find((found) => found.target === target);
      const row = rows.find((found) => found.target === target);
      return settle(scene, target, request, row).catch((error) => afterFailure(target, error));
    });
    const answered = (await allEnded(settled)).filter((row) => row !== undefined);
    return { rows: answered, backports, setbacks };
  });
}

function giveUp(pass: Pass, error: unknown, request?: Request, row?: Row): Row | undefined {
  pass.log.warn({ stack: error instanceof Error ? error.stack : undefined }, "Out of retries");
  const isLive = row?.outcome.kind === "backport" && row.outcome.state !== "closed";
  if (!request || isLive) return row;
  const asks = request.asks.map(({ id }) => id);
  return {
    ...newRow(request.target),
    ...row,
    asks,
    outcome: refusal("failed", publicReason(error)),
  };
}

function newRow(target: string): Omit<Row, "outcome"> {
  return { target, asks: [], helpers: [], replaced: [] };
}
