import { builtInTarget, type LabelTarget, tidyLabel } from "./label-forms.js";
import { compilePattern, compileRule } from "./patterns.js";
import type { Config } from "./schema.js";
import { matchSetting } from "./slow-patterns.js";
import { isStatusLabel } from "./status-labels.js";

export { isAllowed, matchesGlobs } from "./globs.js";
export type { LabelTarget } from "./label-forms.js";
export { SlowPatternError } from "./slow-patterns.js";
export { isStatusLabel, statusLabel } from "./status-labels.js";

/** The branch that a label asks for, with `branches` applied. */
export function targetOfLabel(label: string, config: Config): LabelTarget | undefined {
  if (isStatusLabel(label, config)) return undefined;
  const tidy = tidyLabel(label);
  const asked = askedBy(tidy, config);
  const name = (asked && applyRules(asked.name, config)) ?? applyRules(tidy, config);
  // A bare version label is often added before its branch is cut, so it stays silent.
  return name ? { name, onlyIfBranch: asked?.onlyIfBranch ?? true } : asked;
}

/** The branch that a name in a command stands for. */
export function mapBranchName(name: string, config: Config): string {
  return applyRules(name, config) ?? name;
}

export function labelsToCopy(labels: readonly string[], config: Config): string[] {
  if (config.copy_labels_pattern === undefined) return [];
  const pattern = compilePattern(config.copy_labels_pattern);
  return matchSetting(config, "copy_labels_pattern", () =>
    labels.filter((label) => pattern.test(label)),
  ).filter((label) => !isStatusLabel(label, config) && !targetOfLabel(label, config));
}

function askedBy(label: string, config: Config): LabelTarget | undefined {
  if (config.label_pattern === undefined) return builtInTarget(label);
  const pattern = compilePattern(config.label_pattern);
  const match = matchSetting(config, "label_pattern", () => pattern.exec(label));
  const name = (match?.groups?.target ?? match?.groups?.base ?? match?.[1])?.trim();
  return name ? { name, onlyIfBranch: false } : undefined;
}

function applyRules(text: string, config: Config): string | undefined {
  const rules = Object.entries(config.branches);
  if (rules.length === 0) return undefined;
  const name = matchSetting(config, "branches", () => {
    const rule = rules.find(([pattern]) => compileRule(pattern).test(text));
    return rule && text.replace(compileRule(rule[0]), rule[1]);
  });
  return name && !name.includes(" ") ? name : undefined;
}
