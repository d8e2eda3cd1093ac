import type { Pull, WebhookEvent } from "../../src/tools/sandbox/index.js";
import { stageLoad } from "../speed/load.js";
import { type History, TARGET } from "../support/histories.js";
import type { Rig } from "../support/rig.js";

export interface Staged {
  /** Each names a pull request of its own, so no two share a job. */
  events: WebhookEvent[];
  /** Those pull requests. */
  pulls: Pull[];
  /** Those that ask for a backport, with the tree that git makes. */
  sources: Map<Pull, string | undefined>;
}

export const BACKPORT_EVERY = 20;
const PULLS_A_REPOSITORY = 500;
const DESCRIPTION = "This sentence is one of many that describe the change.\n".repeat(40);

/** Labels `count` pull requests, and keeps their webhooks back. */
export async function stageWebhooks(rig: Rig, history: History, count: number): Promise<Staged> {
  const { webhooks } = rig.sandbox;
  const { target } = webhooks;
  webhooks.target = undefined;
  const sources = await stageLoad(rig, history, Math.ceil(count / BACKPORT_EVERY));
  const others = await openPulls(rig, history, count - sources.size);
  const pulls = [...sources.keys(), ...others];

  const events: WebhookEvent[] = [];
  let isStaging = true;
  webhooks.observe((event) => isStaging && events.push(event));
  for (const source of sources.keys()) {
    source.label(`backport ${TARGET}`);
    for (const other of others.splice(0, BACKPORT_EVERY - 1)) other.label("bug");
  }
  isStaging = false;
  webhooks.target = target;
  return { events, pulls, sources };
}

async function openPulls(rig: Rig, { path }: History, count: number): Promise<Pull[]> {
  const pulls: Pull[] = [];
  while (pulls.length < count) {
    const repo = await rig.newRepository(path);
    await repo.commit({ files: { "app.txt": "Start\n" } });
    const end = Math.min(count, pulls.length + PULLS_A_REPOSITORY);
    while (pulls.length < end) {
      // Each needs a commit of its own, since a pass also reads the pull requests that share one.
      const files = { "app.txt": `Change ${pulls.length}\n` };
      pulls.push(await repo.openPull({ files, fromFork: true, body: DESCRIPTION }));
    }
  }
  return pulls;
}
