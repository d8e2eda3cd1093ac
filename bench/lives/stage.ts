import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Octokit } from "@octokit/rest";
import { pino } from "pino";
import { parseEnvironment, type Server, startServer } from "../../src/app/index.js";
import { Api } from "../../src/github/api.js";
import { ObjectCache } from "../../src/github/object-cache.js";
import { type Overview, readOverview } from "../../src/standalone/overview.js";
import { settled } from "../../src/tools/demo/observe.js";
import { type Repository, Sandbox } from "../../src/tools/sandbox/index.js";
import { NO_WRITE_BUDGET } from "../support/rig.js";

/** A pass that keeps failing, or passes that keep each other going, would never let a life end. */
const MOST_PASSES_AT_ONCE = 300;
const POLL_MS = 40;

/** A sandbox, and the real bot in the same process, which can be stopped and started. */
export class Stage {
  readonly sandbox: Sandbox;
  passes = 0;
  /** The pull request of each pass that ran to its end, for whoever empties this to read. */
  readonly done: { repository?: string; pull?: number }[] = [];
  /** The errors of the bot's that are not GitHub's doing. */
  readonly crashes: string[] = [];
  readonly #folder: string;
  #server: Server | undefined;
  #onPassEnded = (): void => {};

  static async open(): Promise<Stage> {
    const folder = await mkdtemp(join(tmpdir(), "backporter-lives-"));
    const stage = new Stage(await Sandbox.start({ parentFolder: folder }), folder);
    await stage.start();
    return stage;
  }

  private constructor(sandbox: Sandbox, folder: string) {
    this.sandbox = sandbox;
    this.#folder = folder;
    sandbox.webhooks.target = () => this.#server?.webhookUrl ?? "";
  }

  async start(): Promise<void> {
    const settings = parseEnvironment({
      ...this.sandbox.botEnvironment(),
      ...{ PORT: "0", DATA_DIR: join(this.#folder, "data"), ...NO_WRITE_BUDGET },
    });
    const log = pino({}, { write: (line) => this.#note(JSON.parse(line)) });
    this.#server = await startServer(settings, {
      log,
      retry: { firstPauseMs: 2, longestPauseMs: 10 },
    });
    await this.sandbox.webhooks.settled();
    await this.#server.recover();
  }

  async stop(): Promise<void> {
    const server = this.#server;
    this.#server = undefined;
    await server?.stop();
  }

  /** Until the bot has nothing left to do. */
  settle(): Promise<void> {
    const limit = this.passes + MOST_PASSES_AT_ONCE;
    return settled(this.sandbox, async () => {
      for (;;) {
        const { waiting = 0, running = 0, postponed = 0 } = (await this.#server?.depth()) ?? {};
        if (waiting + running + postponed === 0) return;
        if (this.passes > limit) throw new Error("The passes do not end");
        await new Promise<void>((resolve) => {
          this.#onPassEnded = resolve;
          setTimeout(resolve, POLL_MS);
        });
        // A job leaves the queue just after its line in the log.
        await sleep(1);
      }
    });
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
      },
    );
  }

  async close(): Promise<void> {
    await this.stop();
    await this.sandbox.close();
    await rm(this.#folder, { recursive: true, force: true });
  }

  #note({ msg, stack, ...job }: { msg: string; stack?: string } & Stage["done"][number]): void {
    if (msg === "Job done") this.done.push(job);
    if (/^Job (done|put off)/.test(msg)) {
      this.passes += 1;
      this.#onPassEnded();
    }
    if (stack && !stack.startsWith("TransientError")) this.crashes.push(stack);
  }
}
