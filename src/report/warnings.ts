import type { PickWarning } from "../merge/warnings/warning.js";
import { code } from "./markdown.js";

/** One sentence that names the place, and says what to look at. */
export function describeWarning({ kind, path, line, detail }: PickWarning): string {
  const place = line === undefined ? code(path) : `${code(path)} at line ${line}`;
  const what = (otherwise: string): string => (detail ? code(detail) : otherwise);
  switch (kind) {
    case "kept-line":
      return `In ${place}, the merge kept ${what("a line")}, where one branch had replaced or removed a line. Check that it should stay.`;
    case "duplicate":
      return `In ${place}, the change adds ${what("lines")}, which this branch has in another place, so check whether one copy should go.`;
    case "other-section":
      return `In ${place}, an edit lands in ${what("the top level")}, which is not where the source made it, so check that it belongs there.`;
    case "missing-name":
      return `In ${place}, the new lines use ${what("a name")}, which the file has only on the source's branch, so check that it exists here.`;
    case "removed-name":
      return `In ${place}, this branch still uses ${what("a name")}, whose definition the change removes, so check that it still exists.`;
    case "review-path":
      return `${place} matches \`review_paths\`, so check that its change is right for this branch.`;
    case "not-examined":
      return `${place} differs on this branch and its merge could not be examined, so check the merged file.`;
  }
}
