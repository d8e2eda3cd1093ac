import { dropConfiguration } from "../../src/tools/demo/history.js";
import type { Pull, Sandbox } from "../../src/tools/sandbox/index.js";
import { stageSource, TARGET } from "../support/histories.js";
import { type Cost, costOf, opensPull, untilOpen } from "../support/requests.js";
import { inTime, type Rig } from "../support/rig.js";
import type { Sample } from "./row.js";

export interface Timing extends Cost {
  /** From sending the webhook to the answer that opens the last pull request. */
  ms: number;
  /** What the sandbox itself took, beyond the added latency, summed over the requests. */
  sandboxMs: number;
}

/** Resolves once the server has written a comment on each of so many pull requests. */
export function commented({ requests }: Sandbox, count: number): Promise<void> {
  return new Promise((resolve) => {
    let left = count;
    requests.observe(function watch({ request }) {
      if (request.method !== "POST" || !request.route?.endsWith("/comments") || --left > 0) return;
      requests.observers.splice(requests.observers.indexOf(watch), 1);
      resolve();
    });
  });
}

/**
 * Labels a merged pull request for each target, and checks the trees that come of it.
 * Undefined unless every backport opened.
 */
export async function timeBackport(
  rig: Rig,
  source: Pull,
  trees: Record<string, string | undefined>,
  ask = (): unknown => Object.keys(trees).map((target) => source.label(`backport ${target}`)),
): Promise<Timing | undefined> {
  const { sandbox } = rig;
  rig.takeRequests();
  const done = commented(sandbox, 1);
  const start = performance.timeOrigin + performance.now();
  ask();
  // Asking the server whether it is idle would take its time, so that waits for the comment.
  await inTime(done, rig.bots);
  await rig.settled();

  const requests = untilOpen(rig.takeRequests());
  if (requests.filter(opensPull).length < Object.keys(trees).length) return undefined;
  for (const pull of source.repo.pulls.filter(({ state }) => state === "open")) {
    await checkTree(pull, trees[pull.base]);
  }
  const waits = requests.map((each) => (each.end ?? each.start) - each.start - sandbox.latencyMs);
  return {
    ...costOf(requests),
    ms: (requests.at(-1)?.end ?? Number.NaN) - start,
    sandboxMs: waits.reduce((sum, wait) => sum + Math.max(wait, 0), 0),
  };
}

export async function timeSample(rig: Rig, sample: Sample): Promise<Timing | undefined> {
  const source = await stageSource(rig, sample.history, sample.source, { [TARGET]: sample.onto });
  return timeBackport(rig, source, { [TARGET]: sample.tree });
}

/** The label comes first and gets its preview. The time runs from the merge's webhook. */
export async function timePreviewed(rig: Rig, sample: Sample): Promise<Timing | undefined> {
  const { webhooks } = rig.sandbox;
  const repo = await rig.newRepository(sample.history.path);
  const {
    parents: [parent = ""],
    message,
  } = await repo.objects.commit(sample.source);
  await repo.setBranch(repo.defaultBranch, parent);
  await repo.setBranch(TARGET, sample.onto);
  await dropConfiguration(repo);
  const title = message.split("\n", 1)[0]?.slice(0, 200);
  const source = await repo.openPull({
    headSha: sample.source,
    title,
    labels: [`backport ${TARGET}`],
  });
  await rig.settled();
  webhooks.hold();
  await source.merge({ method: "squash" });
  await webhooks.settled();
  return timeBackport(rig, source, { [TARGET]: sample.tree }, () =>
    webhooks.release(undefined, { atOnce: true }),
  );
}

/** A server has been running for a while when a webhook comes, so its code is loaded. */
export async function warmUp(rig: Rig, samples: Sample[]): Promise<void> {
  const { latencyMs } = rig.sandbox;
  rig.sandbox.latencyMs = 0;
  for (const sample of samples.slice(-3)) await timeSample(rig, sample);
  rig.sandbox.latencyMs = latencyMs;
}

/** Speed counts for nothing with a wrong result. */
export async function checkTree(
  { repo, headSha, title }: Pull,
  wanted: string | undefined,
): Promise<void> {
  const { tree } = await repo.objects.commit(headSha);
  if (tree !== wanted) throw new Error(`"${title}" has the tree ${tree}; git gives ${wanted}`);
}

export function opened(timing: Timing | undefined): Timing {
  if (!timing) throw new Error("The bot opened no backport where git's pick is clean");
  return timing;
}
