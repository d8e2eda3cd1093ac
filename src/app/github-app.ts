import { request } from "@octokit/request";
import { LRUCache } from "lru-cache";
import type { Probot, ProbotOctokit } from "probot";
import { z } from "zod";
import { Api } from "../github/api.js";

export interface Identity {
  appId: number;
  slug: string;
}

const appAnswer = z.object({ id: z.number(), slug: z.string() });
const tokenAnswer = z.object({ token: z.string() });

/** Tokens last an hour; a request must not set out with one that is about to end. */
const TOKEN_LIFETIME_MS = 55 * 60_000;

/** The App as GitHub knows it: its name, and a token for each installation. */
export class GitHubApp {
  /** Signed with the App's key, for the routes under /app. */
  readonly api: Api;
  /** Carries no credentials and no plugins. */
  readonly request: typeof request;
  readonly #tokens: LRUCache<number, string>;
  #identity: Identity | undefined;
  #asking: Promise<Identity> | undefined;

  static async of(probot: Probot): Promise<GitHubApp> {
    // Probot's class carries the key and the base URL. Its plugins would repeat and delay writes.
    const Octokit = (await probot.auth()).constructor as typeof ProbotOctokit;
    return new GitHubApp(new Octokit({ throttle: { enabled: false }, retry: { enabled: false } }));
  }

  private constructor(octokit: ProbotOctokit) {
    this.api = new Api(octokit);
    this.request = request.defaults({
      baseUrl: octokit.request.endpoint.DEFAULTS.baseUrl,
      headers: { "user-agent": "backporter" },
    });
    this.#tokens = new LRUCache({
      max: 10_000,
      ttl: TOKEN_LIFETIME_MS,
      ignoreFetchAbort: true,
      fetchMethod: async (installation_id) => {
        const route = "POST /app/installations/{installation_id}/access_tokens";
        return (await this.api.write(route, { installation_id }, tokenAnswer)).token;
      },
    });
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

  /** Callers at the same time share one request. */
  token(installation: number): Promise<string> {
    return this.#tokens.forceFetch(installation);
  }

  /** Leaves a newer token alone, so that many refusals of the old one cause one renewal. */
  discardToken(installation: number, token: string): void {
    if (this.#tokens.peek(installation) === token) this.#tokens.delete(installation);
  }
}
