import type { PullSummary } from "../../github/pull-summary.js";
import { awaitedBy } from "../../report/advice.js";
import {
  type BackportOutcome,
  causeOf,
  NO_CAUSE,
  type Outcome,
  withCause,
} from "../../report/outcome.js";
import type { Row } from "../../report/status.js";
import type { Request } from "../asking/requests.js";
import { followCause } from "../conflicts/prerequisite-backports.js";
import { factsOf } from "../recognise.js";
import { wakeOnce } from "../wake.js";
import { attempt } from "./attempt.js";
import { follow, isReplaceable } from "./follow.js";
import type { Scene } from "./scene.js";
import { standingOf } from "./standing.js";

/** What was last reported for a target, and what has happened since that calls for an attempt. */
interface Since {
  before: Outcome | undefined;
  isAskedFor: boolean;
  hasNewHelp: boolean;
}

/** Brings one target from what exists to what is wanted. Undefined when it needs no row. */
export async function settle(
  scene: Scene,
  target: string,
  request: Request | undefined,
  row: Row | undefined,
): Promise<Row | undefined> {
  const asks = request?.asks ?? [];
  const { current, replaced } = await standingOf(scene, target, asks, row);
  const { outcome: before, merged } = await refresh(scene, target, row?.outcome);
  const known = row?.helpers ?? [];
  const helpers = [...new Set([...known, ...scene.siblingsOf(target), ...merged])];
  const since = {
    before,
    isAskedFor: asks.some(({ id }) => !row?.asks.includes(id)),
    hasNewHelp: helpers.length > known.length && Boolean(before && causeOf(before)),
  };
  const outcome = current
    ? await withBackport(scene, current, request, since)
    : request && (await withoutBackport(scene, request, since));
  return outcome && { target, outcome, asks: asks.map(({ id }) => id), helpers, replaced };
}

async function withoutBackport(
  scene: Scene,
  request: Request,
  { before, isAskedFor, hasNewHelp }: Since,
): Promise<Outcome | undefined> {
  const { verdict } = request;
  // Branches come and go, but that alone is no reason to edit the comment.
  if (verdict?.kind === "no-branch" && before?.kind === "no-branch" && !isAskedFor) return before;
  if (verdict) return verdict;
  if (before && isFinal(before) && !isAskedFor && !hasNewHelp) return before;
  const outcome = await attempt(scene, request);
  return outcome && announce(scene, request.target, outcome);
}

/** The backport stands, unless it is a draft that can be bettered. An ask is never ignored. */
async function withBackport(
  scene: Scene,
  backport: PullSummary,
  request: Request | undefined,
  { before, isAskedFor, hasNewHelp }: Since,
): Promise<Outcome> {
  if (!request || request.verdict || !(isAskedFor || hasNewHelp)) {
    return follow(scene, backport, before);
  }
  const mayReplace = isReplaceable(scene, backport);
  const tried = mayReplace
    ? await attempt(scene, request, { draft: backport, isAskedFor })
    : undefined;
  if (tried?.kind === "backport") return announce(scene, request.target, tried);

  const standing = await follow(scene, backport, before);
  const held = [scene.pass.pull.number, ...(factsOf(scene.pass.bot, backport)?.included ?? [])];
  const lacksSome =
    backport.state === "open" && request.prerequisites.some((pull) => !held.includes(pull));
  return { ...standing, unmet: tried ? whyNot(tried) : lacksSome ? "in-the-way" : undefined };
}

function whyNot(outcome: Outcome): BackportOutcome["unmet"] {
  return outcome.kind === "refused" ? { ...outcome, recipe: undefined } : "needless";
}

/** Whether an outcome stands until someone asks again. */
function isFinal({ kind }: Outcome): boolean {
  return ["conflict", "refused", "already-present", "all-skipped"].includes(kind);
}

/** Brings an outcome's prerequisites up to date. */
async function refresh(
  { pass }: Scene,
  target: string,
  outcome: Outcome | undefined,
): Promise<{ outcome: Outcome | undefined; merged: number[] }> {
  const known = outcome && causeOf(outcome);
  if (!outcome || !known) return { outcome, merged: [] };
  const { cause, merged } = await followCause(pass, known, target);
  return { outcome: withCause(outcome, cause), merged };
}

/** Adds to a new outcome the backports that it waits for. */
async function announce(scene: Scene, target: string, fresh: Outcome): Promise<Outcome> {
  const { pass } = scene;
  const { outcome = fresh, merged } = await refresh(scene, target, fresh);
  const awaited = awaitedBy(causeOf(outcome) ?? NO_CAUSE);
  // One that merges before our comment mentions its source would wake nobody, so look once more.
  if (awaited.length + merged.length > 0) await wakeOnce(pass, pass.pull.number, [awaited, merged]);
  return outcome;
}
