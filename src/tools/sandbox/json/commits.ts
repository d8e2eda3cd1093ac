import { type Commit, type Person, serializeCommit } from "../git/commit.js";
import type { ChangedFile } from "../git/diff.js";
import type { Repository } from "../model/repository.js";
import { verifyCommit } from "../model/verification.js";
import { isoSeconds } from "../model/world.js";
import type { Json } from "./accounts.js";
import { repositoryUrl } from "./repository.js";

/** A commit of the Git Data API. */
export async function gitCommitJson(repo: Repository, commit: Commit): Promise<Json> {
  const reason = await verifyCommit(repo.world.accounts, commit);
  const verified = reason === "valid";
  const { signature = null } = commit;
  return {
    ...links(repo, "git/commits", commit.oid),
    node_id: `C_${commit.oid}`,
    author: personJson(commit.author),
    committer: personJson(commit.committer),
    message: commit.message.trimEnd(),
    tree: { sha: commit.tree, url: `${repositoryUrl(repo)}/git/trees/${commit.tree}` },
    parents: commit.parents.map((parent) => links(repo, "git/commits", parent)),
    verification: {
      verified,
      reason,
      signature,
      payload: signature && serializeCommit({ ...commit, signature: undefined }).toString(),
      verified_at: verified ? personJson(commit.committer).date : null,
    },
  };
}

/** A commit of the Commits API. */
export async function commitJson(repo: Repository, commit: Commit): Promise<Json> {
  const { url, author, committer, message, tree, verification } = await gitCommitJson(repo, commit);
  return {
    ...links(repo, "commits", commit.oid),
    node_id: `C_${commit.oid}`,
    comments_url: `${repositoryUrl(repo)}/commits/${commit.oid}/comments`,
    commit: { url, author, committer, message, tree, verification, comment_count: 0 },
    author: null,
    committer: null,
    parents: commit.parents.map((parent) => links(repo, "commits", parent)),
  };
}

/** As GitHub lists a file of a very large diff: with no patch, and no lines counted. */
export function changedFileJson(repo: Repository, commit: string, file: ChangedFile): Json {
  const path = encodeURIComponent(file.path);
  return {
    sha: file.oid,
    filename: file.path,
    previous_filename: file.previousPath,
    status: file.status,
    additions: 0,
    deletions: 0,
    changes: 0,
    blob_url: `${repo.url}/blob/${commit}/${path}`,
    raw_url: `${repo.url}/raw/${commit}/${path}`,
    contents_url: `${repositoryUrl(repo)}/contents/${path}?ref=${commit}`,
  };
}

function links(repo: Repository, route: string, sha: string): Json {
  return {
    sha,
    url: `${repositoryUrl(repo)}/${route}/${sha}`,
    html_url: `${repo.url}/commit/${sha}`,
  };
}

function personJson({ name, email, seconds }: Person): Json {
  return { name, email, date: isoSeconds(seconds * 1000) };
}
