import { TransientError } from "../../github/errors.js";
import { readOpenChange } from "../../github/open-change.js";
import { merge } from "../../merge/merge.js";
import { diffTrees } from "../../merge/trees.js";
import { visible } from "../../report/markdown.js";
import { causeOf, openBackportIn, pathsOf } from "../../state/outcome.js";
import type { Row } from "../../state/status.js";
import { orNothing } from "../common/best-effort.js";
import { followCause } from "../conflicts/follow-cause.js";
import { siblingsAmong } from "../conflicts/siblings.js";
import { moveOf } from "../events/wake.js";
import type { Backport } from "../evidence/backports.js";
import type { Plan } from "../pick/prepare.js";
import type { TargetFacts } from "../rules/decide.js";
import { planFor, type SourceFacts } from "./source.js";

/** One target, once it has been read. */
export interface Target extends SourceFacts {
  name: string;
  facts: TargetFacts;
  /** The merged pull requests that an attempt can draw on now. */
  drawnOn: number[];
}

export async function readTarget(source: SourceFacts, name: string, row?: Row): Promise<Target> {
  const { pass, context, inspection, wanted, topic } = source;
  const request = wanted.requests.find(({ target }) => target === name);
  const isNew = (id: string): boolean => !row?.triggers.includes(id) && !wanted.answered.has(id);
  const [standing, followed, unfinished] = await Promise.all([
    inspection.standingOn(name, request ?? {}),
    row && followCause(context, row.outcome, { target: name, known: inspection.pulls }),
    pass.records.unfinished(pass.pull.number).read(),
  ]);
  const { presence, backports } = standing;
  const shown = openBackportIn(row?.outcome);
  const lacksItsMerge =
    presence.kind !== "absent" &&
    presence.kind !== "on-branch" &&
    presence.backport &&
    presence.isUnlisted;
  if (lacksItsMerge && shown && !pass.lastTry) {
    throw new TransientError("The branch does not show the backport's merge yet");
  }
  const siblings = siblingsAmong(inspection.claimants, name).map(({ number }) => number);
  const known = row?.drawnOn ?? [];
  const drawnOn = [...new Set([...known, ...siblings, ...(followed?.merged ?? [])])];
  const cause = row && causeOf(row.outcome);
  const isNews = moveOf(pass.events, name) !== undefined;
  // A prerequisite can arrive without any word of what it is, so git is asked after each move.
  const replan = async (): Promise<Plan | undefined> =>
    request && presence.kind !== "on-branch"
      ? (await orNothing(planFor(source, request, standing)))?.plan
      : undefined;
  const appliesNow = async (): Promise<boolean> =>
    isNews && ((await replan())?.kind ?? "conflict") !== "conflict";

  const open = backports.find(
    ({ number, state, trust }) => state === "open" && (shown ? number === shown : trust === "own"),
  );
  const wasStale = row?.outcome.kind === "backport" && row.outcome.stale;
  const mayBeStale = open && presence.kind !== "on-branch" && (isNews || wasStale || !row);
  const paths = mayBeStale ? await findStalePaths(source, open, replan) : [];
  // A run of the Action that failed after the opening has left no record.
  const isUnreported =
    open?.trust === "own" &&
    (!row || row.outcome.kind === "retrying" || row.outcome.kind === "refused") &&
    request?.triggers.every(({ id }) => !wanted.answered.has(id)) === true;
  const facts: TargetFacts = {
    ...standing,
    source: pass.pull.number,
    request,
    topic,
    newTriggers: request?.triggers.filter(({ id }) => isNew(id)) ?? [],
    reported: row && followed && { ...row, outcome: followed.outcome },
    shouldRetryConflict:
      cause !== undefined &&
      (cause.isPending || drawnOn.length > known.length || (await appliesNow())),
    // With no record of a refusal, as in a new run of the Action, its cause may have been mended.
    shouldVerifyRow:
      (row?.isUnproven === true || row?.outcome.kind === "refused") &&
      !row.triggers.every((id) => wanted.answered.has(id)),
    stale: open && paths.length > 0 ? { pull: open.number, paths, isNews } : undefined,
    isUnfinished: unfinished.has(name) || isUnreported,
  };
  return { ...source, name, facts, drawnOn };
}

/**
 * Where an open backport conflicts with its target. GitHub works `mergeable` out lazily, so git is
 * asked. One of the bot's is also stale where its merge would lack a part of a fresh pick, as when
 * a file that the change deletes has only now arrived.
 */
async function findStalePaths(
  { pass, context: { store }, inspection }: SourceFacts,
  backport: Backport,
  replan: () => Promise<Plan | undefined>,
): Promise<string[]> {
  const tip = inspection.tips.get(backport.base);
  const { parentTree: base, tree: change } = await readOpenChange(pass.repo, backport);
  const merged = tip && (await orNothing(merge(store, { base, target: tip.tree, change })));
  if (!merged || merged.renamesCutShort) return [];
  let files: { path: string }[] = merged.conflicts;
  const isBotsPick = backport.trust === "own" && backport.isUntouched && !backport.facts?.draft;
  // After a force push the merge base can be the tip, with a dropped commit in the backport.
  const hasMoved = base !== tip.tree || moveOf(pass.events, backport.base);
  const fresh = files.length === 0 && isBotsPick && hasMoved ? await replan() : undefined;
  if (fresh?.kind === "clean") files = await diffTrees(store, merged.tree, fresh.tree);
  if (fresh?.kind === "conflict" && !fresh.conflict.renamesCutShort)
    files = fresh.conflict.conflicts;
  return pathsOf(files.map(({ path }) => ({ path: visible(path) }))).paths;
}
