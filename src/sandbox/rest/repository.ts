import { type Answer, ok } from "../http/answer.js";
import { type RepositoryCall, type Route, repositoryRoute } from "../http/route.js";
import { userJson } from "../json/accounts.js";
import { repositoryJson } from "../json/repository.js";
import { NEEDS } from "../model/caller.js";
import { Refusal } from "../model/refusal.js";
import type { Role } from "../model/settings.js";

const COARSE_ROLES: Partial<Record<Role, Role>> = { maintain: "write", triage: "read" };

export const REPOSITORY_ROUTES: Route[] = [
  repositoryRoute("GET", NEEDS.metadata, getRepository),
  repositoryRoute("GET /collaborators/{username}/permission", NEEDS.metadata, getPermission),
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

function getPermission({ repo, world, params: { username = "" } }: RepositoryCall): Answer {
  if (world.accounts.get(username).deleted) throw new Refusal(404, `${username} is not a user`);
  const role = repo.roleOf(username);
  const role_name = role === "none" ? "" : role;
  const user = { ...userJson(world, username), role_name };
  return ok({ permission: COARSE_ROLES[role] ?? role, role_name, user });
}
