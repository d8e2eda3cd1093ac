import { setTimeout as sleep } from "node:timers/promises";
import { type BotProcess, startBotProcess } from "../../test/support/bot-process.js";
import { isBusy, type Rig } from "../support/rig.js";
import { scratchFolder } from "../support/scratch.js";
import { Random } from "./random.js";

export const DOWN_MS = 1000;
/** A kill waits this long for a write to interrupt. */
const AIM_MS = 5000;

/** The rig's processes, behind a balancer that goes on sending to the dead. */
export class Fleet {
  kills = 0;
  readonly #rig: Rig;
  readonly #launch: () => Promise<BotProcess>;
  readonly #random: Random;
  readonly #killed = new Set<BotProcess>();
  readonly #endings: string[] = [];
  #onWrite: (() => void) | undefined;

  constructor(rig: Rig, script: string, settings: Record<string, string>, seed: number) {
    const { sandbox, bots } = rig;
    const env = { ...sandbox.botEnvironment(), NODE_ENV: "production", ...settings };
    this.#rig = rig;
    this.#launch = () => startBotProcess({ script, env, cwd: scratchFolder("bot") });
    this.#random = new Random(seed, "kills");
    for (const bot of bots) this.#watch(bot);

    let turn = 0;
    sandbox.webhooks.target = () => {
      const bot = bots[turn++ % bots.length];
      // With no address the delivery fails, and a port that is free again gets nothing.
      return bot && !this.#killed.has(bot) ? bot.webhookUrl : "";
    };
    sandbox.requests.observe(({ request }) => {
      if (request.kind === "write") this.#onWrite?.();
    });
  }

  /** Kills one process just as GitHub answers a write, and starts another in its place. */
  async crashOne(): Promise<void> {
    const { bots } = this.#rig;
    await new Promise<void>((resolve) => {
      this.#onWrite = resolve;
      setTimeout(resolve, AIM_MS).unref();
    });
    const index = this.#random.below(bots.length);
    const victim = bots[index];
    if (!victim) throw new Error("There is no process to kill");
    this.#killed.add(victim);
    await victim.kill();
    this.kills += 1;
    await sleep(DOWN_MS);
    bots[index] = this.#watch(await this.#launch());
  }

  /** Throws if a process has ended by itself. */
  check(): void {
    if (this.#endings.length > 0) throw new Error(`The bot crashed:\n${this.#endings.join("\n")}`);
  }

  /** Replicas share their queue, so any one speaks for all. */
  async isIdle(): Promise<boolean> {
    return !(await isBusy(this.#rig.bots));
  }

  /** What every process has logged, the dead ones too. */
  log(): string {
    const all = new Set([...this.#killed, ...this.#rig.bots]);
    return [...all].map(({ output }) => output.stdout + output.stderr).join("");
  }

  #watch(bot: BotProcess): BotProcess {
    void bot.exited.then(({ stdout, stderr }) => {
      if (!this.#killed.has(bot)) this.#endings.push(stdout.slice(-1000) + stderr);
    });
    return bot;
  }
}
