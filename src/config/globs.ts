import picomatch from "picomatch";
import { matchGlobList } from "./slow-patterns.js";

/**
 * As in a workflow's filters, the last glob that matches decides, and a leading `!` excludes.
 * A list that starts with an exclusion starts from everything.
 */
export function matchesGlobs(text: string, globs: readonly string[]): boolean {
  if (globs.length === 0) return false;
  return matchGlobList(globs, () => {
    const last = globs.findLast((glob) => matchesGlob(text, glob.replace(/^!?\/?/, "")));
    return last === undefined ? globs[0]?.startsWith("!") === true : !last.startsWith("!");
  });
}

/** An empty list allows every branch. */
export function isAllowed(branch: string, globs: readonly string[]): boolean {
  return globs.length === 0 || matchesGlobs(branch, globs);
}

function matchesGlob(text: string, glob: string): boolean {
  if (glob === "") return false;
  const whole = glob.endsWith("/") ? `${glob}**` : glob;
  return picomatch.isMatch(text, whole, { dot: true, nonegate: true, windows: false });
}
