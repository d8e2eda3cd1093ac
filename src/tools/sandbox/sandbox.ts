import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { borrowObjects, createBareRepository } from "./git/bare.js";
import { Faults } from "./http/faults.js";
import type { RateLimitOptions } from "./http/rate-limits.js";
import { RequestLog } from "./http/request-log.js";
import { ApiServer } from "./http/server.js";
import { Tokens } from "./http/tokens.js";
import { apiUrl } from "./json/accounts.js";
import { type Account, sameName } from "./model/accounts.js";
import type { Permissions } from "./model/app.js";
import { type App, type AppOptions, createApp, type Installation } from "./model/app.js";
import { ACTIONS_APP } from "./model/caller.js";
import type { RepositoryOptions } from "./model/git-repository.js";
import { GITHUB_LIMITS, type Limits } from "./model/limits.js";
import type { ForeignPullSpec } from "./model/opening.js";
import { type Pull, Repository } from "./model/repository.js";
import { World } from "./model/world.js";
import { Webhooks } from "./webhooks.js";

export interface SandboxOptions {
  /** Added to every request. */
  latencyMs?: number;
  limits?: Partial<Limits>;
  rateLimits?: RateLimitOptions;
  app?: AppOptions;
  /** Leaves `merge_commit_sha` out of webhooks, as the newer API version does. */
  omitMergeCommitSha?: boolean;
  /** By default a free one. */
  port?: number;
  /** Where it makes its folder. By default the system's place for temporary files. */
  parentFolder?: string;
}

export type BotEnvironment = Record<
  "APP_ID" | "PRIVATE_KEY" | "WEBHOOK_SECRET" | "GHE_HOST" | "GHE_PROTOCOL",
  string
>;

const WORKFLOW_PERMISSIONS: Permissions = {
  contents: "write",
  pull_requests: "write",
  checks: "write",
};

/** A local GitHub over real git repositories, with one App. It listens on 127.0.0.1 only. */
export class Sandbox {
  readonly app: App;
  readonly limits: Limits;
  readonly webhooks: Webhooks;
  readonly faults: Faults;
  readonly requests = new RequestLog();
  readonly #world: World;
  readonly #tokens: Tokens;
  readonly #server: ApiServer;
  readonly #directory: string;

  static async start(options: SandboxOptions = {}): Promise<Sandbox> {
    const world = new World(await createApp(options.app), { ...GITHUB_LIMITS, ...options.limits });
    const directory = await mkdtemp(join(options.parentFolder ?? tmpdir(), "backporter-sandbox-"));
    const sandbox = new Sandbox(world, directory);
    sandbox.latencyMs = options.latencyMs ?? 0;
    sandbox.faults.rateLimits = options.rateLimits ?? {};
    sandbox.webhooks.omitMergeCommitSha = options.omitMergeCommitSha ?? false;
    try {
      world.url = await sandbox.#server.listen(options.port ?? 0);
    } catch (error) {
      await sandbox.close();
      throw error;
    }
    return sandbox;
  }

  private constructor(world: World, directory: string) {
    this.app = world.app;
    this.limits = world.limits;
    this.webhooks = new Webhooks(world);
    this.faults = new Faults(world);
    this.#world = world;
    this.#directory = directory;
    this.#tokens = new Tokens(world.app);
    const services = { world, tokens: this.#tokens, webhooks: this.webhooks };
    this.#server = new ApiServer(services, this.faults, this.requests);
  }

  get url(): string {
    return this.#world.url;
  }

  /** Octokit's `baseUrl`. */
  get apiUrl(): string {
    return apiUrl(this.#world);
  }

  get latencyMs(): number {
    return this.#server.latencyMs;
  }

  set latencyMs(milliseconds: number) {
    this.#server.latencyMs = milliseconds;
  }

  botEnvironment(): BotEnvironment {
    return {
      APP_ID: String(this.app.id),
      PRIVATE_KEY: this.app.privateKey,
      WEBHOOK_SECRET: this.app.webhookSecret,
      GHE_HOST: new URL(this.url).host,
      GHE_PROTOCOL: "http",
    };
  }

  /** An empty repository. The App is installed for its owner. */
  async createRepository(options: RepositoryOptions): Promise<Repository> {
    const existing = this.#world.findRepository(options.owner, options.name);
    if (existing && sameName(existing.name, options.name)) {
      throw new Error(`The sandbox already has ${existing.fullName}`);
    }
    const gitDir = join(this.#directory, `${this.#world.nextId()}.git`);
    const repo = new Repository(this.#world, gitDir, options);
    createBareRepository(gitDir, repo.defaultBranch);
    if (options.borrowObjectsFrom) await borrowObjects(gitDir, options.borrowObjectsFrom);
    this.#world.repositories.push(repo);
    return repo;
  }

  /** Makes commits of `repo` name a merged pull request of a public fork or upstream. */
  async recordForeignPull(repo: Repository, spec: ForeignPullSpec): Promise<Pull> {
    const { owner = "upstream", commits, mergeCommit = commits.at(-1), inPlace = false } = spec;
    if (!mergeCommit || sameName(owner, repo.owner)) {
      throw new Error("A foreign pull request needs a commit, and another owner");
    }
    const home = this.#world.findRepository(owner, repo.name) ?? (await this.#fork(repo, owner));
    const pull = await home.recordMergedPull({ ...spec, mergeCommit });
    repo.associations.addForeign(pull, commits, inPlace);
    return pull;
  }

  installation(owner: string): Installation {
    return this.#world.installationOf(owner);
  }

  /** To change an account's name, email or keys, or to mark it as deleted. */
  user(login: string): Account {
    return this.#world.accounts.get(login);
  }

  userToken(login: string): string {
    return this.#tokens.issue({ login: this.user(login).login });
  }

  /** What the App would get for that owner with its key. */
  installationToken(owner: string): string {
    const installation = this.installation(owner);
    const grant = { installation, permissions: { ...installation.permissions } };
    return this.#tokens.issue({ login: this.app.botLogin, grant });
  }

  /** A job's GITHUB_TOKEN, with the `permissions` of its workflow. None can change workflows. */
  workflowToken(owner: string, permissions: Permissions = WORKFLOW_PERMISSIONS): string {
    const grant = {
      installation: this.installation(owner),
      permissions: { ...permissions, workflows: undefined },
    };
    return this.#tokens.issue({ login: this.user(ACTIONS_APP.login).login, grant });
  }

  /** Ends every installation token, before the time that it was given. */
  expireTokens(): void {
    this.#tokens.expireInstallationTokens();
  }

  /** Moves the time of events, comments, commits and deliveries. Tokens keep to the real clock. */
  advanceClock(milliseconds: number): void {
    this.#world.clockOffsetMs += milliseconds;
  }

  async close(): Promise<void> {
    this.webhooks.close();
    await this.#server.close();
    for (const repo of this.#world.repositories) repo.objects.close();
    await rm(this.#directory, { recursive: true, force: true, maxRetries: 3 });
  }

  /** It shares the objects of `repo`, and does not bring the App to its owner. */
  async #fork({ name, defaultBranch, gitDir }: Repository, owner: string): Promise<Repository> {
    const { installations } = this.#world;
    const wasInstalled = installations.some((each) => sameName(each.owner, owner));
    const fork = await this.createRepository({
      owner,
      name,
      defaultBranch,
      borrowObjectsFrom: gitDir,
    });
    if (!wasInstalled) {
      fork.installation.remove();
      installations.splice(installations.indexOf(fork.installation), 1);
    }
    return fork;
  }
}
