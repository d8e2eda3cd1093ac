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
      "A pattern that replaces the built-in labels. The branch is its group `target` or `base`, or else its first group.",
    ),
  branches: setting(branchRules, {}, "Maps patterns to branch names. The first match wins."),
  maintained_branches: maintained.describe("Globs for the branches that `backport all` asks for."),
  allowed_source_branches: setting(
    value.branchGlobs,
    [],
    "Globs for the branches to backport from. Empty allows all.",
  ),
  allowed_target_branches: setting(
    value.branchGlobs,
    [],
    "Globs for the branches to backport to. Empty allows all.",
  ),
  label_permission: setting(
    value.choice("triage", "write"),
    "triage",
    "The role needed to ask with a label: `triage` or `write`.",
  ),
  require_labels: setting(
    value.labels,
    [],
    "Backport only pull requests that have all these labels.",
  ),
  skip_labels: setting(value.labels, [], "Skip pull requests that have any of these labels."),
  milestone_requests: setting(value.flag, false, "Let a milestone ask for a backport."),
  command_apps: setting(
    value.apps,
    [],
    "Apps that may give commands. Listing `github-actions` allows every workflow.",
  ),
  branch_name: setting(
    value.checkedText(branchNameFault).overwrite(withoutRefPrefix),
    `backport-${NUMBER}-to-${TARGET}`,
    `The backport's branch. It must use \`${NUMBER}\` and \`${TARGET}\`.`,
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
    .describe("A pattern for the labels to copy. Backporter's own are never copied."),
  copy_milestone: setting(value.flag, false, "Copy the milestone."),
  add_assignees: setting(value.users, [], "Users to assign."),
  copy_assignees: setting(value.flag, false, "Copy the assignees."),
  add_author_as_assignee: setting(value.flag, true, "Assign the author, or else whoever merged."),
  add_reviewers: setting(value.users, [], "Users to ask for a review."),
  add_team_reviewers: setting(value.teams, [], "Teams to ask for a review."),
  add_author_as_reviewer: setting(value.flag, false, "Ask the author for a review."),
  copy_requested_reviewers: setting(value.flag, false, "Copy the pending review requests."),
  copy_all_reviewers: setting(value.flag, false, "Ask everyone who reviewed or was asked to."),
  signoff: setting(value.flag, false, "Add the bot's `Signed-off-by` line."),
  commit_identity: setting(
    value.choice("author", "verified"),
    "author",
    "`author` keeps the author. With `verified`, GitHub signs the commit as the bot's, and the author becomes a co-author.",
  ),
  auto_merge: setting(
    value.choice(false, "merge", "squash", "rebase"),
    false,
    "Auto-merge the backports that nobody needs to read, by `merge`, `squash` or `rebase`.",
  ),
  review_paths: setting(value.globs, [], "Globs for files that a person must review."),
  status_labels: setting(statusLabels, false, "Label the source with each backport's state."),
  skip_on_conflict: setting(
    value.globs,
    [],
    "Globs for files that keep the target's version when they conflict.",
  ),
  on_conflict: setting(
    value.choice("comment", "propose", "draft"),
    "comment",
    "`comment` opens nothing. `propose` opens a draft if every conflict has a proposal. `draft` always opens one.",
  ),
  pre_merge_check: setting(
    value.flag,
    true,
    "Show before the merge whether a backport will conflict.",
  ),
  review_check: setting(value.flag, true, "Show how a backport differs from git's pick."),
  clean_label: value.label
    .optional()
    .describe("A label for the backports that nobody needs to read."),
  advice: setting(value.flag, true, "Point out backports that nobody asked for."),
  require_decision: setting(
    value.flag,
    false,
    "Fail a check until someone asks for a backport or adds one of `skip_labels`.",
  ),
  dashboard: setting(value.flag, false, "Keep an issue that lists what each branch lacks."),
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
