import { labelsToCopy } from "../../config/labels.js";
import { MAX_ASSIGNEES } from "../../config/warnings.js";
import { isRejection } from "../../github/errors.js";
import { addLabels, assign, canWrite, setMilestone } from "../../github/issues.js";
import { type PullHandle, requestReviews } from "../../github/pulls.js";
import { isPerson } from "../../github/shapes.js";
import type { Sha } from "../../merge/objects.js";
import { DRAFT_LABEL } from "../../report/checks.js";
import type { BackportFacts } from "../../state/backport.js";
import type { BackportOutcome, Cause } from "../../state/outcome.js";
import { orWarning } from "../common/best-effort.js";
import type { Pass } from "../common/pass.js";

export interface OpenBackport extends PullHandle {
  head: Sha;
}

/** Gives a warning, or nothing. */
type Task = (
  pass: Pass,
  backport: OpenBackport,
  facts: BackportFacts,
) => Promise<string | undefined>;

const TASKS: Record<string, Task> = {
  "label it as a draft": labelAsDraft,
  "add the labels": label,
  "assign it": assignPeople,
  "set the milestone": copyMilestone,
  "ask for reviews": askReviewers,
  "ask teams for reviews": askTeams,
};

/** All that follows the opening. A failure here is a warning, and the backport stands. */
export async function finishBackport(
  pass: Pass,
  backport: OpenBackport,
  facts: BackportFacts,
  cause: Cause,
): Promise<BackportOutcome> {
  const { repo } = pass;
  const warnings: string[] = [];
  for (const [name, task] of Object.entries(TASKS)) {
    const attempt = async (): Promise<string> =>
      (await orWarning(name, task(pass, backport, facts))) ?? "";
    const warning = await repo.cache.once(
      repo.id,
      [name, backport.number, backport.head, facts],
      attempt,
    );
    if (warning) warnings.push(warning);
  }

  const opened = { kind: "backport", pull: backport.number, state: "open", warnings } as const;
  if (!facts.draft) return { ...opened, leavesNoCode: facts.leavesNoCode || undefined };
  const included = facts.included.length > 0 ? facts.included : undefined;
  return { ...opened, draft: { unsettled: facts.draft.unsettled, cause, included } };
}

async function labelAsDraft(
  { repo }: Pass,
  { number }: OpenBackport,
  { draft }: BackportFacts,
): Promise<undefined> {
  if (draft?.isLabelled) await addLabels(repo, number, [DRAFT_LABEL]);
}

async function label({ repo, pull, config }: Pass, { number }: OpenBackport): Promise<undefined> {
  const copied = labelsToCopy(pull.labels, config).filter((name) => name !== DRAFT_LABEL);
  const labels = [...new Set([...config.add_labels, ...copied])];
  if (labels.length > 0) await addLabels(repo, number, labels);
}

async function assignPeople(pass: Pass, { number }: OpenBackport): Promise<string | undefined> {
  const { repo, pull, config } = pass;
  const named = [...config.add_assignees, ...(config.copy_assignees ? pull.assignees : [])];
  const owner = config.add_author_as_assignee ? await findOwner(pass) : undefined;
  const all = [...new Set([...(owner ? [owner] : []), ...named])];
  const [wanted, surplus] = [all.slice(0, MAX_ASSIGNEES), all.slice(MAX_ASSIGNEES)];
  if (wanted.length === 0) return undefined;

  const missed = (await assign(repo, number, wanted)).filter((login) => named.includes(login));
  const causes = [
    missed.length > 0 && `${missed.join(", ")}, for want of access`,
    surplus.length > 0 && `${surplus.join(", ")}, as GitHub takes only ${MAX_ASSIGNEES} assignees`,
  ].filter(Boolean);
  return causes.length > 0 ? `could not assign ${causes.join(", or ")}.` : undefined;
}

/** The author, or else the merger. Asking who can be assigned is a read; trying is a write. */
async function findOwner({ repo, pull }: Pass): Promise<string | undefined> {
  const [first, second] = [pull.author, pull.merger].filter(isPerson).map(({ login }) => login);
  if (!first || !second || first === second) return first;
  return (await canWrite(repo, first)) ? first : second;
}

async function copyMilestone(
  { repo, pull, config }: Pass,
  { number }: OpenBackport,
): Promise<undefined> {
  if (config.copy_milestone && pull.milestone)
    await setMilestone(repo, number, pull.milestone.number);
}

async function askReviewers(
  { repo, pull, config }: Pass,
  { number }: OpenBackport,
  facts: BackportFacts,
): Promise<string | undefined> {
  const people = [
    ...(config.add_author_as_reviewer ? [pull.author] : []),
    ...(config.copy_all_reviewers ? pull.reviewers : []),
  ];
  const copiesRequests = config.copy_requested_reviewers || config.copy_all_reviewers;
  const reviewers = new Set([
    ...config.add_reviewers,
    ...(copiesRequests ? pull.requestedReviewers : []),
    ...people.filter(({ isBot }) => !isBot).map(({ login }) => login),
  ]);
  if (facts.draft || reviewers.size === 0) return undefined;

  // One who is not a collaborator makes GitHub refuse them all.
  const refusedAmong = async (logins: string[]): Promise<string[]> => {
    try {
      await requestReviews(repo, number, { reviewers: logins });
      return [];
    } catch (error) {
      if (!isRejection(error, 422)) throw error;
      if (logins.length === 1) return logins;
      const half = logins.length >> 1;
      return [
        ...(await refusedAmong(logins.slice(0, half))),
        ...(await refusedAmong(logins.slice(half))),
      ];
    }
  };
  const refused = await refusedAmong([...reviewers]);
  return refused.length > 0
    ? `could not ask ${refused.join(", ")} for a review, as only collaborators can be asked.`
    : undefined;
}

async function askTeams(
  { repo, config }: Pass,
  { number }: OpenBackport,
  facts: BackportFacts,
): Promise<undefined> {
  const teams = config.add_team_reviewers;
  if (!facts.draft && teams.length > 0)
    await requestReviews(repo, number, { team_reviewers: teams });
}
