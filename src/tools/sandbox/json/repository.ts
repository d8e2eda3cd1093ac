import { ACTIONS_APP } from "../model/caller.js";
import type { GitRepository } from "../model/git-repository.js";
import type { CheckRun } from "../model/records.js";
import { apiUrl, appJson, type Json, urlsUnder, userJson } from "./accounts.js";

const each = <T>(names: string, value: (name: string) => T): Record<string, T> =>
  Object.fromEntries(names.split(" ").map((name) => [name, value(name)]));

const PATHS = {
  ...each("assignees branches collaborators comments commits contributors deployments", String),
  ...each("downloads events forks hooks issues keys labels languages merges milestones", String),
  ...each("notifications pulls releases stargazers subscribers subscription tags teams", String),
  archive: "{archive_format}{/ref}",
  blobs: "git/blobs{/sha}",
  compare: "compare/{base}...{head}",
  contents: "contents/{+path}",
  git_commits: "git/commits{/sha}",
  git_refs: "git/refs{/sha}",
  git_tags: "git/tags{/sha}",
  issue_comment: "issues/comments{/number}",
  issue_events: "issues/events{/number}",
  statuses: "statuses/{sha}",
  trees: "git/trees{/sha}",
};

/** Required by GitHub's schema, and of no concern to a backport. */
const UNMODELLED = {
  ...each("description homepage language license mirror_url", () => null),
  ...each("forks forks_count open_issues open_issues_count size stargazers_count", () => 0),
  ...each("watchers watchers_count", () => 0),
  ...each("has_projects has_wiki has_pages has_downloads has_discussions", () => false),
  disabled: false,
  topics: [],
};

/** Every event holds three of these, so each is built once for a state of the repository. */
const built = new WeakMap<GitRepository, { state: string; json: Json }>();

export function repositoryUrl(repo: GitRepository, owner = repo.owner): string {
  return `${apiUrl(repo.world)}/repos/${encodeURIComponent(owner)}/${repo.name}`;
}

export function repositoryJson(repo: GitRepository): Json {
  const state = `${repo.name} ${repo.settings.private} ${repo.settings.archived} ${repo.settings.hasIssues}`;
  const known = built.get(repo);
  if (known?.state === state) return known.json;
  const json = forkJson(repo, repo.owner);
  built.set(repo, { state, json });
  return json;
}

/** The repository as `owner` has it. */
export function forkJson(repo: GitRepository, owner: string): Json {
  const { world, settings } = repo;
  const fork = owner !== repo.owner;
  const id = fork ? repo.id * 100_000 + world.accounts.get(owner).id : repo.id;
  const page = `${world.url}/${encodeURIComponent(owner)}/${repo.name}`;
  return {
    id,
    node_id: `R_${id}`,
    name: repo.name,
    full_name: `${owner}/${repo.name}`,
    owner: userJson(world, owner),
    private: settings.private,
    visibility: settings.private ? "private" : "public",
    archived: settings.archived,
    has_issues: settings.hasIssues,
    fork,
    default_branch: repo.defaultBranch,
    url: repositoryUrl(repo, owner),
    ...each("html_url svn_url", () => page),
    ...each("clone_url git_url ssh_url", () => `${page}.git`),
    ...each("created_at updated_at pushed_at", () => world.createdAt),
    ...urlsUnder(repositoryUrl(repo, owner), PATHS),
    ...UNMODELLED,
  };
}

export function checkRunJson(repo: GitRepository, run: CheckRun): Json {
  const url = `${repositoryUrl(repo)}/check-runs/${run.id}`;
  return {
    id: run.id,
    node_id: `CR_${run.id}`,
    name: run.name,
    head_sha: run.headSha,
    status: run.status,
    conclusion: run.conclusion,
    external_id: run.externalId,
    details_url: run.detailsUrl,
    started_at: run.startedAt,
    completed_at: run.completedAt,
    url,
    html_url: `${repo.url}/runs/${run.id}`,
    output: {
      title: run.output?.title ?? null,
      summary: run.output?.summary ?? null,
      text: run.output?.text ?? null,
      annotations_count: run.annotations.length,
      annotations_url: `${url}/annotations`,
    },
    check_suite: null,
    app: {
      ...appJson(repo.world),
      id: run.appId,
      ...(run.appId === ACTIONS_APP.id && { slug: ACTIONS_APP.slug }),
    },
    pull_requests: [],
  };
}
