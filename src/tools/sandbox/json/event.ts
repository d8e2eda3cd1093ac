import type { GitRepository } from "../model/git-repository.js";
import type { Activity } from "../model/records.js";
import type { Pull } from "../model/repository.js";
import { type Json, userJson } from "./accounts.js";
import { commentJson, issueJson, labelJson } from "./conversation.js";
import { pullJson } from "./pull.js";
import { repositoryJson } from "./repository.js";

export function eventJson(activity: Activity<Pull>, omitMergeCommitSha: boolean): Json {
  const { action, pull, sender, comment, label, extra } = activity;
  const { repo } = pull;
  const subject = comment
    ? { issue: issueJson(pull, "2022-11-28"), comment: commentJson(pull, comment) }
    : {
        number: pull.number,
        pull_request: {
          ...pullJson(pull, "2022-11-28"),
          ...(omitMergeCommitSha && { merge_commit_sha: undefined }),
        },
      };
  return {
    action,
    ...subject,
    ...extra,
    label: label && labelJson(repo, label),
    ...envelopeJson(repo, sender),
  };
}

/** What every event carries. */
export function envelopeJson(repo: GitRepository, sender: string): Json {
  return {
    repository: repositoryJson(repo),
    sender: userJson(repo.world, sender),
    installation: { id: repo.installation.id, node_id: `I_${repo.installation.id}` },
  };
}
