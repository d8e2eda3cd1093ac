import { CONFIG_PATHS } from "../../config/locations.js";
import type { Pull, Repository } from "../sandbox/index.js";
import { isoSeconds } from "../sandbox/model/world.js";
import { readGitLines } from "./git.js";

/** Each commit's parents. */
export type Graph = Map<string, string[]>;

interface Landing {
  number: number;
  base: string;
  mergeCommit: string;
  /** What a merge commit brought in, oldest first. */
  merged: string[];
}

/** Commits older than these belong to no pull request. */
const MAX_COMMITS = 200_000;

export async function readGraph(path: string, tips: string[]): Promise<Graph> {
  const args = ["rev-list", "--parents", `--max-count=${MAX_COMMITS}`, ...new Set(tips), "--"];
  const lines = await readGitLines(path, args);
  return new Map(lines.map((line) => [line.slice(0, 40), line.split(" ").slice(1)]));
}

/**
 * Shows plain git history as GitHub would: each first-parent commit of the default branch and the
 * targets is one merged pull request, which holds what a merge commit brought in. Returns the one
 * for the default branch's tip, which has the highest number. The rest appear when asked for.
 */
export function presentHistory(repo: Repository, graph: Graph, targets: string[]): Promise<Pull> {
  const landings = new Map<string, Landing>();
  let number = 0;
  for (const base of [repo.defaultBranch, ...targets]) {
    for (const mergeCommit of firstParentLine(graph, repo.oidOf(base), landings)) {
      const landing: Landing = { number: ++number, base, mergeCommit, merged: [] };
      landings.set(mergeCommit, landing);
      claimMerged(graph, landing, landings);
    }
  }

  const recorded = new Map<Landing, Promise<Pull>>();
  repo.associations.fallback = async (commit) => {
    const landing = landings.get(commit);
    // A shallow clone has no parent to compare its oldest commits with.
    if (!landing || graph.get(landing.mergeCommit)?.length === 0) return undefined;
    if (!recorded.has(landing)) recorded.set(landing, record(repo, landing));
    await recorded.get(landing);
    return undefined;
  };

  const source = landings.get(repo.oidOf(repo.defaultBranch));
  if (!source) throw new Error(`The history lacks the tip of ${repo.defaultBranch}`);
  return record(repo, { ...source, number: number + 1 });
}

/** A project's own configuration could ask for other labels, or name branches that are not here. */
export async function dropConfiguration(repo: Repository): Promise<void> {
  for (const path of CONFIG_PATHS) {
    if (await repo.readFile(repo.defaultBranch, path))
      await repo.commit({ files: { [path]: null } });
  }
}

/** Oldest first, back to the first commit that has its pull request already. */
function firstParentLine(graph: Graph, tip: string, taken: Map<string, Landing>): string[] {
  const line: string[] = [];
  for (let id = tip; graph.has(id) && !taken.has(id); id = graph.get(id)?.[0] ?? "") line.push(id);
  return line.reverse();
}

/** Depth first, so that parents come before their children and the merged head comes last. */
function claimMerged(graph: Graph, landing: Landing, taken: Map<string, Landing>): void {
  const isFree = (id: string): boolean => !taken.has(id) && Boolean(graph.get(id)?.length);
  const path = graph.get(landing.mergeCommit)?.slice(1) ?? [];
  for (let id = path.at(-1); id; id = path.at(-1)) {
    const parent = isFree(id) && graph.get(id)?.find(isFree);
    if (parent) {
      path.push(parent);
      continue;
    }
    if (isFree(id)) {
      taken.set(id, landing);
      landing.merged.push(id);
    }
    path.pop();
  }
}

async function record(repo: Repository, { merged, ...landing }: Landing): Promise<Pull> {
  const { committer } = await repo.objects.commit(landing.mergeCommit);
  const own = merged.length > 0 ? { commits: merged, landed: merged } : {};
  const pull = await repo.recordMergedPull({ ...landing, ...own });
  pull.mergedAt = isoSeconds(committer.seconds * 1000);
  pull.closedAt = pull.mergedAt;
  return pull;
}
