import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Octokit } from "@octokit/rest";
import { Api } from "../../src/github/api.js";
import { ObjectCache } from "../../src/github/object-cache.js";
import { type Overview, readOverview } from "../../src/standalone/overview.js";
import { type Repository, Sandbox } from "../../src/tools/sandbox/index.js";
import { ActionHost } from "./action-host.js";
import type { Host } from "./host.js";
import { ServerHost } from "./server-host.js";

export const HOSTS = ["server", "action"] as const;

/** A sandbox, and the real bot in the same process. */
export class Stage {
  readonly sandbox: Sandbox;
  readonly host: Host;
  readonly #folder: string;

  static async open(kind: (typeof HOSTS)[number] = "server"): Promise<Stage> {
    const folder = await mkdtemp(join(tmpdir(), "backporter-lives-"));
    const sandbox = await Sandbox.start({ parentFolder: folder });
    const host =
      kind === "action" ? new ActionHost(sandbox, folder) : await ServerHost.open(sandbox, folder);
    return new Stage(sandbox, host, folder);
  }

  private constructor(sandbox: Sandbox, host: Host, folder: string) {
    this.sandbox = sandbox;
    this.host = host;
    this.#folder = folder;
  }

  /** What `status --check` reads, with a maintainer's token. */
  status({ owner, name }: Repository): Promise<Overview> {
    const { sandbox } = this;
    const log = { debug() {}, info() {}, warn() {}, error() {} };
    const octokit = new Octokit({
      auth: sandbox.userToken("maintainer"),
      baseUrl: sandbox.apiUrl,
      log,
    });
    return readOverview(
      { api: new Api(octokit), cache: new ObjectCache() },
      {
        repository: { owner, repo: name },
        branch: undefined,
        app: undefined,
        since: Number.NEGATIVE_INFINITY,
        adviceSince: Number.NEGATIVE_INFINITY,
      },
    );
  }

  async close(): Promise<void> {
    await this.host.close();
    await this.sandbox.close();
    await rm(this.#folder, { recursive: true, force: true });
  }
}
