import { TransientError } from "../../github/errors.js";
import { readOpenChange } from "../../github/open-change.js";
import { merge } from "../../merge/merge.js";
import { visible } from "../../report/markdown.js";
import { causeOf, type FileReport, type Outcome, pathsOf } from "../../state/outcome.js";
import type { Row } from "../../state/status.js";
import { orNothing } from "../common/best-effort.js";
import { followCause } from "../conflicts/follow-cause.js";
import { siblingsAmong } from "../conflicts/siblings.js";
import type { TargetFacts } from "../decide.js";
import { hasMergedInto } from "../events/wake.js";
import { findLandedWith } from "../pick/included.js";
import type { Landed } from "../pick/landed.js";
import { pickOptionsOf, planPick } from "../pick/plan.js";
import type { Request } from "../requests/requests.js";
import type { SourceFacts } from "./source.js";

/** One target, once it has been read. */
export interface Target extends SourceFacts {
  name: string;
  facts: TargetFacts;
  /** The merged pull requests that an attempt can draw on now. */
  drawnOn: number[];
}

/** What a step came to. */
export interface Result {
  outcome: Outcome;
  /** A new conflict's hunks. */
  excerpt?: FileReport[];
  /** The merged backports of a new conflict's prerequisites. */
  drawnOn?: number[];
}

export async function readTarget(
  source: SourceFacts,
  name: string,
  row: Row | undefined,
): Promise<Target> {
  const { context, evidence, wanted, topic } = source;
  const request = wanted.requests.find(({ target }) => target === name);
  const isNew = (id: string): boolean => !row?.triggers.includes(id) && !wanted.answered.has(id);
  const hasBranch = !["no-branch", "same-as-base"].includes(request?.verdict?.kind ?? "");
  const backports = evidence.backports.filter(({ base }) => base === name);

  const [presence, followed] = await Promise.all([
    hasBranch || backports.length > 0 ? evidence.presenceOn(name, row?.outcome) : undefined,
    row && followCause(context, row.outcome, { target: name, known: evidence.pulls }),
  ]);
  const wasOpen = row?.outcome.kind === "backport" && row.outcome.state === "open";
  if (presence?.kind === "reverted" && presence.isUnlisted && wasOpen && !source.pass.lastTry) {
    throw new TransientError("The branch does not show the backport's merge yet");
  }
  const siblings = siblingsAmong(evidence.claimants, name).map(({ number }) => number);
  const known = row?.drawnOn ?? [];
  const drawnOn = [...new Set([...known, ...siblings, ...(followed?.merged ?? [])])];
  const cause = row && causeOf(row.outcome);
  const hasMoved = hasMergedInto(source.pass.events, name);
  const hasNewHelp =
    request !== undefined &&
    cause !== undefined &&
    (cause.isPending ||
      drawnOn.length > known.length ||
      (hasMoved && (await appliesNow(source, request))));
  const facts: TargetFacts = {
    ...{ request, backports, topic },
    newTriggers: request?.triggers.filter(({ id }) => isNew(id)) ?? [],
    presence: presence ?? { kind: "absent" },
    reported: row && followed && { ...row, outcome: followed.outcome },
    hasNewHelp,
    stale:
      presence?.kind === "on-branch" ? undefined : await findStale(source, name, row, hasMoved),
    isSourceReverted: evidence.revertedBy !== undefined,
  };
  return { ...source, name, facts, drawnOn };
}

/** The source, and the pull requests asked for with `--with`, in the order of their merges. */
export async function landedFor(
  { pass, evidence }: SourceFacts,
  { options }: Request,
): Promise<Landed[]> {
  const own = await evidence.landed;
  return options.prerequisites.length > 0 ? findLandedWith(pass, options.prerequisites) : [own];
}

/** After a merge into the target: a prerequisite can arrive without any word of what it is. */
async function appliesNow(source: SourceFacts, request: Request): Promise<boolean> {
  const { pass, context, evidence } = source;
  const tip = evidence.tips.get(request.target);
  const landed = await orNothing(landedFor(source, request));
  if (!tip || !landed) return false;
  const plan = await orNothing(
    planPick(context.store, landed, tip.tree, pickOptionsOf(pass.config, request.options.choices)),
  );
  return plan !== undefined && plan.kind !== "conflict";
}

/** GitHub works `mergeable` out lazily and may not know, so git is asked. */
async function findStale(
  { pass, context, evidence }: SourceFacts,
  target: string,
  row: Row | undefined,
  hasMoved: boolean,
): Promise<TargetFacts["stale"]> {
  const shown = row?.outcome.kind === "backport" ? row.outcome : undefined;
  const backport = evidence.backports.find(
    ({ number, state, base, trust }) =>
      state === "open" && (row ? number === shown?.pull : base === target && trust === "own"),
  );
  const tip = evidence.tips.get(target);
  if (!backport || !tip || !(hasMoved || shown?.stale || !row)) return undefined;
  const { parentTree: base, tree: change } = await readOpenChange(pass.repo, backport);
  const merged = await orNothing(merge(context.store, { base, target: tip.tree, change }));
  if (!merged?.conflicts.length || merged.renamesCutShort) return undefined;
  const { paths } = pathsOf(merged.conflicts.map(({ path }) => ({ path: visible(path) })));
  return { pull: backport.number, paths, isNews: hasMoved };
}
