import { z } from "zod";
import { withoutRefPrefix } from "./branch-name.js";
import { branchRules, maintained } from "./branch-values.js";
import {
  branchNameFault,
  labelPatternFault,
  patternFault,
  statusLabelFault,
  templateFault,
} from "./faults.js";
import { parseExtends } from "./locations.js";
import { slot } from "./placeholders.js";
import * as value from "./values.js";

const NUMBER = slot("pull_number");
const TARGET = slot("target_branch");
const MAX_DESCRIPTION_LENGTH = 10_000;

export const STATUS_STATES = ["pending", "conflict", "done"] as const;
export type StatusState = (typeof STATUS_STATES)[number];

const statusTemplate = z.preprocess(
  (typed) => (value.isEmpty(typed) ? undefined : value.word(typed) === false ? false : typed),
  z
    .union(
      [z.literal(false), value.checkedText(statusLabelFault)],
      "takes a label or false for each state.",
    )
    .optional(),
);

const statusLabels = z.preprocess(
  value.word,
  z.union(
    [
      z.boolean(),
      z.strictObject({ pending: statusTemplate, conflict: statusTemplate, done: statusTemplate }),
    ],
    "must be true, false, or a map of pending, conflict and done.",
  ),
);

function setting<T>(kind: z.ZodType<T>, fallback: T, description: string): z.ZodType<T> {
  return kind.default(fallback as z.util.NoUndefined<T>).describe(description);
}

/** The source of the types, the defaults, backport.schema.json and the reference page. */
export const configSchema = z.strictObject({
  label_pattern: value
    .checkedText(labelPatternFault)
    .optional()
    .describe(
      "A regular expression for the labels that ask for a backport, in place of the built-in forms. The target is the group named `target` or `base`, or else the first group.",
    ),
  branches: setting(
    branchRules,
    {},
    "Maps each pattern to a branch name or a list of them, with `$1` for a group. Applies to the name in a label or command, and to a whole label. The first match wins.",
  ),
  maintained_branches: maintained.describe(
    "Globs for the branches that `backport all` and `/backport all` ask for. A map of `branches` and `newest` keeps only that many versions.",
  ),
  allowed_source_branches: setting(
    value.branchGlobs,
    [],
    "Globs for the branches whose pull requests may be backported. Empty allows all.",
  ),
  allowed_target_branches: setting(
    value.branchGlobs,
    [],
    "Globs for the branches that may receive backports. Empty allows all.",
  ),
  label_permission: setting(
    value.choice("triage", "write"),
    "triage",
    "The role needed to ask with a label. GitHub lets triage users add labels; a command always needs write.",
  ),
  require_labels: setting(
    value.labels,
    [],
    "Labels that must all be on a pull request before it is backported.",
  ),
  skip_labels: setting(
    value.labels,
    [],
    "Labels of which any one stops a pull request from being backported.",
  ),
  milestone_requests: setting(
    value.flag,
    false,
    "Let a pull request's milestone ask, by its title through `branches`, or by `on-merge: backport to X` in its description.",
  ),
  command_apps: setting(value.apps, [], "GitHub Apps that may give commands."),
  branch_name: setting(
    value.checkedText(branchNameFault).overwrite(withoutRefPrefix),
    `backport-${NUMBER}-to-${TARGET}`,
    `The backport's branch. Must use \`${NUMBER}\` and \`${TARGET}\`, and no other placeholder.`,
  ),
  pull_title: setting(
    value.checkedText(templateFault),
    `[Backport ${TARGET}] ${slot("pull_title")}`,
    "The backport's title.",
  ),
  pull_description: setting(
    value.checkedText(templateFault, MAX_DESCRIPTION_LENGTH),
    `Backport of #${NUMBER} to \`${TARGET}\`.\n\n${slot("pull_description")}`,
    "The backport's description.",
  ),
  add_labels: setting(value.labels, [], "Labels to add to the backport."),
  copy_labels_pattern: value
    .checkedText(patternFault)
    .optional()
    .describe(
      "A regular expression for the source pull request's labels to copy. Labels that ask for a backport, gate one or show its state are never copied.",
    ),
  copy_milestone: setting(value.flag, false, "Copy the source pull request's milestone."),
  add_assignees: setting(value.users, [], "Users to assign."),
  copy_assignees: setting(value.flag, false, "Copy the source pull request's assignees."),
  add_author_as_assignee: setting(
    value.flag,
    true,
    "Assign the source pull request's author, or whoever merged it if the author can't be assigned.",
  ),
  add_reviewers: setting(value.users, [], "Users to ask for a review."),
  add_team_reviewers: setting(value.teams, [], "Teams to ask for a review."),
  add_author_as_reviewer: setting(
    value.flag,
    false,
    "Ask the source pull request's author for a review.",
  ),
  copy_requested_reviewers: setting(
    value.flag,
    false,
    "Ask those whose review of the source pull request is still requested.",
  ),
  copy_all_reviewers: setting(
    value.flag,
    false,
    "Ask those who reviewed the source pull request, and those still requested.",
  ),
  signoff: setting(value.flag, false, "Add the bot's own `Signed-off-by` line to each commit."),
  commit_identity: setting(
    value.choice("author", "verified"),
    "author",
    "`author` keeps each commit's author. With `verified`, GitHub signs the commit as the bot's, and `Co-authored-by` credits the author.",
  ),
  auto_merge: setting(
    value.choice(false, "merge", "squash", "rebase"),
    false,
    "Turn on GitHub's auto-merge with this method, for the backports that the bot vouches for.",
  ),
  review_paths: setting(
    value.globs,
    [],
    "Globs for files that a person must review. A backport that changes one gets a warning, and no auto-merge or clean label.",
  ),
  status_labels: setting(
    statusLabels,
    false,
    "Label the source pull request with the state of each backport. A map of `pending`, `conflict` and `done` renames the labels.",
  ),
  skip_on_conflict: setting(
    value.globs,
    [],
    "Globs for files that keep the target branch's version when they conflict.",
  ),
  on_conflict: setting(
    value.choice("comment", "propose", "draft"),
    "comment",
    "`comment` opens nothing. `propose` opens a draft when every conflict has a proposal. `draft` always opens one, with conflict markers where there is no proposal.",
  ),
  pre_merge_check: setting(
    value.flag,
    true,
    "Show on an open pull request, in a check run that never blocks, whether its backports will apply.",
  ),
  review_check: setting(
    value.flag,
    true,
    "Show on each open backport, in a check run that never blocks, how it differs from what git would have picked.",
  ),
  clean_label: value.label
    .optional()
    .describe("A label that is on a backport exactly while the bot vouches for it."),
  advice: setting(
    value.flag,
    true,
    "Say when a branch may need a change that nobody has asked for, such as the repair or the revert of a change that it has.",
  ),
  require_decision: setting(
    value.flag,
    false,
    "Give each pull request into the default branch a check that fails until it asks for a backport or has one of `skip_labels`.",
  ),
  dashboard: setting(
    value.flag,
    false,
    "Keep one issue that shows, for each branch, the backports that it still lacks.",
  ),
});

/** One file: the settings, and the file that it builds on. */
export const fileSchema = configSchema.extend({
  _extends: value
    .checkedText((typed) =>
      parseExtends(typed) ? undefined : "must be repo, owner/repo or owner/repo:path.yml.",
    )
    .optional()
    .describe("Another file to build on: `repo`, `owner/repo` or `owner/repo:path.yml`."),
});

export type Config = z.output<typeof configSchema>;

export const DEFAULT_CONFIG: Config = configSchema.parse({});
