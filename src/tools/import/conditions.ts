// When another tool backports, as alternatives of which one must hold. Each is a list of terms
// that must all hold, so a term that is in every alternative can become a setting.
import { isBranchName } from "../../config/branch-name.js";
import { tidyLabel } from "../../config/label-forms.js";
import type { Conversion } from "./conversion.js";

export type Term = {
  kind: "label" | "label-pattern" | "milestone" | "milestone-pattern" | "base" | "other";
  /** A label or a milestone, a pattern for one, or a glob for the base branch. */
  value: string;
  isNegated: boolean;
  /** The condition as the file has it. */
  text: string;
};
export type Alternatives = Term[][];

const MAX_ALTERNATIVES = 200;
const MAX_SHOWN = 120;

/** A condition that Backporter meets by itself, such as that the pull request is merged. */
export const ALWAYS: Alternatives = [[]];
export const TOO_COMPLEX = unknown("a condition that is too complex to read");

export function unknown(text: string): Alternatives {
  return [[{ kind: "other", value: text, isNegated: false, text }]];
}

/** Under a negation, `and` and `or` change places. The parts must be negated already. */
export function combine(
  operator: "and" | "or",
  parts: Alternatives[],
  isNegated = false,
): Alternatives {
  if ((operator === "or") !== isNegated) {
    const all = parts.flat();
    return all.length > MAX_ALTERNATIVES ? TOO_COMPLEX : all;
  }
  return parts.reduce((left, right) => {
    const kept = left.length * right.length > MAX_ALTERNATIVES ? TOO_COMPLEX : right;
    return left.flatMap((one) => kept.map((other) => [...one, ...other]));
  }, ALWAYS);
}

/** The base branch is one of the globs, or with `isNegated`, none of them. */
export function onBase(globs: string[], text: string, isNegated: boolean): Alternatives {
  const parts = globs.map((value): Alternatives => [[{ kind: "base", value, isNegated, text }]]);
  return combine("or", parts, isNegated);
}

/** Turns what every alternative needs into gates and source branches, and reports the rest. */
export function convertConditions(
  alternatives: Alternatives,
  from: string,
  result: Conversion,
): void {
  const shared = alternatives.reduce((kept, terms) => {
    const ids = new Set(terms.map(idOf));
    return kept.filter((term) => ids.has(idOf(term)));
  }, alternatives[0] ?? []);
  const labels = shared.filter(({ kind }) => kind === "label");
  result.add("require_labels", valuesOf(labels.filter((term) => !term.isNegated)), from);
  result.add("skip_labels", valuesOf(labels.filter((term) => term.isNegated)), from);

  const wanted = alternatives.map(baseOf);
  const bases = wanted.every((term) => term !== undefined) ? wanted : [];
  const excluded = shared.filter(({ kind, isNegated }) => kind === "base" && isNegated);
  const globs = [...valuesOf(bases), ...valuesOf(excluded).map((glob) => `!${glob}`)];
  result.add("allowed_source_branches", globs, from);

  const carried = new Set([...labels, ...bases, ...excluded].map(idOf));
  const sharedIds = new Set(shared.map(idOf));
  for (const term of alternatives.flat().filter((each) => !carried.has(idOf(each)))) {
    const reason =
      (term.kind === "label" || term.kind === "base") && !sharedIds.has(idOf(term))
        ? "It holds for only some backports, and a setting would hold for all."
        : "No setting matches it.";
    result.omit(from, `Backports no longer depend on ${shown(term.text)}. ${reason}`);
  }
}

/** A list of globs can't say that two must both hold, so one is kept: a plain name, if there is one. */
export function baseOf(terms: Term[]): Term | undefined {
  const bases = terms.filter(({ kind, isNegated }) => kind === "base" && !isNegated);
  return bases.find(({ value }) => isBranchName(value)) ?? bases[0];
}

function idOf({ kind, isNegated, value }: Term): string {
  return `${kind} ${isNegated} ${kind === "label" ? tidyLabel(value).toLowerCase() : value}`;
}

function valuesOf(terms: Term[]): string[] {
  return terms.map(({ value }) => value);
}

export function shown(text: string): string {
  return `\`${text.length > MAX_SHOWN ? `${text.slice(0, MAX_SHOWN)}…` : text}\``;
}
