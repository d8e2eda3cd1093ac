import { localDate, type Person } from "../git/commit.js";
import { blame, walkHistory } from "../git/history.js";
import { gitLines } from "../git/run.js";
import { toRaw, typeOfMode } from "../git/tree.js";
import { authorizeRead, NEEDS } from "../model/caller.js";
import { Refusal } from "../model/refusal.js";
import type { Repository } from "../model/repository.js";
import { isoSeconds } from "../model/world.js";
import { entryNode, treeNode } from "./objects.js";
import {
  type Context,
  connection,
  type GraphNode,
  indexOfCursor,
  type PageArguments,
  pageInfo,
} from "./support.js";

interface HistoryArguments extends PageArguments {
  path?: string | null;
  since?: string | null;
}

const MAX_HEADLINE = 72;

export async function commitNode(repo: Repository, oid: string): Promise<GraphNode> {
  // A shallow repository names parents that it lacks, whose ids can still be asked for.
  const commit = await repo.objects.commit(oid).catch(() => undefined);
  if (!commit) return { __typename: "Commit", oid };
  return {
    __typename: "Commit",
    oid,
    message: commit.message.trimEnd(),
    messageHeadline: () => headline(commit.message),
    committedDate: () => isoSeconds(commit.committer.seconds * 1000),
    authoredDate: () => isoSeconds(commit.author.seconds * 1000),
    author: () => personNode(commit.author),
    committer: () => personNode(commit.committer),
    signature: commit.signature
      ? {
          __typename: commit.signature.includes("BEGIN SSH") ? "SshSignature" : "GpgSignature",
          signature: commit.signature,
        }
      : null,
    tree: () => treeNode(repo, commit.tree),
    parents: (page: PageArguments) =>
      connection(commit.parents, page, (parent) => commitNode(repo, parent)),
    history: (args: HistoryArguments) => history(repo, oid, args),
    file: ({ path }: { path: string }) => file(repo, commit.tree, path),
    blame: async ({ path }: { path: string }) => {
      const item = await repo.objects.find(commit.tree, toRaw(path));
      const isFile = item && typeOfMode(item.mode) === "blob";
      const ranges = isFile ? await blame(repo.gitDir, oid, path) : [];
      return {
        ranges: ranges.map((range) => ({ ...range, commit: () => commitNode(repo, range.oid) })),
      };
    },
    associatedPullRequests: async (page: PageArguments, context: Context) => {
      authorizeRead(context.caller, repo, NEEDS.readPulls);
      return connection(await repo.associations.of(oid, context), page, context.pull);
    },
  };
}

function personNode(person: Person): GraphNode {
  return { name: person.name, email: person.email, date: localDate(person) };
}

function headline(message: string): string {
  const line = [...(message.split("\n", 1)[0] ?? "").trimEnd()];
  return line.length > MAX_HEADLINE
    ? `${line.slice(0, MAX_HEADLINE - 3).join("")}…`
    : line.join("");
}

async function file(repo: Repository, tree: string, path: string): Promise<GraphNode> {
  const raw = toRaw(path);
  const item = path && (await repo.objects.find(tree, raw));
  if (!item) throw new Refusal(404, `Could not resolve file for path '${path}'.`);
  if (typeOfMode(item.mode) === "blob") await repo.objects.measure(item);
  return entryNode(repo, { ...item, name: raw.slice(raw.lastIndexOf("/") + 1) });
}

async function history(repo: Repository, oid: string, args: HistoryArguments): Promise<GraphNode> {
  const { first, after, path, since } = args;
  const size = first ?? 0;
  const start = after ? indexOfCursor(after) + 1 : 0;
  const seconds = since ? Math.floor(Date.parse(since) / 1000) : 0;
  const list = async (most: number): Promise<string[]> => {
    if (since && repo.world.faults.brokenAssumptions.has("history-since")) return [];
    if (!path) return walkHistory(repo.objects, oid, { since: seconds, most });
    const bounds = [`--max-age=${seconds}`, `--max-count=${most}`];
    return gitLines(repo.gitDir, ["rev-list", ...bounds, oid, "--", path]);
  };
  const found = (await list(start + size + 1)).slice(start);
  const page = found.slice(0, size);
  return {
    nodes: () => page.map((each) => commitNode(repo, each)),
    pageInfo: pageInfo(start, start + page.length, found.length > size),
    totalCount: async () => (await list(2 ** 31 - 1)).length,
  };
}
