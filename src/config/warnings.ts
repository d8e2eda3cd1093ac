// Values that are valid, but that do something else than their writer probably meant.
import type { Config } from "./schema.js";

/** GitHub's limit for one pull request. */
export const MAX_ASSIGNEES = 10;

type Warning = { key: keyof Config; message: string };

/** What people and spreadsheets put between items, besides the comma. */
const SEPARATOR = /[;\t，；、]| \| /;
const SEPARATE = "Put commas between the items.";
const SPLIT_KEYS = [
  "add_labels",
  "require_labels",
  "skip_labels",
  "review_paths",
  "skip_on_conflict",
] as const;

/** `typed` holds the values as the file has them. */
export function warningsAbout(config: Config, typed: Record<string, unknown>): Warning[] {
  return [...unsplitLists(config, typed), ...doubtfulBranches(config), ...extraAssignees(config)];
}

function unsplitLists(config: Config, typed: Record<string, unknown>): Warning[] {
  return SPLIT_KEYS.flatMap((key) => {
    // A YAML list says where each item ends.
    const item = typeof typed[key] === "string" && config[key].find((one) => SEPARATOR.test(one));
    if (!item) return [];
    const message = `reads ${quoted(item)} as one item. ${SEPARATE} If it is one, write it in a list: ['…'].`;
    return [{ key, message }];
  });
}

function doubtfulBranches(config: Config): Warning[] {
  const lists = [
    ["branches", Object.values(config.branches).flat()],
    ["maintained_branches", config.maintained_branches?.branches ?? []],
    ["allowed_source_branches", config.allowed_source_branches],
    ["allowed_target_branches", config.allowed_target_branches],
  ] as const;
  return lists.flatMap(([key, names]) =>
    names.flatMap((name) => {
      const message = doubtAbout(name);
      return message ? [{ key, message }] : [];
    }),
  );
}

function doubtAbout(name: string): string | undefined {
  if (SEPARATOR.test(name) || /\s/.test(name)) {
    return `reads ${quoted(name)} as one branch. ${SEPARATE}`;
  }
  const prefix = /^!?((?:origin|upstream|heads|refs\/\w+)\/)/.exec(name)?.[1];
  return (
    prefix &&
    `has ${quoted(name)}, which is a branch whose own name starts with ${prefix}. Write the name as GitHub shows it.`
  );
}

function extraAssignees({ add_assignees, add_author_as_assignee }: Config): Warning[] {
  const room = MAX_ASSIGNEES - (add_author_as_assignee ? 1 : 0);
  const extra = [...new Set(add_assignees)].slice(room);
  if (extra.length === 0) return [];
  const [author, remedy] = add_author_as_assignee
    ? [", and the author comes first", ", or set add_author_as_assignee: false"]
    : ["", ""];
  const message = `has no room for ${extra.join(", ")}: GitHub takes ${MAX_ASSIGNEES} assignees${author}. Shorten the list${remedy}.`;
  return [{ key: "add_assignees", message }];
}

function quoted(text: string): string {
  return JSON.stringify(text.slice(0, 60));
}
