import { rm } from "node:fs/promises";
import { Octokit } from "@octokit/rest";
import { stageSource, TARGET } from "../support/histories.js";
import { git } from "../support/judge.js";
import { costOf } from "../support/requests.js";
import type { Rig } from "../support/rig.js";
import { scratchFolder } from "../support/scratch.js";
import { serveGit } from "./git-host.js";
import type { Sample } from "./row.js";
import { checkTree } from "./timing.js";

export interface CloneTiming {
  ms: number;
  bytes: number;
}

const HEAD = "backport";

/**
 * What the backport Actions do, at their best: the runner is up and has its token, and one fetch
 * brings two commits of each side. Undefined where git fails, as when the copy lacks a file.
 */
export async function timeClone(rig: Rig, sample: Sample): Promise<CloneTiming | undefined> {
  const { sandbox } = rig;
  const { repo, title } = await stageSource(rig, sample.history, sample.source, {
    [TARGET]: sample.onto,
  });
  const octokit = new Octokit({
    auth: sandbox.installationToken(repo.owner),
    baseUrl: sandbox.apiUrl,
  });
  const host = await serveGit(repo.gitDir, sandbox.latencyMs);
  const clone = scratchFolder("clone");
  try {
    rig.takeRequests();
    const start = performance.now();
    const isPushed = await pickAndPush(clone, host.url, sample).then(
      () => true,
      () => false,
    );
    if (!isPushed) return undefined;
    await octokit.pulls.create({
      owner: repo.owner,
      repo: repo.name,
      base: TARGET,
      head: HEAD,
      title,
    });
    const ms = performance.now() - start;

    const pull = repo.openPullBetween(HEAD, TARGET);
    if (pull) await checkTree(pull, sample.tree);
    return { ms, bytes: host.bytes() + costOf(rig.takeRequests()).bytes };
  } finally {
    host.close();
    await rm(clone, { recursive: true, force: true });
  }
}

async function pickAndPush(clone: string, url: string, { source, onto }: Sample): Promise<void> {
  await git(clone, ["init", "--quiet"]);
  await git(clone, [
    "fetch",
    "--quiet",
    "--no-tags",
    "--no-auto-gc",
    "--depth=2",
    url,
    source,
    onto,
  ]);
  await git(clone, ["switch", "--quiet", "--create", HEAD, onto]);
  await git(clone, ["cherry-pick", "-x", source]);
  await git(clone, ["push", "--quiet", url, HEAD]);
}
