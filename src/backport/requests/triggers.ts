import { matchBranch } from "../../config/branch-spelling.js";
import type { BackportCommand } from "../../config/commands.js";
import {
  ALL_BRANCHES,
  type LabelTarget,
  maintainedBranches,
  mapBranchNames,
  targetsOfLabel,
  targetsOfMilestone,
} from "../../config/labels.js";
import { newerThan } from "../../config/maintained.js";
import type { Config } from "../../config/schema.js";
import type { TimelineEvent } from "../../github/conversation.js";
import type { Actor } from "../../github/shapes.js";
import type { Pull } from "../../github/source-pull.js";
import { clip } from "../../report/markdown.js";
import { BACKPORT_MARKER } from "../../state/backport.js";
import { hasMarker } from "../../state/marker.js";
import type { Row } from "../../state/status.js";
import { BACKPORT_LIMITS } from "../common/limits.js";
import type { CommandComment } from "./commands.js";

export type Options = Omit<BackportCommand, "kind" | "targets">;

/** A label or a command, for one name. */
export interface Trigger {
  /** A milestone asks as a label does: for as long as it is there. */
  kind: "label" | "backport" | "cancel" | "done";
  id: string;
  /** Epoch milliseconds. */
  at: number;
  position: number;
  by: Actor;
  /** Undefined means every target so far. */
  name: string | undefined;
  /** A name that is no branch is passed over. */
  onlyIfBranch?: boolean;
  /** Nobody typed the name, so a reason not to backport to it needs no comment. */
  isMapped?: boolean;
  /** The label's own name. A milestone has none. */
  label?: string;
  options: Options;
}

const MAX_BRANCH_NAME = 255;

export const NO_OPTIONS: Options = { draft: false, prerequisites: [] };

/** Oldest first. */
export function triggersOf(
  config: Config,
  pull: Pick<Pull, "labels" | "labellings" | "milestone" | "milestoning" | "author" | "body">,
  comments: CommandComment[],
  rows: Row[],
): Trigger[] {
  const { labels, labellings, milestone, milestoning } = pull;
  const fromLabels = labels.flatMap((label) => {
    const event = labellings.findLast((one) => one.isAdded && one.label === label);
    const triggers = labelTriggers(targetsOfLabel(label, config), `label ${label}`, event, rows);
    return triggers.map((trigger) => ({ ...trigger, label }));
  });
  // `copy_milestone` gives a backport the milestone that asked for it.
  const isBackport = pull.author.isBot && hasMarker(BACKPORT_MARKER, pull.body);
  const fromMilestone =
    milestone && !isBackport
      ? labelTriggers(
          targetsOfMilestone(milestone, config),
          `milestone ${milestone.number}`,
          milestoning,
          rows,
        )
      : [];
  const fromCommands = comments.flatMap((comment) => commandTriggers(config, comment));
  return [...fromLabels, ...fromMilestone, ...fromCommands].sort(
    (a, b) => a.at - b.at || a.position - b.position,
  );
}

/** The branches for which a trigger has been answered. */
export function targetsMeantBy(id: string, rows: Row[]): string[] {
  return rows
    .filter(({ isUnproven, outcome }) => !isUnproven && outcome.kind !== "no-branch")
    .filter(({ triggers }) => triggers.includes(id))
    .map(({ target }) => target);
}

/** Whether the name is `all`, or one such as `v0.6+`. */
export function asksForSeveral(config: Config, { name = "" }: Trigger): boolean {
  return (name === ALL_BRANCHES && config.maintained_branches !== undefined) || /.\+$/.test(name);
}

/**
 * Puts the branches in place of a name that stands for several. One that it has asked for stays asked
 * for when a newer release pushes it out. Where there is none, the name stays, and its row says so.
 */
export function expandNames(
  config: Config,
  triggers: Trigger[],
  { branches, base, rows }: { branches: string[]; base: string; rows: Row[] },
): Trigger[] {
  return triggers.flatMap((trigger) => {
    const { name = "", onlyIfBranch } = trigger;
    if (!asksForSeveral(config, trigger) || (name !== ALL_BRANCHES && branches.includes(name)))
      return trigger;
    const oldest = name === ALL_BRANCHES ? [] : branchesNamed(name.slice(0, -1), config, branches);
    const isPassedOver =
      onlyIfBranch === true &&
      name !== ALL_BRANCHES &&
      !oldest.some((one) => branches.includes(one));
    if (isPassedOver || !config.maintained_branches)
      return { ...trigger, onlyIfBranch: isPassedOver };
    const maintained = maintainedBranches(config, branches);
    const names = new Set([
      ...(name === ALL_BRANCHES
        ? maintained
        : oldest.flatMap((one) => [one, ...newerThan(one, maintained).reverse()])),
      ...targetsMeantBy(trigger.id, rows).filter((target) => branches.includes(target)),
    ]);
    if (names.size > 1) names.delete(base);
    return names.size > 0 ? [...names].map((one) => ({ ...trigger, name: one })) : trigger;
  });
}

/** A rule of `branches` may have been applied to the name already, with its `+`. */
function branchesNamed(name: string, config: Config, branches: string[]): string[] {
  const found = (names: string[]): string[] =>
    names
      .map((one) => matchBranch(one, branches))
      .flatMap((match) => (match.kind === "branch" ? match.name : []));
  return (
    [found(mapBranchNames(name, config)), found([name])].find(({ length }) => length > 0) ?? [name]
  );
}

function labelTriggers(
  targets: LabelTarget[],
  fallbackId: string,
  event: TimelineEvent | undefined,
  rows: Row[],
): Trigger[] {
  const { id = fallbackId, at = 0, position = 0 } = event ?? {};
  const by = event?.actor ?? { login: "ghost", isBot: false };
  // A label that has been answered goes on asking when its rule is taken out of the configuration.
  const meant = targets.length > 0 ? targets : targetsMeantBy(id, rows).map((name) => ({ name }));
  return meant.map((target) => ({
    kind: "label",
    ...target,
    id,
    at,
    position,
    by,
    options: NO_OPTIONS,
  }));
}

function commandTriggers(config: Config, { id, comment, commands }: CommandComment): Trigger[] {
  return commands.flatMap((command): Trigger[] => {
    if (!("targets" in command)) return [];
    const { kind, targets, ...options } = { ...NO_OPTIONS, ...command };
    const { writtenAt: at, position, author: by } = comment;
    const trigger = { kind, id, at, position, by, options };
    const cancelsAll = kind === "cancel" && targets.includes(ALL_BRANCHES);
    if (targets.length === 0 || cancelsAll) return [{ ...trigger, name: undefined }];
    return targets.flatMap((name, index) => {
      // Patterns cost time, and names past the limit are only counted.
      const mapped = index < BACKPORT_LIMITS.listedTargets ? mapBranchNames(name, config) : [name];
      return mapped.map((one) => ({ ...trigger, name: clip(one, MAX_BRANCH_NAME) }));
    });
  });
}
