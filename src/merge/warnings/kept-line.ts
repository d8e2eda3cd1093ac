import { editsBetween } from "../proposals/edits.js";
import { byText, hasWords, type Line, linesWithout, sourceEdits } from "./lines.js";
import type { Sign, Versions } from "./warning.js";

/** The result has a line that one branch replaced or removed, as `merge=union` leaves it. */
export function findKeptLine(file: Versions<Line[]>): Sign | undefined {
  const { target, result, changes } = file;
  const { added, removed } = sourceEdits(file, byText);
  const unremoved = linesWithout(removed, linesWithout(target, result, byText), byText);
  const revived = linesWithout(linesWithout(result, target, byText), added, byText);
  const suspects = new Set(unremoved.filter(hasWords).map(byText));
  const inSource = new Set(changes.flatMap(({ after }) => after.map(byText)));
  const kept =
    result.find(({ text }) => suspects.has(text) && !inSource.has(text)) ??
    (suspects.size > 0 ? findUnmadeEdit(file, suspects) : undefined) ??
    revived.find(hasWords);
  return kept && { kind: "kept-line", index: kept.index, detail: kept.text };
}

/**
 * The pick did not remove the suspects. Either the target had made the same edit, and then the new
 * lines stand between the same neighbours as in the source, or its own version of them was kept.
 */
function findUnmadeEdit(
  { result, changes }: Versions<Line[]>,
  suspects: Set<string>,
): Line | undefined {
  const whole = `\n\n${result.map(byText).join("\n")}\n\n`;
  for (const change of changes) {
    const before = change.before.map(byText);
    for (const { start, end, added } of editsBetween(before, change.after.map(byText))) {
      if (!before.slice(start, end).some((text) => suspects.has(text))) continue;
      const above = before[start - 1];
      if (whole.includes(`\n${[above, ...added, before[end]].join("\n")}\n`)) continue;
      const rest = result.slice(result.findIndex(({ text }) => text === above) + 1);
      const known = new Set(change.after.map(byText));
      return rest.find(({ text }) => suspects.has(text) || !known.has(text)) ?? rest[0];
    }
  }
  return undefined;
}
