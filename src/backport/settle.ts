import { causeOf, type Outcome, withCause } from "../report/outcome.js";
import type { Row } from "../report/status.js";
import { attempt } from "./attempt.js";
import { follow, isReplaceable } from "./follow.js";
import { followCause } from "./prerequisite-backports.js";
import type { Request } from "./requests.js";
import type { Scene } from "./scene.js";
import { standingOf } from "./standing.js";

/** Brings one target from what exists to what is wanted. Undefined when it needs no row. */
export async function settle(
  scene: Scene,
  target: string,
  request: Request | undefined,
  row: Row | undefined,
): Promise<Row | undefined> {
  const asks = request?.asks ?? [];
  const { current, replaced } = standingOf(scene, target, asks, row);
  const { outcome: before, merged } = await refresh(scene, target, row?.outcome);
  const helpers = [...new Set([...(row?.helpers ?? []), ...scene.siblingsOf(target), ...merged])];
  const answer = (outcome: Outcome | undefined): Row | undefined =>
    outcome && { target, outcome, asks: asks.map(({ id }) => id), helpers, replaced };

  const isAskedFor = asks.some(({ id }) => !row?.asks.includes(id));
  const hasNewHelp = before && causeOf(before) && helpers.length > (row?.helpers.length ?? 0);
  if (current) {
    const mayImprove =
      request && !request.verdict && (isAskedFor || hasNewHelp) && isReplaceable(scene, current);
    const improved = mayImprove && (await attempt(scene, request, { draft: current, isAskedFor }));
    return answer(
      improved ? await announce(scene, target, improved) : await follow(scene, current, before),
    );
  }
  if (!request) return undefined;
  if (request.verdict) {
    // Branches come and go, but that alone is no reason to edit the comment.
    const isSame =
      !isAskedFor && before?.kind === "no-branch" && request.verdict.kind === "no-branch";
    return answer(isSame ? before : request.verdict);
  }
  if (before && isFinal(before) && !isAskedFor && !hasNewHelp) return answer(before);
  const outcome = await attempt(scene, request);
  return answer(outcome && (await announce(scene, target, outcome)));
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
  const isWaiting = causeOf(outcome)?.prerequisites.some(({ openBackport }) => openBackport);
  // One that merges before our comment mentions its source would wake nobody, so look once more.
  if (isWaiting || merged.length > 0) await pass.enqueue(pass.pull.number);
  return outcome;
}
