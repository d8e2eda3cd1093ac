import type { Pull, Repository } from "../model/repository.js";
import { apiUrl, type Json, userJson } from "./accounts.js";
import { type ApiVersion, conversationJson, issueUrl } from "./conversation.js";
import { forkJson, repositoryJson, repositoryUrl } from "./repository.js";

/** A pull request as lists give it: with no `merged`, and no counts. */
export function simplePullJson(pull: Pull, version: ApiVersion): Json {
  const { repo, autoMerge, stack } = pull;
  const url = `${repositoryUrl(repo)}/pulls/${pull.number}`;
  const links = {
    self: url,
    html: pull.url,
    issue: issueUrl(pull),
    comments: `${issueUrl(pull)}/comments`,
    commits: `${url}/commits`,
    review_comments: `${url}/comments`,
    review_comment: `${repositoryUrl(repo)}/pulls/comments{/number}`,
    statuses: `${repositoryUrl(repo)}/statuses/${pull.headSha}`,
  };
  return {
    ...conversationJson(pull, version),
    url,
    diff_url: `${pull.url}.diff`,
    patch_url: `${pull.url}.patch`,
    issue_url: links.issue,
    commits_url: links.commits,
    review_comments_url: links.review_comments,
    review_comment_url: links.review_comment,
    statuses_url: links.statuses,
    _links: Object.fromEntries(Object.entries(links).map(([name, href]) => [name, { href }])),
    head: sideJson(repo, pull.fromFork ? pull.author : repo.owner, pull.head, pull.headSha),
    base: sideJson(repo, repo.owner, pull.base, pull.baseSha),
    ...(stack && {
      stack: {
        id: stack.id,
        number: stack.number,
        base: { ref: stack.base, sha: stack.baseSha },
        size: stack.pulls.length,
        position: pull.stackPosition,
      },
    }),
    merged_at: pull.mergedAt,
    ...(version === "2022-11-28" && { merge_commit_sha: pull.mergeCommit }),
    requested_reviewers: pull.reviewers.map((login) => userJson(repo.world, login)),
    requested_teams: pull.teamReviewers.map((slug) => teamJson(repo, slug)),
    auto_merge: autoMerge && {
      enabled_by: userJson(repo.world, autoMerge.by),
      merge_method: autoMerge.method,
      commit_title: pull.title,
      commit_message: "",
    },
  };
}

/** Lines are not counted, and mergeability stays as GitHub gives it before it has looked. */
export function pullJson(pull: Pull, version: ApiVersion): Json {
  return {
    ...simplePullJson(pull, version),
    merged: pull.merged,
    merged_by: pull.mergedBy && userJson(pull.repo.world, pull.mergedBy),
    mergeable: null,
    mergeable_state: "unknown",
    maintainer_can_modify: false,
    comments: pull.comments.length,
    review_comments: 0,
    commits: pull.commits.length,
    changed_files: pull.contents.files.length,
    additions: 0,
    deletions: 0,
  };
}

function sideJson(repo: Repository, owner: string, ref: string, sha: string): Json {
  const home = owner === repo.owner ? repositoryJson(repo) : forkJson(repo, owner);
  return { label: `${owner}:${ref}`, ref, sha, user: home.owner, repo: home };
}

function teamJson(repo: Repository, slug: string): Json {
  const { id } = repo.world.accounts.get(`${repo.owner}/${slug}`);
  const url = `${apiUrl(repo.world)}/teams/${id}`;
  return {
    id,
    node_id: `T_${id}`,
    name: slug,
    slug,
    type: "organization",
    description: null,
    privacy: "closed",
    permission: "pull",
    parent: null,
    url,
    html_url: `${repo.world.url}/orgs/${repo.owner}/teams/${slug}`,
    members_url: `${url}/members{/member}`,
    repositories_url: `${url}/repos`,
  };
}
