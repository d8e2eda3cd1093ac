import { randomBytes } from "node:crypto";
import { z } from "zod";
import { type Answer, created, ok } from "../http/answer.js";
import { paged } from "../http/paging.js";
import { type Call, parseBody, type Route } from "../http/route.js";
import { SUSPENDED, TOKEN_LIFE_MS } from "../http/tokens.js";
import { appJson, installationJson, userJson } from "../json/accounts.js";
import { grants, type Installation } from "../model/app.js";
import { found, notFound, Refusal } from "../model/refusal.js";
import { isoSeconds, type World } from "../model/world.js";

const tokenRequest = z.object({
  permissions: z.record(z.string(), z.enum(["read", "write"])).optional(),
});

export const APP_ROUTES: Route[] = [
  { route: "GET /app", access: "app", handle: getApp },
  { route: "GET /app/installations", access: "app", handle: listInstallations },
  { route: "GET /app/installations/{installation_id}", access: "app", handle: getInstallation },
  {
    route: "POST /app/installations/{installation_id}/access_tokens",
    access: "app",
    handle: createToken,
  },
  { route: "GET /repos/{owner}/{repo}/installation", access: "app", handle: findInstallation },
  { route: "POST /app-manifests/{code}/conversions", access: "anyone", handle: convertManifest },
  { route: "GET /users/{username}", access: "anyone", handle: getUser },
];

function installed(world: World): Installation[] {
  return world.installations.filter(({ state }) => state !== "removed");
}

function getApp({ world }: Call): Answer {
  return ok({ ...appJson(world), installations_count: installed(world).length });
}

/** The App's bot account has an id of its own, which is not the App's. */
function getUser({ world, params: { username = "" } }: Call): Answer {
  if (username !== world.app.botLogin) found(world.accounts.find(username));
  return ok({
    ...userJson(world, username),
    ...{ name: null, company: null, blog: "", location: null, email: null, hireable: null },
    ...{ bio: null, public_repos: 0, public_gists: 0, followers: 0, following: 0 },
    created_at: world.createdAt,
    updated_at: world.createdAt,
  });
}

function listInstallations({ world, url }: Call): Promise<Answer> {
  return paged(url, installed(world), (page) => page.map((each) => installationJson(world, each)));
}

function namedInstallation({ world, params }: Call): Installation {
  return found(installed(world).find(({ id }) => `${id}` === params.installation_id));
}

function getInstallation(call: Call): Answer {
  return ok(installationJson(call.world, namedInstallation(call)));
}

function findInstallation({ world, params: { owner = "", repo = "" } }: Call): Answer {
  const { installation } = found(world.findRepository(owner, repo));
  return ok(installationJson(world, found(installed(world).find((one) => one === installation))));
}

function createToken(call: Call): Answer {
  const { world } = call;
  const installation = namedInstallation(call);
  if (installation.state === "suspended") throw new Refusal(403, SUSPENDED);
  const asked = parseBody(call, tokenRequest).permissions;
  const isGranted = Object.entries(asked ?? {}).every(([name, level]) =>
    grants(installation.permissions, name, level),
  );
  if (!isGranted) {
    throw new Refusal(422, "The permissions requested are not granted to this installation.");
  }
  const permissions = { ...(asked ?? installation.permissions) };
  return created({
    token: call.tokens.issue({ login: world.app.botLogin, grant: { installation, permissions } }),
    expires_at: isoSeconds(Date.now() + TOKEN_LIFE_MS),
    permissions,
    repository_selection: "all",
  });
}

/** Any code gives the sandbox's one App, and works once. */
function convertManifest({ world, params: { code = "" } }: Call): Answer {
  if (world.usedManifestCodes.has(code)) throw notFound();
  world.usedManifestCodes.add(code);
  return created({
    ...appJson(world),
    client_secret: randomBytes(20).toString("hex"),
    webhook_secret: world.app.webhookSecret,
    pem: world.app.privateKey,
  });
}
