import { convertBackportrc } from "./backportrc.js";
import { type Conversion, NO_SUCH_SETTING } from "./conversion.js";
import { convertLabelPrefix } from "./label-prefix.js";
import type { Action, Inputs } from "./workflow.js";

export const sorenlouvAction: Action = {
  name: /^(?:sorenlouv|sqren)\/backport-github-action$/i,
  convert,
};

/** Inputs of early versions, which are options of .backportrc.json under another name. */
const OPTIONS = new Map([
  ["pr_title", "prTitle"],
  ["target_pr_labels", "targetPRLabels"],
  ["auto_merge", "autoMerge"],
  ["auto_merge_method", "autoMergeMethod"],
]);

function convert(inputs: Inputs, result: Conversion): void {
  const options: Record<string, unknown> = {};
  for (const [key, value] of inputs) {
    const option = OPTIONS.get(key);
    if (value === null) continue;
    if (option) options[option] = key === "target_pr_labels" ? String(value).split(",") : value;
    else if (key === "auto_backport_label_prefix") {
      convertLabelPrefix({ labelPrefix: String(value) }, key, result);
    } else if (key === "backport_by_label") result.set("label_pattern", value, key);
    else if (key === "add_original_reviewers") result.set("copy_requested_reviewers", value, key);
    else result.omit(key, NO_SUCH_SETTING);
  }
  convertBackportrc(options, result);
  // The action assigns the author, whatever .backportrc.json says.
  result.set("add_author_as_assignee", true);
  result.needsBackportrc = true;
}
