import type { Issue } from "../model/issue.js";
import type { Repository } from "../model/repository.js";
import { type Json, urlsUnder, userJson } from "./accounts.js";
import type { ApiVersion } from "./conversation.js";
import { repositoryUrl } from "./repository.js";

export function plainIssueJson(repo: Repository, issue: Issue, version: ApiVersion): Json {
  const { id, number, title, body } = issue;
  const url = `${repositoryUrl(repo)}/issues/${number}`;
  return {
    ...{ id, node_id: `I_${id}`, number, title, body, url },
    ...urlsUnder(url, { comments: "comments", events: "events", labels: "labels{/name}" }),
    html_url: `${repo.url}/issues/${number}`,
    repository_url: repositoryUrl(repo),
    state: issue.closedAt ? "closed" : "open",
    user: userJson(repo.world, issue.author),
    ...{ locked: false, labels: [], assignees: [], milestone: null, comments: 0 },
    ...(version === "2022-11-28" && { assignee: null }),
    created_at: issue.createdAt,
    updated_at: issue.closedAt ?? issue.createdAt,
    closed_at: issue.closedAt,
  };
}
