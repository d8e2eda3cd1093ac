import { parse as parseJsonc } from "jsonc-parser";
import { word } from "../../config/values.js";
import { anyMap, type Conversion, NEW_DESCRIPTION, NO_SUCH_SETTING } from "./conversion.js";
import type { Action, Inputs } from "./workflow.js";

const DEFAULT_PATTERN = "^backport ([^ ]+)$";

const SAME_NAME = [
  "label_pattern",
  "branch_name",
  "pull_title",
  "pull_description",
  "add_labels",
  "copy_labels_pattern",
  "copy_milestone",
  "copy_assignees",
  "add_author_as_assignee",
  "add_reviewers",
  "add_team_reviewers",
  "add_author_as_reviewer",
  "copy_requested_reviewers",
  "copy_all_reviewers",
] as const;

const COMMITTER = "The bot chooses the committer. See commit_identity.";
const DOWNSTREAM = "The bot stays in one repository. See backporter pick --from.";

/** Inputs with no key here, and the value, if any, that Backporter matches anyway. */
const NO_EQUIVALENT = new Map<string, { reason: string; matches?: string }>([
  ["target_branches", { reason: "Each backport is asked for by a label or a command." }],
  ["cherry_picking", { matches: "auto", reason: "The commits that landed are always picked." }],
  [
    "cherry_picking_merge_mode",
    { matches: "default", reason: "A pick is exactly git's. See on_conflict: propose." },
  ],
  ["merge_commits", { reason: "Merge commits inside a pull request need no setting." }],
  [
    "comment_style",
    { matches: "summary", reason: "There is always one comment, edited in place." },
  ],
  ["git_committer_name", { reason: COMMITTER }],
  ["git_committer_email", { reason: COMMITTER }],
  ["downstream_repo", { reason: DOWNSTREAM }],
  ["downstream_owner", { reason: DOWNSTREAM }],
]);

export const backportAction: Action = {
  name: /^(?:korthout|zeebe-io)\/backport-action$/i,
  convert,
};

function convert(inputs: Inputs, result: Conversion): void {
  // The action's defaults, where Backporter's would do more.
  result.assume("label_pattern", DEFAULT_PATTERN);
  result.assume("add_author_as_assignee", false);
  convertInputs(withExperimental(inputs, result), result);
  result.hasBuiltInLabels = result.get("label_pattern") === DEFAULT_PATTERN;
}

function withExperimental(given: Inputs, result: Conversion): Inputs {
  const inputs: Inputs = new Map();
  for (const [key, value] of given) {
    if (value === null) {
      if (key === "label_pattern") result.omit(key, "Labels can't be turned off.");
    } else if (key === "experimental") {
      const options = anyMap.safeParse(typeof value === "string" ? parseJsonc(value) : value).data;
      if (!options) result.omit(key, "It is not a JSON object.");
      for (const [name, option] of Object.entries(options ?? {})) inputs.set(name, option);
    } else inputs.set(key, value);
  }
  return inputs;
}

function convertInputs(inputs: Inputs, result: Conversion): void {
  for (const [key, value] of inputs) {
    const same = SAME_NAME.find((name) => name === key);
    const known = NO_EQUIVALENT.get(key);
    if (same) result.set(same, value);
    else if (key === "auto_merge_enabled") {
      const method = inputs.get("auto_merge_method") ?? "merge";
      if (result.isOn(value, key)) result.set("auto_merge", method, "auto_merge_method");
    } else if (key === "conflict_resolution") {
      if (word(value) === "draft_commit_conflicts") result.set("on_conflict", "draft");
      else if (word(value) !== "fail") result.omit(key, "It has an unknown value.");
    } else if (known) {
      if (word(value) !== known.matches) result.omit(key, known.reason);
    } else if (key !== "auto_merge_method") result.omit(key, NO_SUCH_SETTING);
  }
  if (!inputs.has("pull_description")) result.differ(NEW_DESCRIPTION);
}
