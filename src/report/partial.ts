import type { MissingEdit, PartialOutcome } from "../state/outcome.js";
import { command, doneCommand } from "./advice.js";
import { groupBy } from "./group-by.js";
import { code, counted, listed } from "./markdown.js";

// What to say of a branch that has only some of a change's edits.

/** The sentences of its row. */
export function describePartial(partial: PartialOutcome, target: string): string[] {
  const { commit, pull, missing, missingCount } = partial;
  const lacking = missing.filter(({ hasMarkers }) => !hasMarkers);
  const marked = markedIn(partial);
  const arrival = pull ? `, after #${pull}` : commit ? `, after ${commit}` : "";
  const unlisted = missingCount - missing.length;
  const accept = `${doneCommand([target])} to accept the branch as it is`;
  return [
    `🧩 Only a part of this is on the branch${arrival}.`,
    ...(lacking.length > 0 ? [`It lacks what this changes in ${placesOf(lacking, code)}.`] : []),
    ...(marked.length > 0 ? [`Conflict markers remain in ${listed(marked.map(code))}.`] : []),
    ...(unlisted > 0 ? [`No room to list ${counted(unlisted, "more edit")}.`] : []),
    marked.length > 0
      ? `Resolve them on the branch, or comment ${accept}.`
      : `Comment ${command([target])} to pick the rest, or ${accept}.`,
  ];
}

export function markedIn({ missing }: PartialOutcome): string[] {
  return [...new Set(missing.filter(({ hasMarkers }) => hasMarkers).map(({ path }) => path))];
}

/** As in "a.c at lines 3 and 15; b.c at line 9". */
export function placesOf(edits: MissingEdit[], show: (path: string) => string): string {
  const places = groupBy(edits, ({ path }) => path).map((its) => {
    const lines = [...new Set(its.map(({ line }) => String(line)))];
    return `${show(its[0].path)} at line${lines.length > 1 ? "s" : ""} ${listed(lines)}`;
  });
  return places.join("; ");
}
