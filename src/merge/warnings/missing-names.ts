import { isImport, isText, MATCHED_LENGTH, STATEMENT } from "./definitions.js";
import { type Format, isProse } from "./format.js";
import { byText, type Line } from "./lines.js";
import type { Sign, Versions } from "./warning.js";

/** Two letters count here, since modules such as `os` and `io` have no more. */
const NAME = /\b[A-Za-z_]\w+/g;
const NAME_OR_MEMBER = /(?:(?<!\.)\.|\b)[A-Za-z_]\w+/g;
const OWNER = /\b(?<!\.)[A-Za-z_]\w+\.(?=\w)/g;
/** Each alternative also matches where it is never closed, so that no text is scanned twice. */
const COMMENT_OR_STRING =
  /("""|''')[\s\S]*?(?:\1|$)|(?<!\S)\/\*[\s\S]*?(?:\*\/|$)|(?<!\S)(?:\/\/|#(?![\w[])|-- (?=\w)).*|"(?:\\.|[^"\\\n]){0,999}"?|(?<![&<])'(?:\\.|[^'\\\n]){0,999}'?/g;
const INTERPOLATION = /\{[\w.]+|\$\(?\w+/g;
/** A name that is assigned to, follows a keyword that introduces it, or is a YAML anchor. */
const BINDING =
  /(?:(?<![\w.]|\w: )|(?<=\b(?:self|this))\.)\w+(?=(?:, \w+){0,3}(?:: [^=]{1,40})? ?[:?]?=(?![=~]))|(?<=\b(?:as|for|for \w+,|var|let|const|define) |: &)\w+/g;
/** An import binds neither its source nor the middle of a dotted path. */
const IMPORT_PATH = /^from \S+|(?<=\.)\w+\./g;
/** Each name between the brackets of `const { a, b } =`. */
const DESTRUCTURED = /(?<=^(?:const|let|var) [{[(])[^=]+/;
/** Either end of an item in a signature. A word with a capital is a type there. */
const PARAMETER = /(?<=[(,] ?\**)[a-z_]\w*|(?<![\w.=]|[:=] )[a-z_]\w*(?=[,)])/g;
/** A line that starts with a name and its type or value: a field, a parameter or a key. */
const FIELD = /^\w+(?=\??:(?: |$)| [*[\]\w.]+,?$)|(?<=^(?:\w+ ){1,4}\**)\w+(?=(?:\[\w*\])?;$)/g;
/** What a block of this kind declares is a member. */
const TYPE =
  /^(?:\w+ ){0,4}(?:class|struct|interface|enum|trait|impl|module|object)\b[^()]*(?:\(.*:)?$/;
/** A name of several words is the project's own, where `len` and `ValueError` are the language's. */
const COMPOUND =
  /^(?!\w*(?:Error|Exception|_t|\.)$)_?[a-zA-Z\d]*(?:[a-z\d][A-Z]|[a-zA-Z\d]_[a-zA-Z])/;

/**
 * The new lines use a name that only the source's branch has in this file, or the target's own lines
 * use one whose definition the change removes.
 */
export function findMissingNames(file: Versions<Line[]>, format: Format): Sign[] {
  if (isProse(format)) return [];
  const [target, result] = [codeOf(file.target), codeOf(file.result)];
  const before = file.changes.flatMap((change) => codeOf(change.before));
  const after = file.changes.flatMap((change) => codeOf(change.after));
  const [declared, stillDeclared] = [declaredIn(before, format), declaredIn(result, format)];
  const inResult = usesIn(result);
  const findUse = (kind: Sign["kind"], others: Line[], names: Set<string>): Sign[] => {
    const known = usesIn(others);
    const missing = new Set(
      [...inResult].filter((use) => names.has(use) && !known.has(use) && !stillDeclared.has(use)),
    );
    if (missing.size === 0) return [];
    for (const line of result) {
      const use = [...usesIn([line])].find((name) => missing.has(name));
      if (use) return [{ kind, index: line.index, detail: use.replace(".", "") }];
    }
    return [];
  };
  const compounds =
    format === "code" ? [...usesIn(before)].filter((name) => COMPOUND.test(name)) : [];
  // A choice of sides can drop what the other side declared.
  const [byChange, byTarget] = [declaredIn(after, format), declaredIn(target, format)];
  return [
    ...findUse("missing-name", target, new Set([...declared, ...byChange, ...compounds])),
    ...findUse("removed-name", after, new Set([...declared, ...byTarget])),
  ];
}

/**
 * A member is written `.time`, since it is not the variable `time`. The owner of a member is also
 * written `time.`, since a field or a method of that name does not stand in for an import.
 */
function usesIn(lines: Line[]): Set<string> {
  const text = lines.map(byText).join("");
  return new Set([...(text.match(NAME_OR_MEMBER) ?? []), ...(text.match(OWNER) ?? [])]);
}

/** Comments and strings refer to nothing, except in what they interpolate. An import's path does. */
function codeOf(lines: Line[]): Line[] {
  const blank = (text: string): string =>
    text
      .split("\n")
      .map((part) => (/^["']/.test(text) && part.match(INTERPOLATION)?.join(" ")) || "")
      .join("\n");
  const texts = lines
    .map(({ text }) =>
      text.length < MATCHED_LENGTH && isImport(text)
        ? text.replace(
            /^((?:import )?(?:\w+ )?)"(?:[^"/]*\/)*?([\w.-]+)(?:\/(v\d+))?"$/,
            "import $1$2 $3",
          )
        : text,
    )
    .join("\n")
    .replace(COMMENT_OR_STRING, blank)
    .replace(/->(?=\w)/g, ".")
    .split("\n");
  return lines.map((line, at) => ({ ...line, text: `${texts[at]}\n` }));
}

/** The names as `usesIn` writes them. */
function declaredIn(lines: Line[], format: Format): Set<string> {
  const [listed, types] = [new Set<number>(), new Set<number>()];
  const asVariable = (name: string): string[] =>
    name.startsWith(".") ? [name] : [name, `${name}.`];
  return new Set(
    lines.flatMap(({ index, text, parent, opens = "" }) => {
      const start = text.slice(0, MATCHED_LENGTH).trimEnd();
      const defined = isText(opens) ? "" : opens.replace(/\(.*/, "");
      if (TYPE.test(start) || (start === "{" && types.has(parent))) types.add(index);
      // The lines below an import or a signature may go on with its list of names.
      const imports = isImport(start) || listed.has(parent);
      if (imports || (defined && start.endsWith("("))) listed.add(index);
      if (imports) return start.replace(IMPORT_PATH, "").match(NAME)?.flatMap(asVariable) ?? [];
      const bound = start.match(BINDING) ?? [];
      const variables = [
        defined ? start.match(PARAMETER) : [],
        start.match(DESTRUCTURED)?.[0].match(NAME),
        bound,
      ].flatMap((names) => names ?? []);
      const fields = STATEMENT.test(start) ? [] : start.match(FIELD);
      const others = [...(defined.match(NAME) ?? []), ...(fields ?? [])];
      const areMembers = format !== "code" || types.has(parent) || /[.:]/.test(defined);
      const members = areMembers ? [...others, ...bound].map((name) => `.${name}`) : [];
      return [...variables.flatMap(asVariable), ...others, ...members];
    }),
  );
}
