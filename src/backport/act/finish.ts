import { labelsToCopy } from "../../config/labels.js";
import { isRejection, Rejection, TransientError } from "../../github/errors.js";
import { addLabels, assign, canWrite, setMilestone } from "../../github/issues.js";
import { enableAutoMerge, type PullHandle, requestReviews } from "../../github/pulls.js";
import { isPerson } from "../../github/shapes.js";
import { LimitExceeded } from "../../merge/limits.js";
import type { Sha } from "../../merge/objects.js";
import { DRAFT_LABEL } from "../../report/checks.js";
import { clip } from "../../report/markdown.js";
import type { BackportFacts } from "../../state/backport.js";
import type { BackportOutcome, Cause } from "../../state/outcome.js";
import type { Pass } from "../common/pass.js";
import { wakeBy } from "../events/wake.js";

export interface OpenBackport extends PullHandle {
  head: Sha;
  base: string;
  /** False where a person's commits, a revert or a withdrawal must be weighed first. */
  mayAutoMerge: boolean;
  /** Without it, a pass over the backport writes its checks. */
  writeChecks?: () => Promise<void>;
}

/** Gives a warning, or nothing. */
type Task = (
  pass: Pass,
  backport: OpenBackport,
  facts: BackportFacts,
) => Promise<string | undefined>;

const MAX_ASSIGNEES = 10;
const MAX_WARNING = 300;

const AUTO_MERGE_CAUSES: [gitHubsWords: RegExp, cause: string][] = [
  [
    /(clean|unstable) status|protected branch rules not configured/i,
    "GitHub offers it only while a required check or review is pending, and this branch has none. Merge it by hand once its checks pass. For later backports, require a check on the branch.",
  ],
  [
    /not allowed for this repository/i,
    'the repository does not allow it. Turn on "Allow auto-merge" in its settings.',
  ],
];

const TASKS: Record<string, Task> = {
  "label it as a draft": labelAsDraft,
  "add the labels": label,
  "assign it": assignPeople,
  "set the milestone": copyMilestone,
  "ask for reviews": askReviewers,
  "ask teams for reviews": askTeams,
  "write its checks": writeChecks,
  "turn on auto-merge": autoMerge,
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
    const attempt = async (): Promise<string> => {
      try {
        return (await task(pass, backport, facts)) ?? "";
      } catch (error) {
        if (!(error instanceof Rejection || error instanceof TransientError)) throw error;
        return `could not ${name} (${clip(error.message, MAX_WARNING)}).`;
      }
    };
    const warning = await repo.cache.once(
      repo.id,
      [name, backport.number, backport.head, facts],
      attempt,
    );
    if (warning) warnings.push(warning);
  }

  const opened = { kind: "backport", pull: backport.number, state: "open", warnings } as const;
  if (!facts.draft) return opened;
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
  const wanted = [...new Set([...(owner ? [owner] : []), ...named])].slice(0, MAX_ASSIGNEES);
  if (wanted.length === 0) return undefined;

  const missed = (await assign(repo, number, wanted)).filter((login) => named.includes(login));
  if (missed.length === 0) return undefined;
  return `could not assign ${missed.join(", ")}, for want of access.`;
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

async function writeChecks(pass: Pass, backport: OpenBackport): Promise<undefined> {
  try {
    await backport.writeChecks?.();
    if (backport.writeChecks) return;
  } catch (error) {
    if (!(error instanceof TransientError || error instanceof LimitExceeded)) throw error;
  }
  // The bot's own events start no pass, so this asks for one.
  await pass.enqueue(backport.number, wakeBy(pass.pull));
}

async function autoMerge(
  { repo, pull, config, records }: Pass,
  backport: OpenBackport,
  facts: BackportFacts,
): Promise<string | undefined> {
  if (!config.auto_merge || facts.draft || !backport.mayAutoMerge) return undefined;
  if (facts.hasLeftOut) return "auto-merge is off, as a conflict was skipped.";
  if (facts.hasChoices) return "auto-merge is off, as the sides were chosen by hand.";
  // Once only: if it is off when a later pass gets here, a maintainer has turned it off.
  const unfinished = records.unfinished(pull.number);
  if ((await unfinished.read()).get(backport.base) === "auto-merge-set") return undefined;
  try {
    await enableAutoMerge(repo, backport, config.auto_merge, backport.head);
  } catch (error) {
    // The bot never merges in its place: checks that are not required may still be running.
    const cause = AUTO_MERGE_CAUSES.find(([words]) => isRejection(error, words))?.[1];
    if (!cause) throw error;
    return `auto-merge is off, as ${cause}`;
  }
  await unfinished.write([[backport.base, "auto-merge-set"]]);
  return undefined;
}
