// Reads a workflow's `if` only far enough to tell gates from what every backport workflow tests.
import { ALWAYS, type Alternatives, combine, onBase, TOO_COMPLEX, unknown } from "./conditions.js";
import { acrossSlashes } from "./regex-globs.js";

const MAX_LENGTH = 4000;
const MAX_DEPTH = 20;
const TEXT = "'((?:[^']|'')*)'";
const LABELS = "github\\.event\\.(?:pull_request|issue)\\.labels\\.\\*\\.name";
const NEW_LABEL = "github\\.event\\.label\\.name";
const BASE = "github\\.(?:event\\.pull_request\\.base\\.ref|base_ref)";

const HAS_LABEL = new RegExp(`^(?:contains\\(${LABELS},${TEXT}\\)|${NEW_LABEL}==${TEXT})$`, "i");
const ON_BASE = new RegExp(`^(?:${BASE}==${TEXT}|startsWith\\(${BASE},${TEXT}\\))$`, "i");
/** A search of the labels for the tool's own word, which only saves starting a runner. */
const SEEKS_REQUEST = new RegExp(
  `^(?=.*(?:${LABELS}|${NEW_LABEL}))(?=.*'[", ]?(?:backport|cherry(?:[ -]?pick)?)(?:[ -]to)?[ /:-]*')(?:contains|startsWith)\\(`,
  "i",
);
/** The event, the merge and the repository. Backporter makes its own tests of these. */
const ROUTINE_FIELD =
  /^github\.(?:event_name|repository(?:_owner|_id)?|event\.(?:action|repository\.fork|issue\.(?:pull_request(?:\.\w+)?|state)|pull_request\.(?:merged(?:_at)?|state)))$/i;
/** The step's status, a command that Backporter knows, and a commenter who may write. */
const ROUTINE_TEST =
  /^(?:true|(?:success|always|cancelled)\(\))$|comment\.body(?:,|==)'\/(?:backport|cherry-pick) ?'|^(?=.*comment\.author_association).*COLLABORATOR/i;
/** Negated, it only keeps a bot from answering itself. The id is in backport-action's sample. */
const BY_A_BOT = /^github\.event\.comment\.user\.\w+==(?:97796249|'Bot'|'[^']*\[bot\]')$/i;

export function readIf(condition: unknown): Alternatives {
  if (typeof condition !== "string" || !condition.trim()) return ALWAYS;
  if (condition.length > MAX_LENGTH) return TOO_COMPLEX;
  return read(condition.replace(/\$\{\{|\}\}/g, " ").replace(/\s+/g, " "), false, 0);
}

function read(source: string, isNegated: boolean, depth: number): Alternatives {
  if (depth > MAX_DEPTH) return TOO_COMPLEX;
  const text = source.trim();
  for (const [symbol, operator] of [
    ["||", "or"],
    ["&&", "and"],
  ] as const) {
    const parts = splitAt(symbol, text);
    if (parts.length === 1) continue;
    const operands = parts.map((part) => read(part, isNegated, depth + 1));
    return combine(operator, operands, isNegated);
  }
  const [, operand, sign, truth] = /^(.+?) ?([=!])= ?(true|false)$/i.exec(text) ?? [];
  if (operand) {
    const flips = (sign === "=") !== (truth?.toLowerCase() === "true");
    return read(operand, isNegated !== flips, depth + 1);
  }
  if (text.startsWith("!")) return read(text.slice(1), !isNegated, depth + 1);
  if (/^\(.*\)$/.test(text)) return read(text.slice(1, -1), isNegated, depth + 1);
  return readTest(text, isNegated);
}

/** Splits where the symbol is outside all quotes and brackets. */
function splitAt(symbol: string, text: string): string[] {
  const parts: string[] = [];
  let [start, depth] = [0, 0];
  for (const { 0: token, index } of text.matchAll(/'[^']*'|[()]|&&|\|\|/g)) {
    if (token === "(") depth++;
    else if (token === ")") depth--;
    else if (token === symbol && depth === 0) {
      parts.push(text.slice(start, index));
      start = index + symbol.length;
    }
  }
  return [...parts, text.slice(start)];
}

function readTest(typed: string, isUnderNot: boolean): Alternatives {
  const text = isUnderNot ? `!${typed}` : typed;
  const compact = typed.replace(/('[^']*')| /g, "$1");
  const test = compact.replace(/^([\w.]+)!=/, "$1==");
  const isNegated = isUnderNot !== (test !== compact);

  const [, listed, added] = HAS_LABEL.exec(test) ?? [];
  // That another label was just added says nothing about this one.
  if (added !== undefined && isNegated) return unknown(text);
  const label = (listed ?? added)?.replaceAll("''", "'");
  if (label) return [[{ kind: "label", value: label, isNegated, text }]];
  const [, name, prefix] = ON_BASE.exec(test) ?? [];
  if (name) return onBase([name], text, isNegated);
  if (prefix) return onBase(acrossSlashes(`${prefix}*`), text, isNegated);
  const fields = test.replace(/'[^']*'/g, "").match(/\b[a-z]+\.[\w.*-]+/gi);
  const isRoutine =
    fields?.every((field) => ROUTINE_FIELD.test(field)) ||
    ROUTINE_TEST.test(test) ||
    (isNegated ? BY_A_BOT : SEEKS_REQUEST).test(test);
  return isRoutine ? ALWAYS : unknown(text);
}
