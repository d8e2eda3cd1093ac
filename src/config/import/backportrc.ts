import { isAnchored } from "../patterns.js";
import { slot } from "../placeholders.js";
import { type Config, configSchema, DEFAULT_CONFIG } from "../schema.js";
import { isEmpty, word } from "../values.js";
import { anyMap, Conversion, oneOrMany } from "./conversion.js";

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

const VARIABLES = new Map([
  ["targetBranch", slot("target_branch")],
  ["commitMessages", slot("pull_title")],
  ["refValues", `pr-${slot("pull_number")}`],
  ["sourcePullRequest.number", slot("pull_number")],
  ["sourcePullRequest.title", slot("pull_title")],
  ["defaultPrDescription", DEFAULT_CONFIG.pull_description],
]);
// Handlebars, and the single braces of older versions.
const VARIABLE = /\{\{\{?([^{}]*)\}?\}\}|\$?\{(\w+)\}/g;

export function fromBackportrc(options: Record<string, unknown>): Conversion {
  const result = new Conversion();
  // The tool's defaults, where they differ from Backporter's.
  convertOption("backportBranchName", "backport/{{targetBranch}}/{{refValues}}", {}, result);
  convertOption("prTitle", "[{{targetBranch}}] {{commitMessages}}", {}, result);
  result.set("add_author_as_assignee", false);
  for (const [key, value] of Object.entries(options)) {
    const isUnset = isEmpty(value) || (Array.isArray(value) && value.length === 0);
    if (!isUnset && !LOCAL.includes(key)) convertOption(key, value, options, result);
  }
  result.differences.push(
    "Labels such as `backport X` and `backport-to-X` ask for a backport too. See label_pattern.",
  );
  if (isEmpty(options.prDescription)) {
    result.differences.push("A backport's description carries the original. See pull_description.");
  }
  return result;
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
    backportBranchName: () => convertTemplate("branch_name", value, key, result),
    prTitle: () => convertTemplate("pull_title", value, key, result),
    prDescription: () => convertTemplate("pull_description", value, key, result),
    targetPRLabels: () => convertLabels(value, key, result),
    copySourcePRLabels: () => result.set("copy_labels_pattern", labelPattern(value), key),
    assignees: () => result.set("add_assignees", value, key),
    autoAssign: () => result.set("add_author_as_assignee", value, key),
    reviewers: () => convertReviewers(value, key, result),
    copySourcePRReviewers: () => result.set("copy_all_reviewers", value, key),
    signoff: () => {
      result.set("signoff", value);
      if (word(value) === true) result.differences.push("The sign-off is in the bot's name.");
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
  else if (!known) result.omit(key, "Backporter has no such setting.");
  else if (word(value) !== known.matches) result.omit(key, known.reason);
}

function convertMapping(value: unknown, from: string, result: Conversion): void {
  const rules = anyMap.safeParse(value).data;
  // One bad rule must not cost the others.
  const kept = Object.entries(rules ?? {}).filter((rule) => {
    const { error } = configSchema.shape.branches.safeParse(Object.fromEntries([rule]));
    if (error) result.omit(`${from}.${rule[0]}`, `branches ${error.issues[0]?.message}`);
    return !error;
  });
  result.set("branches", rules ? Object.fromEntries(kept) : value, from);
  if (kept.some(([pattern]) => !isAnchored(pattern))) {
    result.differences.push("In branches, a pattern with no ^ or $ must match the whole label.");
  }
}

function convertTemplate(
  key: keyof Config,
  value: unknown,
  from: string,
  result: Conversion,
): void {
  if (typeof value !== "string") {
    result.set(key, value, from);
    return;
  }
  const unknown = new Set<string>();
  const template = value.replace(VARIABLE, (whole, current?: string, old?: string) => {
    const placeholder = VARIABLES.get((current ?? old ?? "").trim());
    if (placeholder === undefined) unknown.add(whole);
    return placeholder ?? whole;
  });
  if (unknown.size === 0) result.set(key, template, from);
  else result.omit(from, `${key} has no placeholder for ${[...unknown].join(", ")}.`);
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
