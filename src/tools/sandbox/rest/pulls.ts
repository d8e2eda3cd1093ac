import { z } from "zod";
import { type Answer, created, ok } from "../http/answer.js";
import { paged } from "../http/paging.js";
import { parseBody, type RepositoryCall, type Route, repositoryRoute } from "../http/route.js";
import { pullJson, simplePullJson } from "../json/pull.js";
import { sameName } from "../model/accounts.js";
import { ACTIONS_APP, holds, NEEDS } from "../model/caller.js";
import { HEADS } from "../model/git-repository.js";
import { hasMergeQueue } from "../model/protection.js";
import { found, Refusal, validationFailed } from "../model/refusal.js";
import type { Pull } from "../model/repository.js";
import { readRef } from "../model/revisions.js";

const newPull = z.object({
  title: z.string().default(""),
  head: z.string(),
  base: z.string(),
  body: z.string().optional(),
  draft: z.boolean().optional(),
});
export const pullChanges = z.object({
  title: z.string().optional(),
  body: z.string().optional(),
  state: z.enum(["open", "closed"]).optional(),
});
const reviewRequest = z.object({
  reviewers: z.array(z.string()).default([]),
  team_reviewers: z.array(z.string()).default([]),
});
const mergeRequest = z.object({
  commit_title: z.string().optional(),
  commit_message: z.string().optional(),
  sha: z.string().optional(),
  merge_method: z.enum(["merge", "squash", "rebase"]).default("merge"),
});

const ONE = "/pulls/{pull_number}";

export const PULL_ROUTES: Route[] = [
  repositoryRoute("POST /pulls", NEEDS.openPulls, createPull),
  repositoryRoute("GET /pulls", NEEDS.readPulls, listPulls),
  repositoryRoute(`GET ${ONE}`, NEEDS.readPulls, getPull),
  repositoryRoute(`PATCH ${ONE}`, NEEDS.writePulls, updatePull),
  repositoryRoute(`PUT ${ONE}/merge`, NEEDS.writeContents, mergePull),
  repositoryRoute(`POST ${ONE}/requested_reviewers`, NEEDS.writePulls, requestReviewers),
];

export function pullOf({ repo, params }: RepositoryCall): Pull {
  return found(repo.pull(Number(params.pull_number ?? params.issue_number)));
}

/** For a read, which can be stale. */
export function shownPullOf(call: RepositoryCall): Pull {
  return found(call.repo.staleReads.read(pullOf(call), call));
}

export async function applyChanges(
  pull: Pull,
  changes: z.infer<typeof pullChanges>,
  by: string,
): Promise<void> {
  if (changes.state === "open") await pull.reopen(by);
  pull.edit(changes, by);
  if (changes.state === "closed") pull.close(by);
}

async function createPull(call: RepositoryCall): Promise<Answer> {
  const { repo, caller } = call;
  const request = parseBody(call, newPull);
  if (caller.login === ACTIONS_APP.login && !repo.settings.actionsMayOpenPulls)
    throw new Refusal(403, "GitHub Actions is not permitted to create or approve pull requests.");
  if (!request.title.trim()) {
    throw validationFailed("PullRequest", { code: "missing_field", field: "title" });
  }
  const [, owner = repo.owner, head = ""] = /^(?:([^:]+):)?(.*)$/s.exec(request.head) ?? [];
  if (!sameName(owner, repo.owner) || !readRef(repo, HEADS + head)) {
    throw validationFailed("PullRequest", { code: "invalid", field: "head" });
  }
  const pull = await repo.openPull({ ...request, head, author: caller.login });
  return created(pullJson(pull, call.version));
}

function listPulls(call: RepositoryCall): Promise<Answer> {
  const { repo, url, version } = call;
  const { state = "open", head, base, sort, direction } = Object.fromEntries(url.searchParams);
  // A head without its owner is ignored, so everything matches.
  const [, owner, branch] = /^([^:]+):(.*)$/s.exec(head ?? "") ?? [];
  const pulls = repo.staleReads.filter(
    repo.pulls,
    call,
    (pull) =>
      (state === "all" || pull.state === state) &&
      (!base || pull.base === base) &&
      (!owner ||
        (pull.head === branch && sameName(owner, pull.fromFork ? pull.author : repo.owner))),
  );
  if (sort === "updated") pulls.sort((a, b) => Date.parse(a.updatedAt) - Date.parse(b.updatedAt));
  const standard = sort === undefined || sort === "created" ? "desc" : "asc";
  if ((direction ?? standard) === "desc") pulls.reverse();
  return paged(url, pulls, (page) => page.map((pull) => simplePullJson(pull, version)));
}

function getPull(call: RepositoryCall): Answer {
  return ok(pullJson(shownPullOf(call), call.version));
}

async function updatePull(call: RepositoryCall): Promise<Answer> {
  const pull = pullOf(call);
  await applyChanges(pull, parseBody(call, pullChanges), call.caller.login);
  return ok(pullJson(pull, call.version));
}

async function mergePull(call: RepositoryCall): Promise<Answer> {
  const {
    repo,
    caller: { login: by },
  } = call;
  const pull = pullOf(call);
  const request = parseBody(call, mergeRequest);
  const { merge_method: method, commit_title: title, commit_message: detail } = request;
  await pull.followBranches(by);
  if (request.sha !== undefined && request.sha !== pull.headSha) {
    throw new Refusal(409, "Head branch was modified. Review and try the merge again.");
  }
  if (hasMergeQueue(repo, pull.base) || !repo.settings.mergeMethods.includes(method)) {
    throw new Refusal(405, "Pull Request is not mergeable");
  }
  const sha = await pull.merge({ method, by, title, detail });
  return ok({ sha, merged: true, message: "Pull Request successfully merged" });
}

/** One bad name loses the whole request. */
function requestReviewers(call: RepositoryCall): Answer {
  const { repo, caller } = call;
  const pull = pullOf(call);
  const { reviewers, team_reviewers: teams } = parseBody(call, reviewRequest);
  if (reviewers.some((login) => sameName(login, pull.author))) {
    throw new Refusal(422, "Review cannot be requested from pull request author.");
  }
  if (teams.length > 0 && !holds(caller, "members", "read")) {
    const message = `Could not resolve to a node with the global id of 'T_${teams[0]}'.`;
    throw validationFailed("PullRequest", { code: "unprocessable", field: "data", message });
  }
  const allHaveAccess =
    reviewers.every((login) => repo.collaboratorRole(login)) &&
    teams.every((slug) => repo.settings.teams.includes(slug));
  if (!allHaveAccess) {
    throw new Refusal(
      422,
      `Reviews may only be requested from collaborators. One or more of the users or teams you specified is not a collaborator of the ${repo.fullName} repository.`,
    );
  }
  pull.requestReview(reviewers, teams);
  return created(simplePullJson(pull, call.version));
}
