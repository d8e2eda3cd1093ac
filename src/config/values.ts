// The kinds of value that settings take. YAML hands every scalar over as the text typed, and
// these read it. No message repeats a value, since the file may be in a private repository.
import { z } from "zod";
import { withoutRefPrefix } from "./branch-name.js";
import { MAX_LABEL_LENGTH } from "./label-forms.js";

const MAX_ITEMS = 100;
export const MAX_PATTERN_LENGTH = 1000;

/** Reads the usual spellings of true and false, and lowers the case of any other word. */
export function word(value: unknown): unknown {
  if (typeof value !== "string") return value;
  const typed = value.trim().toLowerCase();
  if (["true", "yes", "on"].includes(typed)) return true;
  return ["false", "no", "off"].includes(typed) ? false : typed;
}

export const flag = z.preprocess(word, z.boolean("must be true or false."));

export function choice<const T extends readonly (string | false)[]>(
  ...options: T
): z.ZodType<T[number]> {
  return z.preprocess(word, z.literal(options, `must be one of: ${options.join(", ")}.`));
}

export const text = z
  .string("must be text. Put it in single quotes if it starts with [ or { or has a colon.")
  .trim();

/** Text that passes `fault`, which says what is wrong with it, if anything. */
export function checkedText(
  fault: (value: string) => string | undefined,
  maxLength = MAX_PATTERN_LENGTH,
): z.ZodString {
  return text.superRefine((value, context) => {
    const message = value.length > maxLength ? `is over ${maxLength} characters.` : fault(value);
    if (message) context.addIssue({ code: "custom", message });
  });
}

/** A list, or one string that `separator` splits. */
function list(item: z.ZodType<string>, separator: RegExp): z.ZodType<string[]> {
  return z.preprocess((value) => splitList(value, separator), listOf(item));
}

export function listOf(item: z.ZodType<string>): z.ZodType<string[]> {
  return z
    .array(item, "must be a list, or one value.")
    .max(MAX_ITEMS, `has more than ${MAX_ITEMS} items.`);
}

/** Drops empty items. An item of a real list is never split. */
export function splitList(value: unknown, separator: RegExp): unknown {
  const parts = typeof value === "string" ? value.split(separator) : value;
  return Array.isArray(parts) ? parts.filter((part) => !isEmpty(part)) : parts;
}

export function isEmpty(value: unknown): boolean {
  return value === null || value === undefined || (typeof value === "string" && !value.trim());
}

export const label = checkedText((name) => {
  if (name.includes("${")) return "takes no placeholders.";
  const isTooLong = [...name].length > MAX_LABEL_LENGTH;
  return isTooLong ? `has a label over GitHub's ${MAX_LABEL_LENGTH} characters.` : undefined;
});

export const labels = list(label, /[,\n]/);

const glob = checkedText((typed) =>
  /^\^|\\[d.]/.test(typed) ? "takes globs such as release/*, not regular expressions." : undefined,
);
/** A comma between braces belongs to the glob. */
const BETWEEN_GLOBS = /\n|,(?![^{}]{0,1000}\})/;

export const globs = list(glob, BETWEEN_GLOBS);
export const branchGlobs = list(glob.overwrite(withoutRefPrefix), BETWEEN_GLOBS);

export const users = list(
  checkedText((user) => {
    if (user.includes("/")) return "takes users. A team can review, through add_team_reviewers.";
    return /^@?[\w.-]+(?:\[bot\])?$/.test(user) ? undefined : "takes GitHub user names.";
  }).overwrite((user) => user.replace(/^@/, "")),
  /[,\s]/,
);

export const teams = list(
  checkedText((team) =>
    /^@?(?:[\w.-]+\/)?[\w.-]+$/.test(team)
      ? undefined
      : "takes teams as they are mentioned: release-team or @org/release-team.",
  ).overwrite((team) => team.replace(/^.*[@/]/, "")),
  /[,\n]|\s(?=@)/,
);

/** Gives each App's login, which is how GitHub names the author of its comments. */
export const apps = list(
  checkedText((app) =>
    /^@?[\w-]+(?:\[bot\])?$/i.test(app)
      ? undefined
      : "takes Apps by the name in their address: release-helper for github.com/apps/release-helper.",
  ).overwrite((app) => `${app.toLowerCase().replace(/^@|\[bot\]$/g, "")}[bot]`),
  /[,\n]|\s(?=@)/,
);
