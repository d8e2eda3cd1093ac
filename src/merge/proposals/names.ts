import type { Lines } from "../hunks.js";

const NAME = /[A-Za-z_]\w{2,}/g;
/** Three plain words in a row are a sentence, or keywords, and refer to nothing in the file. */
const PROSE = /(?<![\w.])[A-Z]?[a-z]{1,20}(?: [a-z]{1,20}){2,9}(?![\w([]|\.\w)/g;
/** A line that starts `name =` or `name:` introduces the name, and needs no earlier one. */
const DEFINITION = /^[ \t]*(\w+) ?(?::\s|:?=(?!=))/;

/** The words that could be identifiers, in one text and not in the other. */
export function namesOnlyIn(lines: Lines, others: Lines, pattern = NAME): Set<string> {
  const known = new Set(others.join("").match(pattern));
  return new Set(
    lines
      .join("")
      .match(pattern)
      ?.filter((name) => !known.has(name)),
  );
}

/** Whether the lines rely on any of the names. Lines among the `exempt` do not count. */
export function usesAny(names: ReadonlySet<string>, lines: Lines, exempt: Lines = []): boolean {
  if (names.size === 0) return false;
  const skipped = new Set(exempt);
  const defined = new Set<string>();
  return lines.some((line) => {
    if (skipped.has(line)) return false;
    const [definition = "", name = ""] = DEFINITION.exec(line) ?? [];
    const used = line.slice(definition.length).replace(PROSE, "").match(NAME) ?? [];
    if (used.some((word) => names.has(word) && !defined.has(word))) return true;
    defined.add(name);
    return false;
  });
}
