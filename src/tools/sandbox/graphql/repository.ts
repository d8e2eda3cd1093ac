import { sameName } from "../model/accounts.js";
import { authorize, NEEDS } from "../model/caller.js";
import { HEADS } from "../model/git-repository.js";
import { Refusal } from "../model/refusal.js";
import type { Pull, Repository } from "../model/repository.js";
import { readRef, resolveExpression } from "../model/revisions.js";
import { stateOf } from "./pull.js";
import { namedRef, objectNode, refNode } from "./ref.js";
import {
  actorNode,
  type Context,
  connection,
  type GraphNode,
  type PageArguments,
} from "./support.js";

interface Search extends PageArguments {
  query?: string | null;
}

interface PullFilter extends PageArguments {
  headRefName?: string | null;
  baseRefName?: string | null;
  states?: string[] | null;
  labels?: string[] | null;
  orderBy?: { field: string; direction: string } | null;
}

export function repositoryNode(context: Context, repo: Repository): GraphNode {
  const { caller } = context;
  return {
    __typename: "Repository",
    id: repo.nodeId,
    databaseId: repo.id,
    name: repo.name,
    nameWithOwner: repo.fullName,
    url: repo.url,
    isArchived: repo.settings.archived,
    hasIssuesEnabled: repo.settings.hasIssues,
    isPrivate: repo.settings.private,
    owner: () => actorNode(context, repo.owner),
    defaultBranchRef: () => namedRef(context, repo, HEADS + repo.defaultBranch),
    ref: ({ qualifiedName }: { qualifiedName: string }) => namedRef(context, repo, qualifiedName),
    refs: (args: Search & { refPrefix: string }) => {
      authorize(caller, repo, NEEDS.readContents);
      return listRefs(repo, args);
    },
    object: async ({ oid, expression }: { oid?: string; expression?: string }) => {
      authorize(caller, repo, NEEDS.readContents);
      return objectNode(repo, await resolveExpression(repo, oid ?? expression ?? ""));
    },
    pullRequest: ({ number }: { number: number }) => {
      const pull = repo.readPull(number, context);
      if (pull) return context.pull(pull);
      throw new Refusal(404, `Could not resolve to a PullRequest with the number of ${number}.`);
    },
    pullRequests: (filter: PullFilter) => {
      authorize(caller, repo, NEEDS.readPulls);
      return connection(filterPulls(context, repo, filter), filter, context.pull);
    },
    labels: (args: Search) => {
      const names = [...repo.labels.keys()].filter((name) => contains(name, args.query));
      return connection(names, args, (name) => ({ name }));
    },
  };
}

function listRefs(repo: Repository, args: Search & { refPrefix: string }): GraphNode {
  const { refPrefix, query } = args;
  if (!/^refs\/(.*\/)?$/.test(refPrefix)) {
    throw new Refusal(400, "`refPrefix` must start with `refs/` and end with a slash.");
  }
  const names = repo.refs
    .names(refPrefix)
    .filter((name) => contains(name.slice(refPrefix.length), query))
    .filter((name) => !repo.hiddenRefs.get(name) || readRef(repo, name));
  return connection(names, args, (name) => refNode(repo, name, refPrefix));
}

/** Of several labels, any one is enough. */
function filterPulls(context: Context, repo: Repository, filter: PullFilter): Pull[] {
  const { headRefName, baseRefName, states, labels, orderBy } = filter;
  const pulls = repo.staleReads.filter(
    repo.pulls,
    context,
    (pull) =>
      (headRefName ?? pull.head) === pull.head &&
      (baseRefName ?? pull.base) === pull.base &&
      (!states || states.includes(stateOf(pull))) &&
      (!labels || labels.some((name) => pull.labels.some((each) => sameName(each, name)))),
  );
  if (orderBy?.field === "UPDATED_AT") {
    pulls.sort((a, b) => Date.parse(a.updatedAt) - Date.parse(b.updatedAt));
  }
  return orderBy?.direction === "DESC" ? pulls.reverse() : pulls;
}

function contains(name: string, query: string | null | undefined): boolean {
  return !query || name.toLowerCase().includes(query.toLowerCase());
}
