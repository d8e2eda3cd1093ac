// Which label asks for which branches, and what else must hold.
import { isDeepStrictEqual } from "node:util";
import { ALL_BRANCHES } from "../../config/branch-rules.js";
import { builtInTarget, tidyLabel } from "../../config/label-forms.js";
import { escapePattern } from "../../config/patterns.js";
import { type Alternatives, convertConditions, shown, type Term } from "./conditions.js";
import { type Conversion, oneOrMany } from "./conversion.js";
import { readConditions } from "./mergify-conditions.js";
import { globsOfPattern } from "./regex-globs.js";

/** A rule that backports. `options` are those of its action, over the file's defaults. */
export type Rule = { name: string; conditions: unknown; options: Record<string, unknown> };

type Request = { label: Term; branches: string[] };

const LIST_THEM = "List the branches by name under branches.";

export function convertRules(rules: Rule[], result: Conversion): void {
  const requests: Request[] = [];
  const remaining: Alternatives = [];
  for (const rule of rules) {
    const from = `rule ${shown(rule.name)}`;
    const branches = branchesOf(rule, from, result);
    if (branches.length === 0) continue;
    for (const terms of readConditions(rule.conditions)) {
      const label = askingLabel(terms, branches);
      if (!label) {
        result.omit(from, "It backports with no label. Ask with one, a milestone or a command.");
        continue;
      }
      requests.push({ label, branches });
      remaining.push(terms.filter((term) => term !== label));
    }
  }
  const isComplete = result.notCarried.length === 0;
  convertConditions(remaining, "conditions", result);
  if (requests.length === 0) return;
  if (requests.every(isBuiltIn)) result.hasBuiltInLabels = isComplete;
  else result.addRules(rulesFor(requests), "branches");
}

function branchesOf({ options }: Rule, from: string, result: Conversion): string[] {
  const named = oneOrMany.safeParse(options.branches).data ?? [];
  const patterns = oneOrMany.safeParse(options.regexes).data ?? [];
  if (patterns.length === 0) {
    if (named.length === 0) result.omit(from, "It names no branch.");
    return named;
  }
  const globs = patterns.map(globsOfPattern);
  if (globs.includes(undefined)) {
    result.omit(from, `Its regexes have no equal among globs. ${LIST_THEM}`);
    return named;
  }
  const branches = globs.flat();
  const earlier = result.get("maintained_branches")?.branches;
  if (earlier && !isDeepStrictEqual(earlier, branches)) {
    result.omit(from, `maintained_branches holds an earlier rule's regexes. ${LIST_THEM}`);
    return named;
  }
  result.set("maintained_branches", branches, from);
  return [...named, ALL_BRANCHES];
}

/** Of several labels, the one that names the version or the deed asks, and the others are gates. */
function askingLabel(terms: Term[], branches: string[]): Term | undefined {
  const names = branches.map((branch) => /\d+(?:\.\d+)*/.exec(branch)?.[0] ?? branch);
  const labels = terms.filter(({ kind, isNegated }) => kind.startsWith("label") && !isNegated);
  return (
    labels.find(({ value }) => names.some((name) => value.includes(name))) ??
    labels.find(({ value }) => /backport|cherry/i.test(value)) ??
    labels[0]
  );
}

function isBuiltIn({ label, branches }: Request): boolean {
  const name = label.kind === "label" && builtInTarget(tidyLabel(label.value))?.name;
  return isDeepStrictEqual(branches, [name]);
}

/** Mergify applies every rule that matches, and `branches` only the first, so they are joined. */
function rulesFor(requests: Request[]): [string, string | string[]][] {
  const rules = new Map<string, { key: string; names: Set<string> }>();
  for (const { label, branches } of requests) {
    const key = keyOf(label);
    const id = label.kind === "label" ? key.toLowerCase() : key;
    const rule = rules.get(id) ?? { key, names: new Set() };
    for (const branch of branches) rule.names.add(branch.replaceAll("$", () => "$$"));
    rules.set(id, rule);
  }
  return [...rules.values()].map(({ key, names }) => {
    const [only = "", ...more] = names;
    return [key, more.length > 0 || only.includes(",") ? [...names] : only];
  });
}

function keyOf({ kind, value }: Term): string {
  // A dot is left as it is, which reads better and still counts as a literal rule.
  if (kind === "label") return escapePattern(tidyLabel(value)).replaceAll("\\.", ".");
  // An anchored key replaces only what it matches, so it must match the whole label.
  return `^.*(?:${value}).*$`;
}
