import type { Pull } from "../../src/tools/sandbox/index.js";
import { generateHistory } from "../support/generate.js";
import { type History, TARGET } from "../support/histories.js";
import { inTime, type Rig } from "../support/rig.js";
import { checkTree, commented } from "./timing.js";

const PULLS_A_REPOSITORY = 25;

/** Every commit changes three files of its own, and each needs a real merge. */
export function generateLoad(): Promise<History> {
  return generateHistory({ files: 2000, commits: PULLS_A_REPOSITORY, filesPerCommit: 3 });
}

/** Merged pull requests in new repositories, each with the tree that its backport must have. */
export async function stageLoad(
  rig: Rig,
  { path, cases }: History,
  count: number,
): Promise<Map<Pull, string | undefined>> {
  const sources = new Map<Pull, string | undefined>();
  while (sources.size < count) {
    const repo = await rig.newRepository(path);
    for (const { source, onto, tree } of cases.slice(0, count - sources.size)) {
      await repo.setBranch(repo.defaultBranch, source);
      await repo.setBranch(TARGET, onto);
      sources.set(await repo.recordMergedPull({ mergeCommit: source }), tree);
    }
  }
  return sources;
}

/** Labels them all at once, and gives the milliseconds until the last has its comment. */
export async function backportAll(
  rig: Rig,
  sources: Map<Pull, string | undefined>,
): Promise<number> {
  const done = commented(rig.sandbox, sources.size);
  const start = performance.now();
  for (const source of sources.keys()) source.label(`backport ${TARGET}`);
  await inTime(done, rig.bots);
  const ms = performance.now() - start;

  await rig.settled();
  rig.takeRequests();
  for (const [{ repo, number }, tree] of sources) {
    const backport = repo.openPullBetween(`backport-${number}-to-${TARGET}`, TARGET);
    if (!backport) throw new Error(`${repo.fullName}#${number} got no backport`);
    await checkTree(backport, tree);
  }
  return ms;
}
