import { escapePattern } from "./patterns.js";
import { fixedText, placeholdersIn, templatePattern } from "./placeholders.js";
import { type Config, DEFAULT_CONFIG } from "./schema.js";
import { matchSetting } from "./slow-patterns.js";

export { fillTemplate, type Placeholders } from "./placeholders.js";

const PULL_NUMBER = "[1-9]\\d{0,8}";
const DEFAULT_PREFIXES = /^(?:\[backport [^\s\]]+\] *)+(?=\S)/i;
const REPOSITORY = "[\\w-]{1,39}/[\\w.-]{1,100}";
const ISSUE_REF = new RegExp(
  `(?<![^\\s(,])(?:(?:https?://)?(?:www\\.)?github\\.com/(${REPOSITORY})/issues/|(${REPOSITORY})?#)(\\d+)(?![\\w-])`,
  "gi",
);

/** The issues that a description mentions, as `#1 owner/repo#2`, each once. */
export function issueRefs(body: string | null | undefined): string {
  // Pull request templates keep examples such as "Fixes #123" in comments.
  const visible = (body ?? "").replace(/<!--.*?(?:-->|$)/gs, " ");
  const refs = [...visible.matchAll(ISSUE_REF)].map(
    ([, linked, named, number]) => `${linked ?? named ?? ""}#${number}`,
  );
  return [...new Set(refs)].join(" ");
}

/**
 * A title without what an earlier backport added to it. A `pull_title` with no word of its own
 * fits "[docs] Fix" too, so it is only removed where it names the pull request's `baseBranch`.
 */
export function stripBackportPrefix(title: string, config: Config, baseBranch?: string): string {
  const pattern = customTitlePattern(config.pull_title, baseBranch);
  const bare = title.replace(DEFAULT_PREFIXES, "");
  if (!pattern) return bare;
  return matchSetting(config, "pull_title", () => {
    let rest = bare;
    for (;;) {
      const inner = pattern.exec(rest)?.groups?.pull_title?.replace(DEFAULT_PREFIXES, "");
      if (inner === undefined || inner === rest) return rest;
      rest = inner;
    }
  });
}

/** The source pull request's number, when a branch's name fits `branch_name`. */
export function sourceOfBranch(branch: string, config: Config): number | undefined {
  const { branch_name: template } = config;
  const pattern = templatePattern(template, { pull_number: PULL_NUMBER, target_branch: ".+" });
  const match =
    template === DEFAULT_CONFIG.branch_name
      ? pattern.exec(branch)
      : matchSetting(config, "branch_name", () => pattern.exec(branch));
  const number = match?.groups?.pull_number;
  return number === undefined ? undefined : Number(number);
}

function customTitlePattern(template: string, baseBranch?: string): RegExp | undefined {
  if (template === DEFAULT_CONFIG.pull_title) return undefined;
  const hasWord = /\p{L}/u.test(fixedText(template));
  const namesBase = baseBranch && placeholdersIn(template).includes("target_branch");
  const target = hasWord ? "\\S+" : namesBase && escapePattern(baseBranch);
  if (!target) return undefined;
  const shapes = { pull_number: PULL_NUMBER, pull_author: "\\S+", pull_title: ".+" };
  return templatePattern(template, { ...shapes, target_branch: target }, "i");
}
