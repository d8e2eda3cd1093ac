import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { runStep } from "../../src/action/step.js";
import { asWorkflowEvent, type Sandbox } from "../../src/tools/sandbox/index.js";
import type { Host } from "./host.js";

const HOUR_MS = 3_600_000;
/** It takes `issues` to create the status labels. */
const PERMISSIONS = {
  contents: "write",
  pull_requests: "write",
  checks: "write",
  issues: "write",
} as const;

/** Runs of a workflow in one concurrency group, with its own token. Nothing is kept between them. */
export class ActionHost implements Host {
  /** After an hour nothing is recent, so a run must find what waits by its watches. */
  readonly pausesMs = [0, 1000, HOUR_MS, HOUR_MS] as const;
  readonly crashes: string[] = [];
  count = 0;
  readonly #sandbox: Sandbox;
  readonly #eventFile: string;
  readonly #pending: { name: string; payload: string }[] = [];

  constructor(sandbox: Sandbox, folder: string) {
    this.#sandbox = sandbox;
    this.#eventFile = join(folder, "event.json");
    sandbox.webhooks.observe((event) =>
      this.#pending.push(...[asWorkflowEvent(event) ?? []].flat()),
    );
  }

  /** The group drops every run but the newest. */
  async settle(): Promise<void> {
    await this.#sandbox.webhooks.settled();
    const event = this.#pending.splice(0).at(-1);
    if (!event) return;
    await writeFile(this.#eventFile, event.payload);
    const variables = {
      GITHUB_EVENT_NAME: event.name,
      GITHUB_EVENT_PATH: this.#eventFile,
      GITHUB_API_URL: this.#sandbox.apiUrl,
      GITHUB_TOKEN: this.#sandbox.workflowToken("team", PERMISSIONS),
    };
    const lines: string[] = [];
    const exitCode = await runStep(variables, {
      tell: (line) => lines.push(line),
      firstPauseMs: 2,
    });
    if (exitCode !== 0) this.crashes.push(lines.join("\n"));
    this.count += 1;
  }

  async fallBehind(): Promise<string> {
    return "(runs are dropped)";
  }

  async catchUp(): Promise<void> {}

  takePasses(): undefined {}

  async close(): Promise<void> {}
}
