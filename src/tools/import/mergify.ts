import { slot } from "../../config/placeholders.js";
import { isEmpty } from "../../config/values.js";
import { anyMap, type Conversion, NO_SUCH_SETTING, oneOrMany } from "./conversion.js";
import { readConditions } from "./mergify-conditions.js";
import { convertRules, type Rule } from "./mergify-rules.js";
import { convertTemplate, type TemplateSyntax } from "./templates.js";

export const MERGIFY_KEYS = [
  "pull_request_rules",
  "queue_rules",
  "merge_protections",
  "commands_restrictions",
];

const MAX_MERGE_DEPTH = 3;
/** Options that `convertRules` reads, and those that only change how things look. */
const PASSED_OVER = ["branches", "regexes", "report_mode", "merge_conflict_style"];
const NO_EQUIVALENT = new Map([
  ["label_conflicts", "A backport with conflicts is a draft. See also status_labels."],
  ["bot_account", "The App opens every backport."],
]);

const JINJA: TemplateSyntax = {
  variable: /\{\{([^{}]*)\}\}|\{%[^%]*%\}/g,
  placeholders: new Map([
    ["destination_branch", slot("target_branch")],
    ["number", slot("pull_number")],
    ["title", slot("pull_title")],
    ["body", slot("pull_description")],
    ["author", slot("pull_author")],
  ]),
};

export function convertMergify(file: Record<string, unknown>, result: Conversion): void {
  const defaults = mapOf(mapOf(file.defaults).actions);
  const rules = [file.pull_request_rules].flat().flatMap((rule) => backportRules(rule, defaults));
  convertRules(rules, result);
  const options = rules.length > 0 ? rules.map((rule) => rule.options) : [mapOf(defaults.backport)];
  if (rules.length > 0 || defaults.backport) convertOptions(options, result);
  else result.differ("This file has no backport rule, so there is nothing to convert.");

  convertRestrictions(mapOf(mapOf(file.commands_restrictions).backport).conditions, result);
  if (!isEmpty(file.extends)) result.omit("extends", "That file was not read. Import it too.");
  result.differ("Write `/backport X` for `@Mergifyio backport X`.");
}

function backportRules(node: unknown, defaults: Record<string, unknown>): Rule[] {
  const { name, conditions, disabled, actions } = mapOf(node);
  if (!isEmpty(disabled)) return [];
  // `copy` is `backport` without the wait for the merge.
  return Object.entries(mapOf(actions))
    .filter(([action]) => action === "backport" || action === "copy")
    .map(([action, options]) => ({
      name: typeof name === "string" ? name : action,
      conditions,
      options: { ...mapOf(defaults[action]), ...mapOf(options) },
    }));
}

function convertOptions(all: Record<string, unknown>[], result: Conversion): void {
  // Mergify's defaults, where they differ from Backporter's.
  result.assume("branch_name", `mergify/bp/${slot("target_branch")}/pr-${slot("pull_number")}`);
  result.assume("pull_title", `${slot("pull_title")} (backport #${slot("pull_number")})`);
  result.assume("add_author_as_assignee", false);
  result.assume("on_conflict", "draft");

  for (const key of new Set(all.flatMap(Object.keys))) {
    if (PASSED_OVER.includes(key)) continue;
    const values = all.map((options) => options[key]);
    const value = values.find((each) => !isEmpty(each));
    if (value === undefined) continue;
    convertOption(key, value, result);
    if (!NO_EQUIVALENT.has(key) && new Set(values.map(textOf)).size > 1) {
      result.differ(`The rules differ in ${key}. The first one given now holds for all.`);
    }
  }
}

function convertOption(key: string, value: unknown, result: Conversion): void {
  if (key === "title") convertTemplate(JINJA, "pull_title", value, key, result);
  else if (key === "body") convertTemplate(JINJA, "pull_description", value, key, result);
  else if (key === "ignore_conflicts") {
    result.set("on_conflict", result.isOn(value, key) ? "draft" : "comment");
  } else if (key === "labels" || key === "assignees") convertNames(key, value, result);
  else result.omit(key, NO_EQUIVALENT.get(key) ?? NO_SUCH_SETTING);
}

function convertNames(key: "labels" | "assignees", value: unknown, result: Conversion): void {
  const names = oneOrMany.safeParse(value).data;
  const fixed = names?.filter((name) => !/\{[{%]/.test(name));
  result.set(`add_${key}`, fixed ?? value, key);
  for (const name of names?.filter((each) => !fixed?.includes(each)) ?? []) {
    if (key === "assignees" && /^\{\{ *author *\}\}$/.test(name)) {
      result.set("add_author_as_assignee", true);
    } else result.omit(key, `add_${key} has no placeholder for ${name}.`);
  }
}

function convertRestrictions(conditions: unknown, result: Conversion): void {
  const from = "commands_restrictions";
  for (const { text } of readConditions(conditions).flat()) {
    const app = /^sender *= *(\S+\[bot\])$/.exec(text)?.[1];
    if (app) result.add("command_apps", [app], from);
    else if (!/^sender-permission *>= *write$/.test(text)) {
      result.omit(from, "A command needs write permission, or an App in command_apps.");
    }
  }
}

function textOf(value: unknown): string | undefined {
  return oneOrMany.safeParse(value).data?.join("\n");
}

/** A map with YAML's `<<` applied, which Mergify's files use to share options. */
function mapOf(node: unknown, depth = 0): Record<string, unknown> {
  const { "<<": shared, ...own } = anyMap.safeParse(node).data ?? {};
  if (shared === undefined || depth === MAX_MERGE_DEPTH) return own;
  const inherited = [shared].flat().map((each) => mapOf(each, depth + 1));
  return Object.assign({}, ...inherited.reverse(), own);
}
