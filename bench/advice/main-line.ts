import { readGit } from "../../src/tools/demo/git.js";
import { type Graph, readGraph } from "../../src/tools/demo/history.js";
import { type Entry, readLog } from "../support/branch-log.js";

/** One commit of the default branch's first-parent line, which stands for a pull request. */
export interface Landing {
  id: string;
  seconds: number;
  /** Counted from the oldest. */
  position: number;
  /** Where its subject has one. */
  number: number | undefined;
  /** The commit itself, or what it merged, oldest first. */
  commits: Change[];
}

export interface Change extends Entry {
  message: string;
  landing: Landing;
}

export interface MainLine {
  graph: Graph;
  landings: Landing[];
  /** Without merge commits. */
  changes: Map<string, Change>;
}

const PULL_NUMBER = /^Merge pull request #(\d+)|\(#(\d+)\)$/;

export async function readMainLine(path: string, tip: string): Promise<MainLine> {
  const graph = await readGraph(path, [tip]);
  const entries = await readLog(path, [tip]);
  const messages = await readMessages(path, tip);

  const line: Entry[] = [];
  for (let entry = entries.get(tip); entry; entry = entries.get(graph.get(entry.id)?.[0] ?? "")) {
    line.push(entry);
  }
  const taken = new Set<string>();
  const landings = line.reverse().map(({ id, seconds, subject }, position) => {
    const [, merged, squashed] = PULL_NUMBER.exec(subject) ?? [];
    const number = Number(merged ?? squashed) || undefined;
    const landing: Landing = { id, seconds, position, number, commits: [] };
    for (const commit of takeAncestors(graph, id, taken)) {
      const entry = entries.get(commit);
      if (entry && entry.parents < 2) {
        landing.commits.push({ ...entry, message: messages.get(commit) ?? "", landing });
      }
    }
    return landing;
  });
  const changes = landings.flatMap(({ commits }) => commits);
  return { graph, landings, changes: new Map(changes.map((change) => [change.id, change])) };
}

async function readMessages(path: string, tip: string): Promise<Map<string, string>> {
  const log = await readGit(path, ["rev-list", "--no-commit-header", "--format=%H%B%x00", tip]);
  const texts = log.split("\0").map((text) => text.trimStart());
  return new Map(texts.map((text) => [text.slice(0, 40), text.slice(40)]));
}

/** The commit and those of its ancestors that no earlier landing brought, oldest first. */
function takeAncestors(graph: Graph, id: string, taken: Set<string>): string[] {
  const found = [id];
  taken.add(id);
  for (const commit of found) {
    for (const parent of graph.get(commit) ?? []) {
      if (!taken.has(parent)) found.push(parent);
      taken.add(parent);
    }
  }
  return found.reverse();
}
