import { localDate, type Person } from "../git/commit.js";
import { type GitRepository, HEADS } from "../model/git-repository.js";
import type { Push, PushContents, PushedCommit } from "../model/push.js";
import type { Json } from "./accounts.js";
import { envelopeJson } from "./event.js";
import { repositoryJson } from "./repository.js";

const NO_COMMIT = "0".repeat(40);

export function pushJson(push: Push, { isForced, commits, head }: PushContents): Json {
  const { repo, branch, sender, before = NO_COMMIT, after = NO_COMMIT } = push;
  const { login, email, type } = repo.world.accounts.get(sender);
  return {
    ref: HEADS + branch,
    before,
    after,
    created: !push.before,
    deleted: !push.after,
    forced: isForced,
    base_ref: null,
    compare: `${repo.url}/compare/${before.slice(0, 12)}...${after.slice(0, 12)}`,
    commits: commits.map((commit) => commitJson(repo, commit)),
    head_commit: head ? commitJson(repo, head) : null,
    pusher: { name: login, email: type === "Bot" ? null : email },
    ...envelopeJson(repo, sender),
    // Only this event gives the time in seconds.
    repository: { ...repositoryJson(repo), pushed_at: Date.parse(repo.world.now()) / 1000 },
  };
}

function commitJson(repo: GitRepository, commit: PushedCommit): Json {
  const paths = (wanted: string): string[] | undefined =>
    commit.files?.filter(({ status }) => status === wanted).map(({ path }) => path);
  const person = ({ name, email }: Person): Json => ({
    name,
    email,
    username: repo.world.accounts.withEmail(email)?.login,
  });
  return {
    id: commit.oid,
    tree_id: commit.tree,
    distinct: commit.isDistinct,
    message: commit.message.trimEnd(),
    timestamp: localDate(commit.committer),
    url: `${repo.url}/commit/${commit.oid}`,
    author: person(commit.author),
    committer: person(commit.committer),
    added: paths("added"),
    modified: paths("modified"),
    removed: paths("removed"),
  };
}
