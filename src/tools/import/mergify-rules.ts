// Which label or milestone asks for which branches, and what else must hold.
import { isDeepStrictEqual } from "node:util";
import { isBranchName } from "../../config/branch-name.js";
import { ALL_BRANCHES, applyRules } from "../../config/branch-rules.js";
import { builtInTarget, tidyLabel } from "../../config/label-forms.js";
import { matchesGlobs, SlowPatternError } from "../../config/labels.js";
import { escapePattern } from "../../config/patterns.js";
import { DEFAULT_CONFIG } from "../../config/schema.js";
import { type Alternatives, baseOf, convertConditions, shown, type Term } from "./conditions.js";
import { type Conversion, oneOrMany } from "./conversion.js";
import { readConditions } from "./mergify-conditions.js";
import { globsOfPattern } from "./regex-globs.js";

/** A rule that backports. `options` are those of its action, over the file's defaults. */
export type Rule = { name: string; conditions: unknown; options: Record<string, unknown> };

/** One way for a rule to hold. `trigger` is the label or the milestone that asks. */
type Request = { from: string; trigger: Term; base: Term | undefined; branches: string[] };

const LIST_THEM = "List the branches by name under branches.";

export function convertRules(rules: Rule[], result: Conversion): void {
  const requests: Request[] = [];
  const remaining: Alternatives = [];
  for (const rule of rules) {
    const from = `rule ${shown(rule.name)}`;
    const branches = branchesOf(rule, from, result);
    if (branches.length === 0) continue;
    for (const terms of readConditions(rule.conditions)) {
      const trigger = triggerAmong(terms, branches);
      if (!trigger) {
        result.omit(from, "It backports with no label or milestone. Ask with one, or a command.");
        continue;
      }
      requests.push({ from, trigger, base: baseOf(terms), branches });
      remaining.push(terms.filter((term) => term !== trigger));
    }
  }
  const isComplete = result.notCarried.length === 0;
  convertConditions(remaining, "conditions", result);
  if (requests.length === 0) return;
  reportWiderBases(requests, result);
  if (requests.some(({ trigger }) => isMilestone(trigger))) {
    result.set("milestone_requests", true);
    result.differ("branches holds labels and milestones alike, so either asks by those names.");
  }
  if (requests.every(isBuiltIn)) result.hasBuiltInLabels = isComplete;
  else result.addRules(rulesFor(requests), "branches");
  reportOverlaps(requests, result);
}

/** `branches` stops at the first match, and a pattern can match what another rule does. */
function reportOverlaps(requests: Request[], result: Conversion): void {
  const kept = result.get("branches") ?? {};
  const triggers = requests.map(({ trigger }) => trigger).filter((term) => kept[keyOf(term)]);
  const patterns = triggers.filter(({ kind }) => kind.endsWith("pattern"));
  const branches = Object.fromEntries(patterns.map(keyOf).map((key) => [key, kept[key] ?? []]));
  const warn = (overlap: string): void =>
    result.omit(
      "conditions",
      `${overlap}, and only the first match in branches counts. Put a rule with all its branches first.`,
    );
  // Whether two patterns share a label can't be told in general, so any two may.
  if (new Set(Object.values(branches).map(String)).size > 1) {
    warn(
      `A label may match several of ${[...new Set(patterns.map(({ text }) => shown(text)))].join(", ")}`,
    );
  }
  const config = { ...DEFAULT_CONFIG, branches };
  try {
    for (const { kind, value, text } of triggers) {
      if (!kind.endsWith("pattern") && applyRules(tidyLabel(value), config))
        warn(`${shown(text)} also matches a pattern`);
    }
  } catch (error) {
    if (!(error instanceof SlowPatternError)) throw error;
    result.differ(error.message);
  }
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

/** What names the version asks, or else a milestone or the word "backport". Other labels are gates. */
function triggerAmong(terms: Term[], branches: string[]): Term | undefined {
  const names = branches.map((branch) => /\d+(?:\.\d+)*/.exec(branch)?.[0] ?? branch);
  const held = terms.filter(({ isNegated }) => !isNegated);
  const labels = held.filter(({ kind }) => kind.startsWith("label"));
  return (
    labels.find(({ value }) => names.some((name) => value.includes(name))) ??
    held.find(isMilestone) ??
    labels.find(({ value }) => /backport|cherry/i.test(value)) ??
    labels[0]
  );
}

function isMilestone({ kind }: Term): boolean {
  return kind.startsWith("milestone");
}

/** Each rule has its own bases, but allowed_source_branches is one list for all. */
function reportWiderBases(requests: Request[], result: Conversion): void {
  // If any rule takes every base, none is kept, and `convertConditions` has said so.
  const all = result.get("allowed_source_branches")?.filter((glob) => !glob.startsWith("!")) ?? [];
  const ownBases = new Map<string, Set<string>>();
  const pairOf = (trigger: Term, branch: string): string => `${idOf(trigger)} ${branch}`;
  for (const { trigger, base, branches } of requests) {
    for (const pair of branches.map((branch) => pairOf(trigger, branch))) {
      ownBases.set(pair, (ownBases.get(pair) ?? new Set<string>()).add(base?.value ?? ""));
    }
  }
  for (const { from, trigger, branches } of requests) {
    for (const branch of branches) {
      // A pull request is never backported to its own base, so that one adds nothing.
      const own = [branch, ...(ownBases.get(pairOf(trigger, branch)) ?? [])];
      const added = all.filter((glob) => !own.includes(glob) && !isCovered(glob, own));
      if (added.length === 0) continue;
      result.omit(
        from,
        `${shown(trigger.text)} now also backports from ${added.map(shown).join(" and ")} to ${shown(branch)}, since allowed_source_branches is one list for all rules.`,
      );
    }
  }
}

/** Only a plain name can be tested. Where that is too slow, a warning too many does no harm. */
function isCovered(name: string, globs: string[]): boolean {
  try {
    return isBranchName(name) && matchesGlobs(name, globs);
  } catch (error) {
    if (error instanceof SlowPatternError) return false;
    throw error;
  }
}

function isBuiltIn({ trigger, branches }: Request): boolean {
  const name = trigger.kind === "label" && builtInTarget(tidyLabel(trigger.value))?.name;
  return isDeepStrictEqual(branches, [name]);
}

/** Mergify applies every rule that matches, and `branches` only the first, so they are joined. */
function rulesFor(requests: Request[]): [string, string | string[]][] {
  const rules = new Map<string, { key: string; names: Set<string> }>();
  for (const { trigger, branches } of requests) {
    const id = idOf(trigger);
    const rule = rules.get(id) ?? { key: keyOf(trigger), names: new Set() };
    for (const branch of branches) rule.names.add(branch.replaceAll("$", () => "$$"));
    rules.set(id, rule);
  }
  return [...rules.values()].map(({ key, names }) => {
    const [only = "", ...more] = names;
    return [key, more.length > 0 || only.includes(",") ? [...names] : only];
  });
}

/** The same for all triggers that come to one rule of `branches`. */
function idOf(trigger: Term): string {
  return trigger.kind.endsWith("pattern") ? keyOf(trigger) : keyOf(trigger).toLowerCase();
}

function keyOf({ kind, value }: Term): string {
  // A dot is left as it is, which reads better and still counts as a literal rule.
  if (!kind.endsWith("pattern")) return escapePattern(tidyLabel(value)).replaceAll("\\.", ".");
  // An anchored key replaces only what it matches, so it must match the whole label.
  return `^.*(?:${value}).*$`;
}
