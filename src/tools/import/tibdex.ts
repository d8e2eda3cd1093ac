import { slot } from "../../config/placeholders.js";
import { type Conversion, NEW_DESCRIPTION, NO_SUCH_SETTING } from "./conversion.js";
import { convertTemplate, type TemplateSyntax } from "./templates.js";
import type { Action, Inputs } from "./workflow.js";

const DEFAULT_PATTERN = "^backport (?<base>([^ ]+))$";

const LODASH: TemplateSyntax = {
  variable: /<%[=-]?([^%]*)%>|\$\{([^{}]*)\}/g,
  placeholders: new Map([
    ["base", slot("target_branch")],
    ["number", slot("pull_number")],
    ["title", slot("pull_title")],
    ["body", slot("pull_description")],
  ]),
};

const TEMPLATES = new Map([
  ["head_template", "branch_name"],
  ["branch_name", "branch_name"],
  ["title_template", "pull_title"],
  ["body_template", "pull_description"],
] as const);

/** Its many forks keep the repository's name, the labels and most inputs. */
export const tibdexAction: Action = { name: /^[\w.-]+\/backport$/i, convert };

function convert(inputs: Inputs, result: Conversion): void {
  const pattern = inputs.get("label_pattern") ?? DEFAULT_PATTERN;
  if (pattern !== DEFAULT_PATTERN) result.set("label_pattern", pattern);
  else result.hasBuiltInLabels = true;

  for (const [key, value] of inputs) {
    if (value === null || key === "label_pattern") continue;
    const [, template] = [...TEMPLATES].find(([input]) => input === key) ?? [];
    if (template) convertTemplate(LODASH, template, value, key, result);
    else if (key === "labels_template") convertLabels(String(value), key, result);
    else if (key === "add_labels") result.set("add_labels", value);
    else if (key === "files_to_skip") {
      result.set("skip_on_conflict", value, key);
      result.differ("A file in skip_on_conflict is left out only when it conflicts.");
    } else result.omit(key, key === "failure_labels" ? "See status_labels." : NO_SUCH_SETTING);
  }
  result.differ("The author is assigned to a backport. See add_author_as_assignee.");
  if (!inputs.get("body_template")) result.differ(NEW_DESCRIPTION);
}

/** Reads a JSON list, and the templates that add fixed labels to the source's. */
function convertLabels(template: string, from: string, result: Conversion): void {
  const list = template.trim().replace(/^<%=\s*JSON\.stringify\((.*)\)\s*%>$/s, "$1");
  const quoted = /"([^"\\]*)"|'([^'\\]*)'/g;
  const code = list.replace(quoted, "").replace(/[\s,]/g, "");
  if (
    list.includes("<%") ||
    !/^(?:\[(?:\.\.\.labels)?\]|labels(?:\.concat\((?:\[\])?\))?)$/.test(code)
  ) {
    result.omit(from, "It is not a plain list of labels. See add_labels and copy_labels_pattern.");
    return;
  }
  const fixed = [...list.matchAll(quoted)].map(([, double, single]) => double ?? single);
  result.set("add_labels", fixed, from);
  if (code.includes("labels")) result.set("copy_labels_pattern", ".*", from);
}
