import { request } from "@octokit/request";
import { type Bot, WORKFLOW_SLUG } from "../backport/common/bot.js";
import type { Credentials } from "../config/environment.js";
import { SettingsError } from "../config/environment-error.js";
import { Api, type ApiHooks } from "../github/api.js";
import { isRejection } from "../github/errors.js";
import { readViewer } from "../github/viewer.js";
import type { ActionSettings } from "./settings.js";

export interface SignedIn {
  api: Api;
  bot: Bot;
}

export async function signIn(settings: ActionSettings, hooks: ApiHooks): Promise<SignedIn> {
  const { credentials, apiUrl } = settings;
  try {
    return await ("token" in credentials
      ? withToken(credentials.token, apiUrl, hooks)
      : asApp(credentials, settings, hooks));
  } catch (error) {
    if (!isRejection(error, 401) && !isRejection(error, 404)) throw error;
    const names = "token" in credentials ? "GITHUB_TOKEN" : "APP_ID and PRIVATE_KEY";
    throw new SettingsError(`${apiUrl} does not accept ${names}. Check the Action's inputs.`);
  }
}

async function withToken(token: string, baseUrl: string, hooks: ApiHooks): Promise<SignedIn> {
  const headers = { authorization: `token ${token}`, "user-agent": "backporter" };
  const api = new Api({ request: request.defaults({ baseUrl, headers }) }, hooks);
  const { login, id, isBot } = await readViewer({ api, url: baseUrl });
  // With a person's name on them, the bot's commits could not be told from that person's own.
  if (!isBot) return { api, bot: { slug: WORKFLOW_SLUG, user: login } };
  return { api, bot: { slug: login.replace(/\[bot\]$/, ""), accountId: id ?? undefined } };
}

async function asApp(
  key: Omit<Credentials, "webhookSecret">,
  { apiUrl, event: { repository } }: ActionSettings,
  hooks: ApiHooks,
): Promise<SignedIn> {
  // These are slow to load, and a token needs none of them.
  const { pino } = await import("pino");
  const { createProbot } = await import("../app/probot.js");
  const { GitHubApp } = await import("../app/github-app.js");
  const { requestToken } = await import("../app/request-token.js");

  const app = await GitHubApp.of(await createProbot({ ...key, apiUrl }, pino({ level: "silent" })));
  const identity = await app.identify();
  const installation = await app.installationFor(repository.owner, repository.repo);
  if (installation === undefined) {
    throw new SettingsError(
      `The App ${identity.slug} is not installed on ${repository.owner}/${repository.repo}. Install it there, from the App's page.`,
    );
  }
  const api = new Api(app, {
    ...hooks,
    tokenForRequest: () => requestToken(app.tokens, installation, hooks.longestPauseMs ?? 1000),
  });
  return { api, bot: { ...identity, accountId: await app.accountId(api) } };
}
