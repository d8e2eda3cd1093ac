import { type Comment, type Milestone, REACTIONS, type Reaction } from "../model/records.js";
import type { Pull, Repository } from "../model/repository.js";
import { appJson, type Json, userJson } from "./accounts.js";
import { repositoryUrl } from "./repository.js";

/** The newer one drops `merge_commit_sha` and the singular `assignee`. */
export const API_VERSIONS = ["2022-11-28", "2026-03-10"] as const;
export type ApiVersion = (typeof API_VERSIONS)[number];

/** What the JSON of an issue and of a pull request have in common. */
export function conversationJson(pull: Pull, version: ApiVersion): Json {
  const { repo } = pull;
  const assignees = pull.assignees.map((login) => userJson(repo.world, login));
  return {
    id: pull.id,
    node_id: pull.nodeId,
    number: pull.number,
    html_url: pull.url,
    comments_url: `${issueUrl(pull)}/comments`,
    state: pull.state,
    title: pull.title,
    body: pull.body,
    user: userJson(repo.world, pull.author),
    author_association: association(repo, pull.author),
    draft: pull.draft,
    locked: pull.locked,
    active_lock_reason: null,
    labels: pull.labels.map((name) => labelJson(repo, name)),
    assignees,
    ...(version === "2022-11-28" && { assignee: assignees[0] ?? null }),
    milestone: pull.milestone && milestoneJson(repo, pull.milestone),
    created_at: pull.createdAt,
    updated_at: pull.updatedAt,
    closed_at: pull.closedAt,
  };
}

export function issueUrl(pull: Pull): string {
  return `${repositoryUrl(pull.repo)}/issues/${pull.number}`;
}

export function issueJson(pull: Pull, version: ApiVersion): Json {
  const url = issueUrl(pull);
  return {
    ...conversationJson(pull, version),
    url,
    repository_url: repositoryUrl(pull.repo),
    labels_url: `${url}/labels{/name}`,
    events_url: `${url}/events`,
    comments: pull.comments.length,
    reactions: reactionCounts(url, []),
    pull_request: {
      url: `${repositoryUrl(pull.repo)}/pulls/${pull.number}`,
      html_url: pull.url,
      diff_url: `${pull.url}.diff`,
      patch_url: `${pull.url}.patch`,
      merged_at: pull.mergedAt,
    },
  };
}

export function commentJson(pull: Pull, comment: Comment): Json {
  const { world } = pull.repo;
  const url = `${repositoryUrl(pull.repo)}/issues/comments/${comment.id}`;
  return {
    id: comment.id,
    node_id: `IC_${comment.id}`,
    url,
    html_url: `${pull.url}#issuecomment-${comment.id}`,
    issue_url: issueUrl(pull),
    body: comment.body,
    user: userJson(world, comment.author),
    author_association: association(pull.repo, comment.author),
    performed_via_github_app: comment.author === world.app.botLogin ? appJson(world) : null,
    created_at: comment.createdAt,
    updated_at: comment.editedAt ?? comment.createdAt,
    reactions: reactionCounts(url, comment.reactions),
  };
}

export function labelJson(repo: Repository, name: string): Json {
  const id = repo.labels.get(repo.createLabel(name));
  const url = `${repositoryUrl(repo)}/labels/${encodeURIComponent(name)}`;
  const looks = { color: "ededed", default: false, description: "" };
  return { id, node_id: `LA_${id}`, url, name, ...looks, archived_at: null, archived_by: null };
}

function milestoneJson(repo: Repository, { number, title, description }: Milestone): Json {
  const url = `${repositoryUrl(repo)}/milestones/${number}`;
  const holders = repo.pulls.filter((pull) => pull.milestone?.number === number);
  const open = holders.filter((pull) => pull.state === "open").length;
  return {
    id: number,
    node_id: `MI_${number}`,
    number,
    title,
    state: "open",
    url,
    html_url: `${repo.url}/milestone/${number}`,
    labels_url: `${url}/labels`,
    description: description ?? null,
    creator: null,
    open_issues: open,
    closed_issues: holders.length - open,
    created_at: repo.world.createdAt,
    updated_at: repo.world.createdAt,
    due_on: null,
    closed_at: null,
  };
}

function reactionCounts(url: string, reactions: Reaction[]): Json {
  const counts = Object.keys(REACTIONS).map((content) => [
    content,
    reactions.filter((reaction) => reaction.content === content).length,
  ]);
  return { url: `${url}/reactions`, total_count: reactions.length, ...Object.fromEntries(counts) };
}

function association(repo: Repository, login: string): string {
  return repo.collaboratorRole(login) ? "COLLABORATOR" : "NONE";
}
