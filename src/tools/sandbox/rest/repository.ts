import { type Answer, ok } from "../http/answer.js";
import { type Call, type RepositoryCall, type Route, repositoryRoute } from "../http/route.js";
import { apiUrl, installationJson, userJson } from "../json/accounts.js";
import { repositoryJson } from "../json/repository.js";
import { sameName } from "../model/accounts.js";
import { NEEDS } from "../model/caller.js";
import { notFound, Refusal } from "../model/refusal.js";
import type { Role } from "../model/settings.js";

const COARSE_ROLES: Partial<Record<Role, Role>> = { maintain: "write", triage: "read" };

export const REPOSITORY_ROUTES: Route[] = [
  repositoryRoute("GET", NEEDS.metadata, getRepository),
  repositoryRoute("GET /collaborators/{username}/permission", NEEDS.metadata, getPermission),
  { route: "GET /repos/{owner}/{repo}/installation", access: "app", handle: getInstallation },
];

function getRepository({ repo }: RepositoryCall): Answer {
  const { autoMergeAllowed, mergeMethods } = repo.settings;
  return ok({
    ...repositoryJson(repo),
    allow_auto_merge: autoMergeAllowed,
    allow_merge_commit: mergeMethods.includes("merge"),
    allow_squash_merge: mergeMethods.includes("squash"),
    allow_rebase_merge: mergeMethods.includes("rebase"),
    network_count: 0,
    subscribers_count: 0,
  });
}

function getInstallation(call: Call): Answer {
  const { world, params } = call;
  const repo = params.repo
    ? world.findRepository(params.owner ?? "", params.repo)
    : world.repositories.find(({ id }) => String(id) === params.repository_id);
  if (!repo || repo.installation.state === "removed" || repo.isHiddenFrom(call)) throw notFound();
  if (sameName(params.repo ?? repo.name, repo.name))
    return ok(installationJson(world, repo.installation));
  const location = `${apiUrl(world)}/repositories/${repo.id}/installation`;
  return {
    status: 301,
    headers: { location },
    body: { message: "Moved Permanently", url: location },
  };
}

function getPermission({ repo, world, params: { username = "" } }: RepositoryCall): Answer {
  if (world.accounts.get(username).deleted) throw new Refusal(404, `${username} is not a user`);
  const role = repo.roleOf(username);
  const role_name = role === "none" ? "" : role;
  const user = { ...userJson(world, username), role_name };
  return ok({ permission: COARSE_ROLES[role] ?? role, role_name, user });
}
