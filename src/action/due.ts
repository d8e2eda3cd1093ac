import { mayBeOwn, repliesIn, statusComments } from "../backport/common/own-comments.js";
import { claimsOf, factsOf } from "../backport/evidence/claims.js";
import { commandId } from "../backport/requests/commands.js";
import { MAY_HOLD_A_COMMAND } from "../config/commands.js";
import { isRequiredLabel } from "../config/gates.js";
import { closedGate, targetsOfLabel, targetsOfMilestone } from "../config/labels.js";
import { listRequested } from "../standalone/requested.js";
import { backportIn, openBackportIn } from "../state/outcome.js";
import type { Row } from "../state/status.js";
import type { Project, Reported } from "./watches.js";

/** What a run has read of the repository. */
export interface Overview {
  all: Reported[];
  branches: string[];
  /** The time from which events may have had no run, since the run before this one was working. */
  recentSince: number;
  /** The time from which requests count. */
  since: number;
}

/** Whether something may have happened to the pull request that no run has answered. */
export async function isDue(project: Project, overview: Overview, one: Reported): Promise<boolean> {
  const { config, bot } = project;
  const { pull, status } = one;
  const { all, branches, recentSince, since } = overview;
  if (pull.updatedAt < since) return false;
  const commands = pull.comments.filter(
    (comment) => !mayBeOwn(bot, comment) && MAY_HOLD_A_COMMAND.test(comment.body),
  );
  const isRequest = (label: string): boolean => targetsOfLabel(label, config).length > 0;
  const asks =
    status.rows.length + commands.length > 0 ||
    MAY_HOLD_A_COMMAND.test(pull.body) ||
    pull.labels.some(isRequest) ||
    (pull.milestone !== undefined && targetsOfMilestone(pull.milestone, config).length > 0);
  const source = all.find(({ status }) =>
    status.rows.some(({ outcome }) => backportIn(outcome) === pull.number),
  );
  const reportedAt = lastReportOn(project, pull.isMerged ? one : (source ?? one));
  const isInDoubt = (row: Row): boolean =>
    row.isUnproven === true && !all.some((other) => showsAs(row, other, pull.number, project));

  if (pull.updatedAt >= recentSince) {
    // Any merge can be a revert or a follow-up, and `require_decision` concerns every open one.
    const concernsAll = pull.isMerged
      ? (pull.mergedAt ?? 0) >= recentSince
      : config.require_decision;
    const isConcerned = asks || concernsAll || claimsOf(project, pull).length > 0;
    if (isConcerned && pull.updatedAt >= reportedAt) return true;
    if (status.rows.some(isInDoubt)) return true;
  }
  // A push to a backport must turn its auto-merge off, even if the push had no run.
  if (!pull.isMerged)
    return Boolean(source ?? factsOf(project, pull)) && pull.updatedAt > reportedAt;
  if (!asks) return false;

  // An echoed reply must not hide a command about an open backport, such as a cancel.
  const isOpen = status.rows.some(({ outcome }) => openBackportIn(outcome));
  const replies = repliesIn(bot, pull.comments).filter(({ isUnproven }) => !(isUnproven && isOpen));
  const answered = [...status.accepted, ...replies.map(({ to }) => to)];
  const isGate = (label: string): boolean =>
    closedGate([label], config)?.kind === "skipped" || isRequiredLabel(label, config);
  return (
    hasFailed(one) ||
    commands.some(
      (comment) => comment.editedAt >= since && !answered.includes(commandId(comment)),
    ) ||
    pull.labelChanges.some(
      ({ label, at }) => at >= Math.max(since, reportedAt) && (isRequest(label) || isGate(label)),
    ) ||
    (await listRequested({ ...project, branches, unknowns: new Set() }, pull, status)).some(
      // An echoed row reads like a real answer, and only a pass can tell them apart.
      ({ row, isWithdrawn }) => !row || (!isWithdrawn && isInDoubt(row)),
    )
  );
}

/** When the bot last wrote its comment there. */
function lastReportOn({ bot }: Project, { pull: { comments } }: Reported): number {
  const [first] = statusComments(bot, comments);
  return comments.find((comment) => comment === first)?.editedAt ?? 0;
}

/** Whether that pull request is the backport that the row names. Anyone can open one, so it must be the bot's. */
function showsAs(
  { target, outcome }: Row,
  { pull }: Reported,
  source: number,
  project: Project,
): boolean {
  return (
    backportIn(outcome) === pull.number &&
    pull.base === target &&
    factsOf(project, pull) !== undefined &&
    claimsOf(project, pull).includes(source)
  );
}

function hasFailed({ status: { rows, failure, problems } }: Reported): boolean {
  return (
    failure !== undefined ||
    problems.length > 0 ||
    rows.some(
      ({ outcome }) =>
        outcome.kind === "retrying" || (outcome.kind === "refused" && outcome.reason === "failed"),
    )
  );
}
