import { SlowPatternError } from "../config/labels.js";
import { callsForWaiting } from "../github/errors.js";
import type { Landing } from "../github/landing.js";
import { ObjectReader } from "../github/object-reader.js";
import type { PullSummary } from "../github/pull-summary.js";
import { withStore } from "../merge/store.js";
import { openBackportIn, refusal } from "../state/outcome.js";
import { type Excerpt, progressOf, type Row, type Status } from "../state/status.js";
import { act } from "./act/act.js";
import { publicReason } from "./comment/last-resort.js";
import { allEnded } from "./common/best-effort.js";
import type { Pass } from "./common/pass.js";
import { decide, overruledIn } from "./decide.js";
import { interestOf, watch, watchBackports } from "./events/watches.js";
import { readSource, type SourceFacts } from "./facts/source.js";
import { readTarget } from "./facts/target.js";
import type { Wanted } from "./requests/read.js";
import type { Request } from "./requests/requests.js";

export interface Reconciled {
  rows: Row[];
  /** For the new conflicts. */
  excerpts: Excerpt[];
  revertedBy: string | undefined;
  /** The other pull requests that were read. */
  pulls: PullSummary[];
  /** By target. The job throws the first once the other targets are reported. */
  failures: Map<string, unknown>;
}

const PATHS_STORED = 20;

/** Reads, decides and acts for every target at once. One target's failure never stops another. */
export async function reconcileTargets(
  pass: Pass,
  landing: Landing,
  wanted: Wanted,
  before: Status,
): Promise<Reconciled> {
  const known = [...new Set([...before.rows, ...wanted.requests].map(({ target }) => target))];
  const rowOf = (name: string): Row | undefined =>
    before.rows.find(({ target }) => target === name);
  const excerpts: Excerpt[] = [];
  const failures = new Map<string, unknown>();
  const afterFailure = (name: string, error: unknown): Row | undefined => {
    if (callsForWaiting(error) || error instanceof SlowPatternError) throw error;
    const request = wanted.requests.find(({ target }) => target === name);
    if (!pass.lastTry) failures.set(name, error);
    return rowAfterFailure(pass, error, request, rowOf(name));
  };

  return withStore(pass.scratchRoot, new ObjectReader(pass.repo), async (store) => {
    const source = await readSource(pass, store, landing, wanted, before).catch(
      (error: unknown) => ({ error }),
    );
    if ("error" in source) {
      const rows = known.flatMap((name) => afterFailure(name, source.error) ?? []);
      return { rows, excerpts, failures, revertedBy: before.revertedBy, pulls: [] };
    }
    const { backports, revertedBy, pulls } = source.evidence;
    // A backport that nobody asked the bot for is listed beside those that somebody did.
    const names = [...new Set([...known, ...backports.map(({ base }) => base)])];
    const rows = names.map(async (name) => {
      try {
        const { row, excerpt } = await reconcileTarget(source, name, rowOf(name));
        if (excerpt) excerpts.push({ target: name, files: excerpt });
        await watch(pass, name, interestOf(pass, row));
        if (row) await watchBackports(pass, row);
        return row;
      } catch (error) {
        return afterFailure(name, error);
      }
    });
    const found = (await allEnded(rows)).filter((row) => row !== undefined);
    return { rows: found, excerpts, failures, revertedBy, pulls };
  });
}

async function reconcileTarget(
  source: SourceFacts,
  name: string,
  reported: Row | undefined,
): Promise<{ row?: Row; excerpt?: Excerpt["files"] | undefined }> {
  const target = await readTarget(source, name, reported);
  let { facts } = target;
  const { presence } = facts;
  const step = decide(facts);
  let result = await act(target, step);
  if (
    step.kind === "pick" &&
    result?.outcome.kind === "already-present" &&
    presence.kind === "on-branch"
  ) {
    // The pick has borne out the evidence that it was to overrule, so that counts again.
    facts = { ...facts, newTriggers: [], reported: undefined };
    result = await act({ ...target, facts }, decide(facts));
  }
  if (!result) return {};

  const { outcome, excerpt, drawnOn = [] } = result;
  const named = [
    outcome.kind === "backport" && outcome.pull,
    step.kind === "close" && step.backport.number,
  ];
  const others = facts.backports
    .filter(({ state, number }) => state === "open" && !named.includes(number))
    .map(({ number, trust }) => ({
      pull: number,
      isVouchedFor: trust === "own" || trust === "vouched",
    }));
  const isThere = presence.kind === "on-branch" && progressOf({ outcome }) === "done";
  const leftOut = isThere ? presence.leftOut?.slice(0, PATHS_STORED) : undefined;
  // A backport that was reopened counts again, so that closing it again is final. A person's closed
  // one counts only while the row names it.
  const needless: unknown[] = [
    openBackportIn(outcome),
    ...facts.backports.filter(({ trust }) => trust !== "own").map(({ number }) => number),
  ];
  const row: Row = {
    target: name,
    outcome,
    triggers: facts.request?.triggers.map(({ id }) => id) ?? [],
    drawnOn: [...new Set([...target.drawnOn, ...drawnOn])],
    overruled: overruledIn(facts).filter((id) => !needless.includes(id)),
    leftOut: leftOut?.length ? leftOut : undefined,
    others: others.length > 0 ? others : undefined,
  };
  return { row, excerpt };
}

function rowAfterFailure(
  pass: Pass,
  error: unknown,
  request?: Request,
  row?: Row,
): Row | undefined {
  if (!request) return row;
  const empty = { target: request.target, triggers: [], drawnOn: [], overruled: [] };
  if (!pass.lastTry) return row ?? { ...empty, outcome: { kind: "retrying" } };

  pass.log.warn({ stack: error instanceof Error ? error.stack : undefined }, "Out of retries");
  if (row?.outcome.kind === "backport" && row.outcome.state !== "closed") return row;
  const triggers = request.triggers.map(({ id }) => id);
  return { ...empty, ...row, triggers, outcome: refusal("failed", publicReason(error)) };
}
