import { namesOnlyIn } from "../proposals/names.js";
import { isImport, MATCHED_LENGTH, STATEMENT } from "./definitions.js";
import { type Format, isProse } from "./format.js";
import { byText, type Line } from "./lines.js";
import type { Sign, Versions } from "./warning.js";

/** Two letters count here, since modules such as `os` and `io` have no more. */
const NAME = /\b[A-Za-z_]\w+/g;
/** Each alternative also matches where it is never closed, so that no text is scanned twice. */
const COMMENT_OR_STRING =
  /"""[\s\S]*?(?:"""|$)|(?<!\S)\/\*[\s\S]*?(?:\*\/|$)|(?<!\S)(?:\/\/|#(?![\w[])).*|"(?:\\.|[^"\\\n]){0,999}"?|(?<![&<])'(?:\\.|[^'\\\n]){0,999}'?/g;
const INTERPOLATION = /\{[\w.]+|\$\(?\w+/g;
/** A name that is assigned to, follows a keyword that introduces it, or is a YAML anchor. */
const BINDING =
  /(?:(?<![\w.]|\w: )|(?<=\b(?:self|this)\.))\w+(?=(?:, \w+){0,3}(?:: [^=]{1,40})? ?[:?]?=(?![=~]))|(?<=\b(?:as|for|for \w+,|var|let|const|define) |: &)\w+/g;
/** Each name between the brackets of `const { a, b } =`. */
const DESTRUCTURED = /(?<=^(?:const|let|var) [{[(])[^=]+/;
/** Either end of an item in a signature. A word with a capital is a type there. */
const PARAMETER = /(?<=[(,] ?\**)[a-z_]\w*|(?<![\w.=]|[:=] )[a-z_]\w*(?=[,)])/g;
/** A line that starts with a name and its type or value: a field, a parameter or a key. */
const FIELD = /^\w+(?=\??:(?: |$)| [*[\]\w.]+,?$)|(?<=^(?:\w+ ){1,4}\**)\w+(?=(?:\[\w*\])?;$)/g;
/** A name of several words is the project's own, where `len` and `ValueError` are the language's. */
const COMPOUND = /^(?!\w*(?:Error|Exception|_t)$)_?[a-zA-Z\d]*(?:[a-z\d][A-Z]|[a-zA-Z\d]_[a-zA-Z])/;

/**
 * The new lines use a name that only the source's branch has in this file, or the target's own lines
 * use one whose definition the change removes.
 */
export function findMissingNames(file: Versions<Line[]>, format: Format): Sign[] {
  if (isProse(format)) return [];
  const [target, result] = [codeOf(file.target), codeOf(file.result)];
  const before = file.changes.flatMap((change) => codeOf(change.before));
  const after = file.changes.flatMap((change) => codeOf(change.after));
  const [declared, stillDeclared] = [declaredIn(before), declaredIn(result)];
  const findUse = (
    kind: Sign["kind"],
    others: Line[],
    counts: (name: string) => boolean,
  ): Sign[] => {
    const names = namesOnlyIn(before.map(byText), others.map(byText), NAME);
    const isMissing = (name: string) => names.has(name) && counts(name) && !stillDeclared.has(name);
    for (const { index, text } of result) {
      const detail = text.match(NAME)?.find(isMissing);
      if (detail) return [{ kind, index, detail }];
    }
    return [];
  };
  return [
    ...findUse(
      "missing-name",
      target,
      (name) => declared.has(name) || (format === "code" && COMPOUND.test(name)),
    ),
    ...findUse("removed-name", after, (name) => declared.has(name)),
  ];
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
        ? text.replace(/^((?:import )?(?:\w+ )?)"(?:[^"]*\/)?([\w.-]+)"$/, "import $1$2")
        : text,
    )
    .join("\n")
    .replace(COMMENT_OR_STRING, blank)
    .split("\n");
  return lines.map((line, at) => ({ ...line, text: `${texts[at]}\n` }));
}

function declaredIn(lines: Line[]): Set<string> {
  const listed = new Set<number>();
  return new Set(
    lines.flatMap(({ index, text, parent, opens }) => {
      const start = text.slice(0, MATCHED_LENGTH).trimEnd();
      // The lines below an import or a signature may go on with its list of names.
      const imports = isImport(start) || listed.has(parent);
      if (imports || (opens && start.endsWith("("))) listed.add(index);
      if (imports) return start.replace(/^from \S+/, "").match(NAME) ?? [];
      const parameters = opens ? start.match(PARAMETER) : [];
      return [
        opens?.match(NAME),
        parameters,
        start.match(DESTRUCTURED)?.[0].match(NAME),
        start.match(BINDING),
        STATEMENT.test(start) ? [] : start.match(FIELD),
      ].flatMap((names) => names ?? []);
    }),
  );
}
