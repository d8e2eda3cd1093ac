import { request } from "@octokit/request";
import type { Probot, ProbotOctokit } from "probot";
import { z } from "zod";
import { loginOf } from "../backport/common/bot.js";
import { cloudUrls } from "../config/github-urls.js";
import { Api } from "../github/api.js";
import { callsForWaiting, isRejection } from "../github/errors.js";
import { InstallationTokens } from "./installation-tokens.js";
import { permissions } from "./permissions.js";

export interface Identity {
  appId: number;
  slug: string;
}

const appAnswer = z.object({ id: z.number(), slug: z.string() });
const account = z.object({ id: z.number() }).transform(({ id }) => id);
const tokenRequest = z.object({ installation_id: z.number() });
const tokenAnswer = z.looseObject({ token: z.string(), permissions: permissions.optional() });

/** The App as GitHub knows it: its name, and a token for each installation. */
export class GitHubApp {
  /** Signed with the App's key, for the routes under /app. */
  readonly api: Api;
  /** Carries no credentials and no plugins. */
  readonly request: typeof request;
  readonly tokens: InstallationTokens;
  #identity: Identity | undefined;
  #asking: Promise<Identity> | undefined;
  #anonymous: Promise<number | undefined> | undefined;
  #accountId: number | undefined;
  #wasRefused = false;

  static async of(probot: Probot): Promise<GitHubApp> {
    const octokit = await probot.auth();
    const { baseUrl } = octokit.request.endpoint.DEFAULTS;
    // A host's own Probot takes every GHE_HOST for an Enterprise Server, also one on GHE.com.
    const apiUrl = cloudUrls(new URL(baseUrl))?.apiUrl ?? baseUrl;
    return new GitHubApp(octokit.constructor as typeof ProbotOctokit, apiUrl);
  }

  /** Probot's class carries the App's key. */
  private constructor(Octokit: typeof ProbotOctokit, baseUrl: string) {
    this.request = request.defaults({ baseUrl, headers: { "user-agent": "backporter" } });
    const hook = (_: unknown, options: unknown): Promise<object> => this.#createToken(options);
    const octokit = new Octokit({
      baseUrl,
      // These plugins would repeat and delay writes.
      throttle: { enabled: false },
      retry: { enabled: false },
      // Probot's own would ask github.com for tokens, whatever the base URL, and with no time-out.
      auth: { request: this.request.defaults({ request: { hook } }) },
    });
    this.api = new Api(octokit);
    this.tokens = new InstallationTokens(octokit.auth, this.api);
  }

  /** Undefined until GitHub has answered `identify`. */
  get slug(): string | undefined {
    return this.#identity?.slug;
  }

  identify(): Promise<Identity> {
    this.#asking ??= this.api.read("GET /app", {}, appAnswer).then(
      ({ id, slug }) => {
        this.#identity = { appId: id, slug };
        return this.#identity;
      },
      (error: unknown) => {
        this.#asking = undefined;
        throw error;
      },
    );
    return this.#asking;
  }

  /**
   * The id of the App's account, for the address in its commits. A server that answers no anonymous
   * request is asked again with an installation's `api`. Without the id, the commits are still made.
   */
  async accountId(api?: Api): Promise<number | undefined> {
    const { slug } = await this.identify();
    const ask = async (asker: Api): Promise<number | undefined> => {
      const username = loginOf({ slug });
      return asker.withoutRetries().read("GET /users/{username}", { username }, account);
    };
    this.#anonymous ??= ask(new Api({ request: this.request })).catch(() => undefined);
    this.#accountId ??= await this.#anonymous;
    if (this.#accountId === undefined && api && !this.#wasRefused) {
      this.#accountId = await ask(api).catch((error: unknown) => {
        if (callsForWaiting(error)) throw error;
        this.#wasRefused = true;
        return undefined;
      });
    }
    return this.#accountId;
  }

  /** Undefined where the App is not installed. */
  async installationFor(owner: string, repo: string): Promise<number | undefined> {
    const route = "GET /repos/{owner}/{repo}/installation";
    return this.api.read(route, { owner, repo }, account).catch((error: unknown) => {
      if (isRejection(error, 404)) return undefined;
      throw error;
    });
  }

  async token(installation: number): Promise<string> {
    return (await this.tokens.current(installation)).token;
  }

  /** Through `Api`, for its time-out, its retries and its errors, which hold no credentials. */
  async #createToken(options: unknown): Promise<{ data: unknown }> {
    const route = "POST /app/installations/{installation_id}/access_tokens";
    return { data: await this.api.write(route, tokenRequest.parse(options), tokenAnswer) };
  }
}
