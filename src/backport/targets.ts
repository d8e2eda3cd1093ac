import { SlowPatternError } from "../config/labels.js";
import { callsForWaiting, TransientError } from "../github/errors.js";
import type { Landing } from "../github/landing.js";
import { ObjectReader } from "../github/object-reader.js";
import { withStore } from "../merge/store.js";
import { type Outcome, openBackportIn, refusal } from "../state/outcome.js";
import { type Excerpt, progressOf, type Row, type Status } from "../state/status.js";
import { act } from "./act/act.js";
import type { Published } from "./act/first-checks.js";
import { vouch } from "./act/vouch.js";
import { publicReason } from "./comment/last-resort.js";
import type { Report } from "./comment/publish.js";
import { pause } from "./common/auto-merge.js";
import { allEnded, unlessRefused } from "./common/best-effort.js";
import type { Pass } from "./common/pass.js";
import { watchLikelyGrounds } from "./events/grounds.js";
import type { Reading } from "./events/lag.js";
import { followUpsOf } from "./events/wake.js";
import { EVERYTHING, watch, watchRow } from "./events/watches.js";
import type { Backport } from "./evidence/backports.js";
import { ownOpenBackports } from "./evidence/claims.js";
import { lackedOn } from "./evidence/follow-ups.js";
import type { Origin } from "./evidence/origin.js";
import { readPlan } from "./facts/plan.js";
import { orUnknown } from "./facts/review.js";
import { readSource, type SourceFacts } from "./facts/source.js";
import { readTarget, type Target } from "./facts/target.js";
import { findLanded } from "./pick/landed.js";
import type { Wanted } from "./requests/read.js";
import { type Request, workable } from "./requests/requests.js";
import { decideAfterPlan, keptOutcome, withRecipe } from "./rules/after-plan.js";
import { decide, ownOpenBackport, type PickDecision } from "./rules/decide.js";
import { followedOutcome, rowOf } from "./rules/row.js";

interface Result {
  outcome?: Outcome | undefined;
  /** The backport that this pass has opened, rewritten or reopened. */
  opened?: Published | Backport | undefined;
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
  const afterFailure = async (name: string, error: unknown): Promise<Row | undefined> => {
    if (callsForWaiting(error) || error instanceof SlowPatternError) throw error;
    // What this pass could not read may have been a reason to stop the backport.
    for (const backport of ownOpenBackports(pass, pass.pull).filter(({ base }) => base === name))
      await unlessRefused(pass, pause(pass, backport));
    const request = wanted.requests.find(({ target }) => target === name);
    if (!pass.lastTry) failures.push(error);
    return rowAfterFailure(pass, error, request, earlier(name));
  };
  // A watch starts before its branch is read, so that no push can fall between the two.
  await Promise.all(workable(wanted.requests).map(({ target }) => watch(pass, target, EVERYTHING)));
  if (wanted.requests.length > 0) await watchLikelyGrounds(pass);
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
      const rows = await allEnded(known.map((name) => afterFailure(name, source.error)));
      return {
        ...revertIn(before),
        rows: rows.filter((row) => row !== undefined),
        excerpts,
        failures,
      };
    }
    for (const branch of topics)
      if (branch !== source.topic?.branch) await watch(pass, branch, undefined);
    const { claimants, pulls, tips } = source.inspection;
    // A backport that nobody asked the bot for is listed beside those that somebody did.
    const names = [...new Set([...known, ...claimants.map(({ base }) => base)])];
    const rows = names.map((name) =>
      reconcileTarget(source, name, earlier(name), excerpts).catch((error: unknown) =>
        afterFailure(name, error),
      ),
    );
    const found = (await allEnded(rows)).filter((row) => row !== undefined);
    const followUps = await followUpsToWake(source, found, before);
    const { origins, ...revert } = await readRevert(source, found, before);
    const seen = [
      ...tips,
      ...origins.flatMap(({ branch, tip: id }) => (id ? [[branch, { id }] as const] : [])),
    ];
    return {
      ...revert,
      origins,
      followUps,
      rows: found,
      excerpts,
      failures,
      pulls,
      tips: new Map(seen),
    };
  });
}

type Revert = Pick<Status, "revertedBy" | "revertedOriginal">;

function revertIn({ revertedBy, revertedOriginal }: Revert): Revert {
  return { revertedBy, revertedOriginal };
}

/** Only an open backport, or a revert that has been reported, is worth the whole search. */
async function readRevert(
  { pass, inspection }: SourceFacts,
  rows: Row[],
  before: Status,
): Promise<Revert & { origins: Origin[] }> {
  if (!before.revertedBy && !rows.some(({ outcome }) => openBackportIn(outcome)))
    return { origins: [], revertedBy: await orUnknown(pass, inspection.findRevert()) };
  const origins = await orUnknown(pass, inspection.origins());
  const { revertedBy, pull } = origins?.find((origin) => origin.revertedBy) ?? {};
  if (!revertedBy && !origins?.every(({ isKept }) => isKept))
    return { ...revertIn(before), origins: origins ?? [] };
  return {
    origins: origins ?? [],
    revertedBy,
    revertedOriginal: pull === pass.pull.number ? undefined : pull,
  };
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
  const { excerpt, opened, ...result }: Result =
    decision.kind === "pick" ? await pick(target, decision) : ((await act(target, decision)) ?? {});
  const open = opened ?? (closed ? undefined : ownOpenBackport(facts));
  const outcome = open ? await vouch(target, open, result.outcome) : result.outcome;

  const drawnOn = [...new Set([...target.drawnOn, ...(result.drawnOn ?? [])])];
  const plain = outcome && rowOf(facts, { target: name, outcome, drawnOn }, closed);
  const row = plain && (await withFollowUps(target, plain, open?.facts?.included));
  if (excerpt) excerpts.push({ target: name, files: excerpt });
  const paths = facts.presence.kind === "absent" ? [] : facts.presence.paths;
  await watchRow(pass, name, row, { paths, tip: source.inspection.tips.get(name)?.id });
  return row;
}

/** Once a branch has gained or lost the change, each of its follow-ups needs new advice. */
async function followUpsToWake(
  { pass, inspection }: SourceFacts,
  rows: Row[],
  before: Status,
): Promise<number[]> {
  const having = (all: Row[]): string =>
    String(
      all
        .filter((row) => progressOf(row) === "done" || row.outcome.kind === "partial")
        .map(({ target }) => target)
        .sort(),
    );
  if (having(rows) === having(before.rows)) return [];
  const found = (await orUnknown(pass, inspection.followUps())) ?? [];
  const names = [
    ...found.map(({ name }) => name),
    ...(await followUpsOf(pass, [pass.pull.number])),
  ];
  return [...new Set(names)].filter((name) => typeof name === "number");
}

/** A row on its way names the follow-ups that it lacks. */
async function withFollowUps(
  { pass, inspection, facts }: Target,
  row: Row,
  included: number[] = [],
): Promise<Row> {
  const { reported, request } = facts;
  const isOpen = openBackportIn(row.outcome) !== undefined;
  if (!isOpen && row.outcome.kind !== "conflict") return row;
  const origins = isOpen ? await orUnknown(pass, inspection.origins()) : undefined;
  const found =
    origins?.flatMap(({ followUps }) => followUps) ??
    (await orUnknown(pass, inspection.followUps()));
  const held = isOpen ? included : (request?.options.prerequisites ?? []);
  const followUps = found ? lackedOn(row.target, held, found) : (reported?.followUps ?? []);
  return { ...row, followUps: followUps.length > 0 ? followUps : undefined };
}

async function pick(target: Target, decision: PickDecision): Promise<Result> {
  const { pass, facts } = target;
  const planned = await readPlan(target, decision);
  const next = decideAfterPlan(facts, decision, planned, pass.config.on_conflict);
  const { outcome, published, reopened } = (await act(target, next)) ?? {};
  const isUnfound =
    outcome?.kind === "refused" &&
    outcome.reason === "rejected" &&
    /not found$/i.test(outcome.detail);
  if (isUnfound && !pass.lastTry) throw new TransientError("GitHub did not find the repository");
  const { replaced } = decision;
  if (!outcome || !replaced || outcome.kind === "backport")
    return {
      ...planned,
      opened: published ?? reopened,
      outcome: outcome && withRecipe(outcome, planned),
    };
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
