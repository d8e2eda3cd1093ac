import { type Account, sameName } from "../model/accounts.js";
import { type Caller, canSee } from "../model/caller.js";
import { Refusal } from "../model/refusal.js";
import type { Pull, Repository } from "../model/repository.js";
import type { World } from "../model/world.js";

/** A GraphQL object. A field that is a function is called with its arguments and the Context. */
export type GraphNode = Record<string, unknown>;

export interface Context {
  world: World;
  caller: Caller;
  /** These let the types reach each other, though their modules cannot. */
  repository(repo: Repository): GraphNode;
  pull(pull: Pull): GraphNode;
}

export interface PageArguments {
  first?: number | null;
  last?: number | null;
  after?: string | null;
  before?: string | null;
}

export function cursorAt(index: number): string {
  return Buffer.from(`cursor:${index}`).toString("base64");
}

export function indexOfCursor(cursor: string): number {
  const index = /^cursor:(\d+)$/.exec(Buffer.from(cursor, "base64").toString())?.[1];
  if (index) return Number(index);
  throw new Refusal(400, `\`${cursor}\` does not appear to be a valid cursor.`);
}

export function pageInfo(start: number, end: number, hasNextPage: boolean): GraphNode {
  return {
    hasNextPage,
    hasPreviousPage: start > 0,
    startCursor: end > start ? cursorAt(start) : null,
    endCursor: end > start ? cursorAt(end - 1) : null,
  };
}

export function connection<T>(
  items: readonly T[],
  { first, last, after, before }: PageArguments,
  toNode: (item: T) => unknown,
): GraphNode {
  let start = after ? indexOfCursor(after) + 1 : 0;
  let end = Math.min(items.length, before ? indexOfCursor(before) : items.length);
  if (first) end = Math.min(end, start + first);
  if (last) start = Math.max(start, end - last);
  return {
    totalCount: items.length,
    nodes: () => items.slice(start, end).map((item) => toNode(item)),
    pageInfo: () => pageInfo(start, end, end < items.length),
  };
}

/** Null for a deleted account. Unlike REST, GraphQL leaves `[bot]` off a bot's login. */
export function actorNode({ world }: Context, login: string | null): GraphNode | null {
  const account = login === null ? undefined : world.accounts.get(login);
  return !account || account.deleted ? null : accountNode(world, account);
}

export function accountNode(world: World, { id, login, type, name, email }: Account): GraphNode {
  return {
    __typename: type,
    id: `U_${id}`,
    databaseId: id,
    login: login.replace(/^(.*)\[bot\]$/, world.faults.botLoginsPrefixed ? "app/$1" : "$1"),
    name,
    email,
    url: `${world.url}/${encodeURIComponent(login)}`,
    repository: (args: RepositoryArguments, context: Context) =>
      findRepository({ ...args, owner: login }, context),
  };
}

interface RepositoryArguments {
  owner: string;
  name: string;
  followRenames: boolean;
}

export function findRepository(args: RepositoryArguments, context: Context): GraphNode {
  const { owner, name, followRenames } = args;
  const repo = context.world.findRepository(owner, name);
  const isFound =
    repo && canSee(context.caller, repo) && (followRenames || sameName(repo.name, name));
  if (isFound && !repo.isHiddenFrom(context)) return context.repository(repo);
  throw new Refusal(404, `Could not resolve to a Repository with the name '${owner}/${name}'.`);
}
