import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { pino } from "pino";
import { type Server, startServer } from "../../src/app/server.js";
import { parseEnvironment } from "../../src/config/environment.js";
import { settled } from "../../src/tools/demo/observe.js";
import type { Sandbox } from "../../src/tools/sandbox/index.js";
import type { Random } from "../chaos/random.js";
import { shuffled } from "../support/figures.js";
import { NO_WRITE_BUDGET } from "../support/rig.js";
import type { Host } from "./host.js";

/** A pass that keeps failing, or passes that keep each other going, would never let a life end. */
const MOST_PASSES_AT_ONCE = 300;
const POLL_MS = 40;

type Done = { repository?: string; pull?: number };

/** The real server in this process, which can be stopped and started. */
export class ServerHost implements Host {
  readonly pausesMs = [0, 1000] as const;
  readonly crashes: string[] = [];
  count = 0;
  readonly #sandbox: Sandbox;
  readonly #folder: string;
  readonly #done: Done[] = [];
  #server: Server | undefined;
  #onPassEnded = (): void => {};

  static async open(sandbox: Sandbox, folder: string): Promise<ServerHost> {
    const host = new ServerHost(sandbox, folder);
    await host.#start();
    return host;
  }

  private constructor(sandbox: Sandbox, folder: string) {
    this.#sandbox = sandbox;
    this.#folder = folder;
    sandbox.webhooks.target = () => this.#server?.webhookUrl ?? "";
  }

  settle(): Promise<void> {
    const limit = this.count + MOST_PASSES_AT_ONCE;
    return settled(this.#sandbox, async () => {
      for (;;) {
        const { waiting = 0, running = 0, postponed = 0 } = (await this.#server?.depth()) ?? {};
        if (waiting + running + postponed === 0) return;
        if (this.count > limit) throw new Error("The passes do not end");
        await new Promise<void>((resolve) => {
          this.#onPassEnded = resolve;
          setTimeout(resolve, POLL_MS);
        });
        // A job leaves the queue just after its line in the log.
        await sleep(1);
      }
    });
  }

  async fallBehind(isDown: boolean): Promise<string> {
    if (isDown) await this.close();
    else this.#sandbox.webhooks.hold();
    return isDown ? "(the bot stops)" : "(webhooks are held)";
  }

  catchUp(isDown: boolean, random: Random): Promise<void> {
    if (isDown) return this.#start();
    return this.#sandbox.webhooks.release((held) =>
      shuffled(held, random.below(1000), (one) => String(held.indexOf(one))),
    );
  }

  /** A retry is no new pass, and the recovery of webhooks can still stir an earlier life. */
  takePasses(repository: string): number[] {
    return this.#done.splice(0).flatMap((job) => (job.repository === repository && job.pull) || []);
  }

  async close(): Promise<void> {
    const server = this.#server;
    this.#server = undefined;
    await server?.stop();
  }

  async #start(): Promise<void> {
    const settings = parseEnvironment({
      ...this.#sandbox.botEnvironment(),
      ...{ PORT: "0", DATA_DIR: join(this.#folder, "data"), ...NO_WRITE_BUDGET },
    });
    const log = pino({}, { write: (line) => this.#note(JSON.parse(line)) });
    this.#server = await startServer(settings, {
      log,
      retry: { firstPauseMs: 2, longestPauseMs: 10 },
    });
    await this.#sandbox.webhooks.settled();
    await this.#server.recover();
  }

  #note({ msg, stack, ...job }: { msg: string; stack?: string } & Done): void {
    if (msg === "Job done") this.#done.push(job);
    if (/^Job (done|put off)/.test(msg)) {
      this.count += 1;
      this.#onPassEnded();
    }
    if (stack && !stack.startsWith("TransientError")) this.crashes.push(stack);
  }
}
