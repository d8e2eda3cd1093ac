import { SlowPatternError } from "../config/labels.js";
import { callsForWaiting, TransientError } from "../github/errors.js";
import type { Landing } from "../github/landing.js";
import { ObjectReader } from "../github/object-reader.js";
import { withStore } from "../merge/store.js";
import { type Outcome, refusal } from "../state/outcome.js";
import type { Excerpt, Row, Status } from "../state/status.js";
import { act } from "./act/act.js";
import { publicReason } from "./comment/last-resort.js";
import type { Report } from "./comment/publish.js";
import { disarm } from "./common/auto-merge.js";
import { allEnded } from "./common/best-effort.js";
import type { Pass } from "./common/pass.js";
import type { Reading } from "./events/lag.js";
import { EVERYTHING, watch, watchRow } from "./events/watches.js";
import { readPlan } from "./facts/plan.js";
import { readSource, type SourceFacts } from "./facts/source.js";
import { readTarget, type Target } from "./facts/target.js";
import { findLanded } from "./pick/landed.js";
import type { Wanted } from "./requests/read.js";
import { type Request, workable } from "./requests/requests.js";
import { decideAfterPlan, keptOutcome, withRecipe } from "./rules/after-plan.js";
import { decide, mustNotAutoMerge, type PickDecision } from "./rules/decide.js";
import { followedOutcome, rowOf } from "./rules/row.js";

interface Result {
  outcome: Outcome | undefined;
  excerpt?: Excerpt["files"] | undefined;
  drawnOn?: number[] | undefined;
}

/** Reads, decides and acts for every target at once. One target's failure never stops another. */
export async function reconcileTargets(
  pass: Pass,
  landing: Landing,
  wanted: Wanted,
  before: Status,
): Promise<Report & Reading> {
  const known = [...new Set([...before.rows, ...wanted.requests].map(({ target }) => target))];
  const earlier = (name: string): Row | undefined =>
    before.rows.find(({ target }) => target === name);
  const excerpts: Excerpt[] = [];
  const failures: unknown[] = [];
  const afterFailure = (name: string, error: unknown): Row | undefined => {
    if (callsForWaiting(error) || error instanceof SlowPatternError) throw error;
    const request = wanted.requests.find(({ target }) => target === name);
    if (!pass.lastTry) failures.push(error);
    return rowAfterFailure(pass, error, request, earlier(name));
  };
  // A watch starts before its branch is read, so that no push can fall between the two.
  await Promise.all(workable(wanted.requests).map(({ target }) => watch(pass, target, EVERYTHING)));
  const topics = before.rows.flatMap(({ outcome }) =>
    outcome.kind === "awaits-topic" ? outcome.branch : [],
  );
  const onTopic = (branch: string): Promise<void> => {
    topics.push(branch);
    return watch(pass, branch, EVERYTHING);
  };

  return withStore(pass.scratchRoot, new ObjectReader(pass.repo), async (store) => {
    const question = { landed: findLanded(pass.repo, landing), wanted, rows: before.rows, onTopic };
    const source = await readSource(pass, store, question).catch((error: unknown) => ({ error }));
    if ("error" in source) {
      const rows = known.flatMap((name) => afterFailure(name, source.error) ?? []);
      return { rows, excerpts, failures, revertedBy: before.revertedBy };
    }
    for (const branch of topics)
      if (branch !== source.topic?.branch) await watch(pass, branch, undefined);
    const { claimants, revertedBy, pulls, tips } = source.inspection;
    // A backport that nobody asked the bot for is listed beside those that somebody did.
    const names = [...new Set([...known, ...claimants.map(({ base }) => base)])];
    const rows = names.map((name) =>
      reconcileTarget(source, name, earlier(name), excerpts).catch((error: unknown) =>
        afterFailure(name, error),
      ),
    );
    const found = (await allEnded(rows)).filter((row) => row !== undefined);
    return { rows: found, excerpts, failures, revertedBy, pulls, tips };
  });
}

async function reconcileTarget(
  source: SourceFacts,
  name: string,
  reported: Row | undefined,
  excerpts: Excerpt[],
): Promise<Row | undefined> {
  const target = await readTarget(source, name, reported);
  const { pass, facts } = target;
  const decision = decide(facts);
  const closed = decision.kind === "close" ? decision.backport.number : undefined;
  const unwanted = mustNotAutoMerge(facts);
  if (unwanted && !closed) await disarm(pass, unwanted);
  const { outcome, excerpt, ...result }: Result =
    decision.kind === "pick"
      ? await pick(target, decision)
      : { outcome: await act(target, decision) };

  const drawnOn = [...new Set([...target.drawnOn, ...(result.drawnOn ?? [])])];
  const row = outcome && rowOf(facts, { target: name, outcome, drawnOn }, closed);
  if (excerpt) excerpts.push({ target: name, files: excerpt });
  const paths = facts.presence.kind === "absent" ? [] : facts.presence.paths;
  await watchRow(pass, name, row, { paths, tip: source.inspection.tips.get(name)?.id });
  return row;
}

async function pick(target: Target, decision: PickDecision): Promise<Result> {
  const { pass, facts } = target;
  const planned = await readPlan(target, decision);
  const outcome = await act(
    target,
    decideAfterPlan(facts, decision, planned, pass.config.on_conflict),
  );
  const isUnfound =
    outcome?.kind === "refused" &&
    outcome.reason === "rejected" &&
    /not found$/i.test(outcome.detail);
  if (isUnfound && !pass.lastTry) throw new TransientError("GitHub did not find the repository");
  const { replaced } = decision;
  if (!outcome || !replaced || outcome.kind === "backport")
    return { ...planned, outcome: outcome && withRecipe(outcome, planned) };
  // It stays as it was, and that is no longer what is asked for, or what git would make.
  if (facts.stale || facts.newTriggers.some(({ options }) => options.choices))
    await disarm(pass, replaced);
  return { outcome: keptOutcome(followedOutcome(facts, replaced), outcome) };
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
