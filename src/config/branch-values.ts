// The values of `branches` and `maintained_branches`, each of which has a short and a long form.
import { z } from "zod";
import { withoutRefPrefix } from "./branch-name.js";
import { ruleFault } from "./faults.js";
import * as value from "./values.js";

const NEEDS_NAMES = "takes a branch name or a list of them for each pattern.";
const NEEDS_COUNT = "takes a whole number from 1 up for newest.";

const branchName = value.text.overwrite(withoutRefPrefix);

/** One name stays text, which is how `config check --json` prints it. */
const branchNames = z.preprocess(
  (typed) => {
    const parts = value.splitList(typed, /[,\n]/);
    if (!Array.isArray(parts)) return parts;
    return parts.length > (typeof typed === "string" ? 1 : 0) ? parts : parts[0];
  },
  z.union([branchName, value.listOf(branchName)], NEEDS_NAMES),
);

export const branchRules = z
  .record(z.string(), branchNames, "must map patterns to branch names, one 'pattern': name a line.")
  .superRefine((rules, context) => {
    for (const [pattern, given] of Object.entries(rules)) {
      const names = [given].flat();
      const message = [pattern, ...names].some(({ length }) => length > value.MAX_PATTERN_LENGTH)
        ? `has a rule over ${value.MAX_PATTERN_LENGTH} characters.`
        : names.map((name) => ruleFault(pattern, name)).find(Boolean);
      if (message) context.addIssue({ code: "custom", message, path: [pattern] });
    }
  });

const maintainedMap = z.strictObject({
  branches: z.preprocess(
    (typed) => typed ?? [],
    value.branchGlobs.refine(
      (globs) => globs.length > 0,
      "needs globs under branches, as in branches: release/*.",
    ),
  ),
  newest: z.preprocess(
    (typed) =>
      value.isEmpty(typed) ? undefined : typeof typed === "string" ? Number(typed) : typed,
    z.int(NEEDS_COUNT).min(1, NEEDS_COUNT).optional(),
  ),
});

export const MAINTAINED_KEYS = Object.keys(maintainedMap.shape);
export type Maintained = z.output<typeof maintainedMap>;

/** Globs by themselves are short for a map with only `branches`. */
export const maintained = z
  .preprocess((typed) => {
    if (Array.isArray(typed)) return typed.every(value.isEmpty) ? undefined : { branches: typed };
    return typeof typed === "string" ? { branches: typed } : typed;
  }, maintainedMap.optional())
  .optional();
