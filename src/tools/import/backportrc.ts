import { isAnchored } from "../../config/patterns.js";
import { slot } from "../../config/placeholders.js";
import { DEFAULT_CONFIG } from "../../config/schema.js";
import { isEmpty, word } from "../../config/values.js";
import {
  anyMap,
  type Conversion,
  NEW_DESCRIPTION,
  NO_SUCH_SETTING,
  oneOrMany,
} from "./conversion.js";
import { convertTemplate, type TemplateSyntax } from "./templates.js";

const OLD_NAMES = new Map([
  ["branches", "targetBranchChoices"],
  ["labels", "targetPRLabels"],
  ["addOriginalReviewers", "copySourcePRReviewers"],
  ["cherrypickRef", "cherryPickRef"],
]);

/** They say where the repository is, or steer the tool in a terminal. */
const LOCAL = `$schema accessToken all author backportBinary commitPaths cwd dateSince dateUntil
  details dir dryRun editor fork gitHostname githubApiBaseUrlV3 githubApiBaseUrlV4 githubToken
  globalConfigFile interactive logFilePath ls maxCount maxNumber multipleBranches multipleCommits
  noVerify onlyMissing prFilter projectConfigFile prQuery pullNumber repoForkOwner repoName
  repoOwner sha since skipRemoteConfig until upstream username verbose workdir`.split(/\s+/);

const AUTHOR = "The author is kept. See commit_identity.";
const THEIRS = "One side of a conflict is never dropped silently. See on_conflict.";
const COMMENT = "There is always one comment, edited in place.";

/** Keys with no counterpart, and the value, if any, that Backporter matches anyway. */
const NO_EQUIVALENT = new Map<string, { reason: string; matches?: boolean }>([
  ["targetBranches", { reason: "Each backport is asked for by a label or a command." }],
  ["targetBranchChoices", { reason: "There is no menu. See allowed_target_branches." }],
  ["sourceBranch", { reason: "Any branch can be a source. See allowed_source_branches." }],
  ["sourcePRLabels", { reason: "See status_labels." }],
  ["mainline", { reason: "A merge commit is always picked against its first parent." }],
  ["draft", { matches: false, reason: "Only a backport with conflicts is a draft." }],
  ["resetAuthor", { matches: false, reason: AUTHOR }],
  ["gitAuthorName", { reason: AUTHOR }],
  ["gitAuthorEmail", { reason: AUTHOR }],
  ["cherryPickRef", { matches: true, reason: "A commit always names the one it came from." }],
  ["autoResolveConflictsWithTheirs", { matches: false, reason: THEIRS }],
  ["noUnmergedBackportsHelp", { matches: false, reason: "Prerequisites are always named." }],
  ["publishStatusCommentOnSuccess", { matches: true, reason: COMMENT }],
  ["publishStatusCommentOnFailure", { matches: true, reason: COMMENT }],
  ["publishStatusCommentOnAbort", { matches: true, reason: COMMENT }],
]);

const HANDLEBARS: TemplateSyntax = {
  // Older versions have single braces.
  variable: /\{\{\{?([^{}]*)\}?\}\}|\$?\{(\w+)\}/g,
  placeholders: new Map([
    ["targetBranch", slot("target_branch")],
    ["commitMessages", slot("pull_title")],
    ["refValues", `pr-${slot("pull_number")}`],
    ["sourcePullRequest.number", slot("pull_number")],
    ["sourcePullRequest.title", slot("pull_title")],
    ["defaultPrDescription", DEFAULT_CONFIG.pull_description],
  ]),
};

export function convertBackportrc(options: Record<string, unknown>, result: Conversion): void {
  // The tool's defaults, where they differ from Backporter's.
  result.assume("branch_name", `backport/${slot("target_branch")}/pr-${slot("pull_number")}`);
  result.assume("pull_title", `[${slot("target_branch")}] ${slot("pull_title")}`);
  result.assume("add_author_as_assignee", false);
  for (const [key, value] of Object.entries(options)) {
    const isUnset = isEmpty(value) || (Array.isArray(value) && value.length === 0);
    if (!isUnset && !LOCAL.includes(key)) convertOption(key, value, options, result);
  }
  result.differ(
    "Labels such as `backport X` and `backport-to-X` ask for a backport too. See label_pattern.",
  );
  if (result.get("pull_description") === undefined) result.differ(NEW_DESCRIPTION);
}

function convertOption(
  key: string,
  value: unknown,
  options: Record<string, unknown>,
  result: Conversion,
): void {
  const name = OLD_NAMES.get(key) ?? key;
  const converters: Record<string, () => unknown> = {
    branchLabelMapping: () => convertMapping(value, key, result),
    backportBranchName: () => convertTemplate(HANDLEBARS, "branch_name", value, key, result),
    prTitle: () => convertTemplate(HANDLEBARS, "pull_title", value, key, result),
    prDescription: () => convertTemplate(HANDLEBARS, "pull_description", value, key, result),
    targetPRLabels: () => convertLabels(value, key, result),
    copySourcePRLabels: () => result.set("copy_labels_pattern", labelPattern(value), key),
    assignees: () => result.set("add_assignees", value, key),
    autoAssign: () => result.set("add_author_as_assignee", value, key),
    reviewers: () => convertReviewers(value, key, result),
    copySourcePRReviewers: () => result.set("copy_all_reviewers", value, key),
    signoff: () => {
      result.set("signoff", value);
      if (word(value) === true) result.differ("The sign-off is in the bot's name.");
    },
    autoMerge: () =>
      result.isOn(value, key) &&
      result.set("auto_merge", options.autoMergeMethod || "merge", "autoMergeMethod"),
    autoMergeMethod: () => undefined,
    commitConflicts: () => result.isOn(value, key) && result.set("on_conflict", "draft"),
    conflictResolution: () => {
      if (word(value) === "commit") result.set("on_conflict", "draft");
      else if (word(value) !== "abort") result.omit(key, THEIRS);
    },
  };
  const known = NO_EQUIVALENT.get(name);
  if (Object.hasOwn(converters, name)) converters[name]?.();
  else if (!known) result.omit(key, NO_SUCH_SETTING);
  else if (word(value) !== known.matches) result.omit(key, known.reason);
}

function convertMapping(value: unknown, from: string, result: Conversion): void {
  const rules = anyMap.safeParse(value).data;
  if (rules) result.addRules(Object.entries(rules), from);
  else result.set("branches", value, from);
  if (Object.keys(rules ?? {}).some((pattern) => !isAnchored(pattern))) {
    result.differ("In branches, a pattern with no ^ or $ must match the whole label.");
  }
}

function convertLabels(value: unknown, from: string, result: Conversion): void {
  const labels = oneOrMany.safeParse(value).data;
  const fixed = labels?.filter((label) => !/\{\{|\$\d/.test(label));
  result.set("add_labels", fixed ?? value, from);
  if (fixed?.length !== labels?.length) result.omit(from, "Labels with variables were left out.");
}

function convertReviewers(value: unknown, from: string, result: Conversion): void {
  const all = oneOrMany.safeParse(value).data;
  const teams = all?.filter((name) => name.includes("/"));
  result.set("add_reviewers", all?.filter((name) => !name.includes("/")) ?? value, from);
  result.set("add_team_reviewers", teams, from);
}

function labelPattern(value: unknown): unknown {
  if (typeof word(value) === "boolean") return word(value) ? ".*" : undefined;
  return oneOrMany.safeParse(value).data?.join("|") ?? value;
}
