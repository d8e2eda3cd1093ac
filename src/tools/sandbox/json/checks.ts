import { type Commit, localDate } from "../git/commit.js";
import { HEADS } from "../model/git-repository.js";
import type { CheckRun, MergeGroup } from "../model/records.js";
import type { Pull, Repository } from "../model/repository.js";
import { appJson, type Json } from "./accounts.js";
import { checkRunJson, repositoryUrl } from "./repository.js";

export function mergeGroupJson(pull: Pull, group: MergeGroup, head: Commit): Json {
  return {
    head_sha: group.headSha,
    head_ref: HEADS + group.branch,
    base_sha: group.baseSha,
    base_ref: HEADS + pull.base,
    head_commit: simpleCommitJson(head),
  };
}

/** A run in its `rerequested` event. It keeps its result until the App writes another. */
export function rerequestedRunJson(repo: Repository, run: CheckRun): Json {
  const suite = suiteJson(repo, run.headSha);
  return {
    ...checkRunJson(repo, run),
    external_id: run.externalId ?? "",
    details_url: run.detailsUrl ?? repo.world.url,
    check_suite: suite,
    pull_requests: suite.pull_requests,
  };
}

export function rerequestedSuiteJson(repo: Repository, head: Commit): Json {
  const suite = suiteJson(repo, head.oid);
  const names = repo.checkRuns.filter((run) => run.headSha === head.oid).map(({ name }) => name);
  return {
    ...suite,
    head_commit: simpleCommitJson(head),
    check_runs_url: `${suite.url}/check-runs`,
    latest_check_runs_count: new Set(names).size,
  };
}

/** GitHub looks only at this repository's branches, so it names no pull request from a fork. */
function suiteJson(repo: Repository, sha: string): Json {
  const { world } = repo;
  const id = repo.checkRuns.find((run) => run.headSha === sha)?.id;
  if (!id) throw new Error(`${sha} has no check to run again`);
  const home = { id: repo.id, name: repo.name, url: repositoryUrl(repo) };
  const pulls = repo.pulls.filter(
    (pull) => pull.state === "open" && !pull.fromFork && pull.headSha === sha,
  );
  return {
    id,
    node_id: `CS_${id}`,
    url: `${home.url}/check-suites/${id}`,
    head_sha: sha,
    head_branch: repo.branches().find((name) => repo.branch(name) === sha) ?? null,
    before: null,
    after: sha,
    status: "queued",
    conclusion: null,
    // Here, the published schema does not allow `merge_group` among an App's events.
    app: { ...appJson(world), events: world.app.events.filter((name) => name !== "merge_group") },
    created_at: world.createdAt,
    updated_at: world.now(),
    pull_requests: pulls.map((pull) => ({
      id: pull.id,
      number: pull.number,
      url: `${home.url}/pulls/${pull.number}`,
      head: { ref: pull.head, sha, repo: home },
      base: { ref: pull.base, sha: pull.baseSha, repo: home },
    })),
  };
}

function simpleCommitJson({ oid, tree, message, author, committer }: Commit): Json {
  return {
    id: oid,
    tree_id: tree,
    message: message.trimEnd(),
    timestamp: localDate(committer),
    author: { name: author.name, email: author.email },
    committer: { name: committer.name, email: committer.email },
  };
}
