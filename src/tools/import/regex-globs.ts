const PART = /\.[*+]|(?:\\d|\[0-9\])\+?|\\[./-]|[\w./-]/gy;
const WILDCARDS = new Map([
  [".*", "*"],
  [".+", "*"],
  ["\\d", "[0-9]"],
  ["\\d+", "+([0-9])"],
  ["[0-9]+", "+([0-9])"],
]);

/**
 * Globs for a simple regular expression that matches from the start of a branch's name, such as
 * `^release/.*` or `^(main|next)$`. Undefined for any other.
 */
export function globsOfPattern(pattern: string): string[] | undefined {
  const [, before = "", choices, after = ""] =
    /^([^()|]*)\((?:\?:)?([^()]*)\)([^()|]*)$/.exec(pattern) ?? [];
  const options =
    choices?.split("|").map((choice) => before + choice + after) ?? pattern.split("|");
  const globs = options.map(globOf);
  return globs.every((glob) => glob !== undefined) ? globs.flatMap(acrossSlashes) : undefined;
}

/** A last `*` should match slashes too, and in a glob only a whole `**` segment does. */
export function acrossSlashes(glob: string): string[] {
  if (/(?:^|[/!])\*$/.test(glob)) return [`${glob}*`];
  return glob.endsWith("*") ? [glob, `${glob}/**`] : [glob];
}

function globOf(pattern: string): string | undefined {
  const body = pattern.replace(/^\^|\$$/g, "");
  const parts = body.match(PART) ?? [];
  if (body === "" || parts.join("") !== body) return undefined;
  const glob = parts.map((part) => WILDCARDS.get(part) ?? part.replace("\\", "")).join("");
  return pattern.endsWith("$") || glob.endsWith("*") ? glob : `${glob}*`;
}
