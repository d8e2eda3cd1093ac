import type { Installation } from "../model/app.js";
import type { Site } from "../model/site.js";

export type Json = Record<string, unknown>;

export function apiUrl(world: Site): string {
  return `${world.url}/api/v3`;
}

/** `{ forks: "forks" }` becomes `{ forks_url: "<base>/forks" }`. */
export function urlsUnder(base: string, paths: Record<string, string>): Json {
  const pairs = Object.entries(paths).map(([name, path]) => [`${name}_url`, `${base}/${path}`]);
  return Object.fromEntries(pairs);
}

export function userJson(world: Site, name: string): Json {
  const { id, login, type } = world.accounts.getOrGhost(name);
  const url = `${apiUrl(world)}/users/${encodeURIComponent(login)}`;
  return {
    login,
    id,
    node_id: `U_${id}`,
    type,
    site_admin: false,
    gravatar_id: "",
    url,
    html_url: `${world.url}/${encodeURIComponent(login)}`,
    avatar_url: `${world.url}/avatars/u/${id}`,
    followers_url: `${url}/followers`,
    following_url: `${url}/following{/other_user}`,
    gists_url: `${url}/gists{/gist_id}`,
    starred_url: `${url}/starred{/owner}{/repo}`,
    subscriptions_url: `${url}/subscriptions`,
    organizations_url: `${url}/orgs`,
    repos_url: `${url}/repos`,
    events_url: `${url}/events{/privacy}`,
    received_events_url: `${url}/received_events`,
  };
}

export function appJson(world: Site): Json {
  const { id, slug, clientId, permissions, events } = world.app;
  return {
    id,
    slug,
    node_id: `A_${id}`,
    client_id: clientId,
    owner: userJson(world, "app-owner"),
    name: slug,
    description: null,
    external_url: world.url,
    html_url: `${world.url}/github-apps/${slug}`,
    created_at: world.createdAt,
    updated_at: world.createdAt,
    permissions,
    events,
  };
}

export function installationJson(world: Site, installation: Installation): Json {
  const { id, owner, permissions, state } = installation;
  const account = world.accounts.get(owner);
  return {
    id,
    account: userJson(world, owner),
    app_id: world.app.id,
    app_slug: world.app.slug,
    target_id: account.id,
    target_type: account.type,
    repository_selection: "all",
    single_file_name: null,
    access_tokens_url: `${apiUrl(world)}/app/installations/${id}/access_tokens`,
    repositories_url: `${apiUrl(world)}/installation/repositories`,
    html_url: `${world.url}/organizations/${owner}/settings/installations/${id}`,
    permissions,
    events: world.app.events,
    created_at: world.createdAt,
    updated_at: world.createdAt,
    suspended_at: state === "suspended" ? world.createdAt : null,
    suspended_by: state === "suspended" ? userJson(world, owner) : null,
  };
}
