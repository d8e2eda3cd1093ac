import { isBranchName } from "../../config/branch-name.js";
import type { Config } from "../../config/schema.js";
import {
  fillTemplate,
  issueRefs,
  type Placeholders,
  stripBackportPrefix,
} from "../../config/template.js";
import { refOf } from "../../github/branches.js";
import type { PullSummary } from "../../github/pull-summary.js";
import type { PullText } from "../../github/pulls.js";
import type { Commit } from "../../merge/commit.js";
import { type Contents, renderDescription, renderTitle } from "../../report/description.js";
import { silenceTitle } from "../../report/mentions.js";
import { withoutMarker } from "../../state/marker.js";
import type { Recipe } from "../../state/outcome.js";
import type { Pass } from "../common/pass.js";
import type { Landed } from "./landed.js";
import { commitsOf } from "./prepare.js";

const MAX_REF_BYTES = 255;
/** Longer lists of commits are printed with short ids. */
const FULL_IDS = 4;

export function backportBranch(config: Config, source: number, target: string): string {
  return fillTemplate(config.branch_name, { pull_number: String(source), target_branch: target });
}

export function isUsableBranchName(name: string): boolean {
  return (
    isBranchName(name) && !name.startsWith("-") && Buffer.byteLength(refOf(name)) <= MAX_REF_BYTES
  );
}

export function pullTextFor(
  { repo, config }: Pick<Pass, "repo" | "config">,
  source: PullSummary,
  target: string,
  contents: Contents,
  branch = backportBranch(config, source.number, target),
): PullText {
  const values = placeholdersFor(config, source, target, repo.owner);
  const place = { repositoryUrl: repo.url, branch };
  return {
    title: renderTitle(config.pull_title, values),
    body: renderDescription(config.pull_description, values, { ...contents, place }),
  };
}

function placeholdersFor(
  config: Config,
  source: PullSummary,
  target: string,
  owner: string,
): Placeholders {
  return {
    pull_number: String(source.number),
    pull_title: silenceTitle(stripBackportPrefix(source.title, config, source.base), owner),
    pull_description: withoutMarker(source.body),
    pull_author: source.author.login,
    target_branch: target,
    issue_refs: issueRefs(source.body),
  };
}

/** How a person would make the same backport. */
export function recipeFor(
  { repo, config, pull: source }: Pass,
  target: string,
  landed: Landed[],
): Recipe {
  const commits = commitsOf(landed);
  const parents = new Set(commits.map(({ parent }) => parent));
  // Git takes one `-m` for all the commits, and only 1 suits those that are not merges.
  const grafts = commits.flatMap(({ id, parent, mainline = 1 }): [string, string][] =>
    mainline > 1 && parent && commits.length > 1 ? [[id, parent]] : [],
  );
  const mainline = grafts.length > 0 ? 1 : commits.find((commit) => commit.mainline)?.mainline;
  return {
    branch: backportBranch(config, source.number, target),
    title: renderTitle(config.pull_title, placeholdersFor(config, source, target, repo.owner)),
    sources: landed.map(({ pull }) => pull),
    fetch: commits.filter(({ id }) => !parents.has(id)).map(({ id }) => id),
    pick: [...(mainline ? ["-m", String(mainline)] : []), ...revisionsOf(commits)],
    grafts: grafts.length > 0 ? grafts : undefined,
  };
}

function revisionsOf(commits: Commit[]): string[] {
  if (commits.length <= FULL_IDS) return commits.map(({ id }) => id);
  const start = commits[0]?.parent;
  const isOneLine = commits.every(
    ({ parent, mainline }, index) => !mainline && parent === (commits[index - 1]?.id ?? start),
  );
  if (start && isOneLine) return [`${start}..${commits.at(-1)?.id}`];
  return commits.map(({ id }) => id.slice(0, 12));
}
