import { withoutRefPrefix } from "./branch-name.js";
import { compileRule, spellsOut } from "./patterns.js";
import type { Config } from "./schema.js";
import { matchSetting } from "./slow-patterns.js";

/** The name that stands for every maintained branch, where `maintained_branches` is set. */
export const ALL_BRANCHES = "all";

/** `isLiteral` means that the rule's key is the text itself, with nothing left to a pattern. */
export type Mapping = { names: string[]; isLiteral: boolean };

/** The branches that a name in a command stands for. */
export function mapBranchNames(typed: string, config: Config): string[] {
  const name = withoutRefPrefix(typed);
  const mapping = applyRules(name, config);
  if (meansAll(name, config) && !mapping?.isLiteral) return [ALL_BRANCHES];
  return mapping?.names ?? [name];
}

export function meansAll(name: string, config: Config): boolean {
  return config.maintained_branches !== undefined && name.toLowerCase() === ALL_BRANCHES;
}

/** What the first matching rule of `branches` makes of the text. */
export function applyRules(text: string, config: Config): Mapping | undefined {
  const rules = Object.entries(config.branches);
  if (rules.length === 0) return undefined;
  return matchSetting(config, "branches", () => {
    const [pattern, replacements] = rules.find(([key]) => compileRule(key).test(text)) ?? [];
    if (pattern === undefined || replacements === undefined) return undefined;
    const names = [replacements]
      .flat()
      .map((replacement) => text.replace(compileRule(pattern), replacement))
      .filter((name) => name !== "" && !name.includes(" "));
    if (names.length === 0) return undefined;
    return { names: [...new Set(names)], isLiteral: spellsOut(pattern, text) };
  });
}
