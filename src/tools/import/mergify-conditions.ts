import { isEmpty } from "../../config/values.js";
import { ALWAYS, type Alternatives, combine, onBase, TOO_COMPLEX, unknown } from "./conditions.js";
import { anyMap } from "./conversion.js";
import { globsOfPattern } from "./regex-globs.js";

/** YAML aliases can make a short file stand for more conditions than could ever be read. */
const MAX_CONDITIONS = 200;
const CONDITION = /^([-¬]?)\+? ?(#?[\w-]+) ?(!=|≠|~=|\*=|[<>]=?|≥|≤|=|:)? ?(.*)$/s;
/** True of every merged pull request, or there only to keep Mergify off its own backports. */
const ROUTINE =
  /^(?:merged|closed|[-¬] ?(?:draft|conflict)|#[\w-]+ ?>= ?0|author ?!= ?mergify.*|- ?(?:author|head) ?~?= ?\^?mergify.*)$/;

export function readConditions(conditions: unknown): Alternatives {
  let left = MAX_CONDITIONS;
  const read = (node: unknown, isNegated: boolean, operator: "and" | "or"): Alternatives => {
    if (--left < 0) return TOO_COMPLEX;
    if (isEmpty(node)) return ALWAYS;
    if (typeof node === "string") return readCondition(node.trim(), isNegated);
    if (Array.isArray(node)) {
      const parts = node.map((item) => read(item, isNegated, "and"));
      return combine(operator, parts, isNegated);
    }
    const [key, inner] = Object.entries(anyMap.safeParse(node).data ?? {})[0] ?? [];
    if (key === "not") return read(inner, !isNegated, "and");
    if (key === "and" || key === "or") return read(inner, isNegated, key);
    // YAML reads an unquoted `label=type: bug` as a map.
    return typeof inner === "string" ? readCondition(`${key}: ${inner}`, isNegated) : TOO_COMPLEX;
  };
  return read(conditions, false, "and");
}

function readCondition(typed: string, isUnderNot: boolean): Alternatives {
  if (!isUnderNot && ROUTINE.test(typed)) return ALWAYS;
  const text = isUnderNot ? `not ${typed}` : typed;
  const [, minus, attribute, operator = "", operand = ""] =
    CONDITION.exec(typed.replace(/\s+/g, " ")) ?? [];
  const value = operand.replace(/^(["'])(.*)\1$/s, "$2");
  const isNegated = (isUnderNot !== Boolean(minus)) !== ["!=", "≠"].includes(operator);
  const isExact = ["=", ":", "!=", "≠"].includes(operator);

  const canAsk = attribute === "label" || attribute === "milestone";
  if (value && canAsk && (isExact || operator === "~=")) {
    return [[{ kind: isExact ? attribute : `${attribute}-pattern`, value, isNegated, text }]];
  }
  if (value && attribute === "base") {
    if (isExact || operator === "*=") return onBase([value], text, isNegated);
    // Mergify looks for the pattern anywhere in the name, unless it is anchored.
    const globs = operator === "~=" && value.startsWith("^") && globsOfPattern(value);
    if (globs) return onBase(globs, text, isNegated);
  }
  return unknown(text);
}
