import { authorizeRead, canSee, holds, NEEDS, NOT_ACCESSIBLE } from "../model/caller.js";
import { HEADS } from "../model/git-repository.js";
import { hasMergeQueue } from "../model/protection.js";
import { type Comment, REACTIONS, type TimelineEvent } from "../model/records.js";
import { Refusal } from "../model/refusal.js";
import type { Pull } from "../model/repository.js";
import { commitNode } from "./commit.js";
import { namedRef } from "./ref.js";
import { stackEntryNode, stackNode } from "./stack.js";
import {
  actorNode,
  type Context,
  connection,
  type GraphNode,
  type PageArguments,
} from "./support.js";

const CHANGE_TYPES = {
  added: "ADDED",
  removed: "DELETED",
  modified: "MODIFIED",
  renamed: "RENAMED",
};

export function stateOf(pull: Pull): string {
  return pull.merged ? "MERGED" : pull.state.toUpperCase();
}

export function pullNode(context: Context, pull: Pull): GraphNode {
  const { repo, autoMerge, queueEntry, contents, stack, isTooLargeToDiff } = pull;
  const { limits } = repo.world;
  authorizeRead(context.caller, repo, NEEDS.readPulls);
  const actor = (login: string | null): GraphNode | null => actorNode(context, login);
  return {
    __typename: "PullRequest",
    id: pull.nodeId,
    number: pull.number,
    url: pull.url,
    title: pull.title,
    body: pull.body ?? "",
    state: stateOf(pull),
    isDraft: pull.draft,
    merged: pull.merged,
    locked: pull.locked,
    mergedAt: pull.mergedAt,
    closedAt: pull.closedAt,
    lastEditedAt: pull.lastEdit?.at,
    editor: pull.lastEdit && actor(pull.lastEdit.by),
    createdAt: pull.createdAt,
    updatedAt: pull.updatedAt,
    author: () => actor(pull.author),
    mergedBy: () => actor(pull.mergedBy),
    baseRefName: pull.base,
    baseRefOid: pull.baseSha,
    headRefName: pull.head,
    headRefOid: pull.headSha,
    headRef: () => (pull.fromFork ? null : namedRef(context, repo, HEADS + pull.head)),
    isCrossRepository: pull.fromFork,
    repository: () => context.repository(repo),
    changedFiles: isTooLargeToDiff ? 0 : contents.files.length,
    milestone: pull.milestone,
    stack: stack && stackNode(context, stack),
    stackEntry: stack && stackEntryNode(context, stack, pull),
    mergeCommit: () => (repo.settings.mergeCommitNull ? null : mergeCommitNode(pull)),
    autoMergeRequest: autoMerge && {
      mergeMethod: autoMerge.method.toUpperCase(),
      enabledAt: autoMerge.enabledAt,
      enabledBy: actor(autoMerge.by),
    },
    isMergeQueueEnabled: () => hasMergeQueue(repo, pull.base),
    isInMergeQueue: queueEntry !== null,
    mergeQueueEntry: queueEntry && {
      enqueuer: actor(queueEntry.by),
      enqueuedAt: queueEntry.enqueuedAt,
      headCommit: () => commitNode(repo, queueEntry.group.headSha),
    },
    labels: (page: PageArguments) => connection(pull.labels, page, (name) => ({ name })),
    assignees: (page: PageArguments) => connection(pull.assignees, page, actor),
    reviewRequests: (page: PageArguments) => {
      const users = pull.reviewers.map((login) => () => actor(login));
      const teams = pull.teamReviewers.map((slug) => () => teamNode(context, slug));
      return connection([...users, ...teams], page, (requestedReviewer) => ({ requestedReviewer }));
    },
    latestReviews: (page: PageArguments) =>
      connection(pull.reviews, page, ({ author, state }) => ({ author: actor(author), state })),
    files: (page: PageArguments) =>
      isTooLargeToDiff
        ? null
        : connection(contents.files.slice(0, limits.pullFiles), page, ({ path, status }) => ({
            path,
            changeType: CHANGE_TYPES[status],
          })),
    commits: (page: PageArguments) => ({
      ...connection(contents.commits.slice(0, limits.pullCommits), page, (oid) => ({
        commit: () => commitNode(repo, oid),
      })),
      totalCount: contents.commits.length,
    }),
    comments: (page: PageArguments) =>
      connection(pull.comments, page, (comment) => commentNode(context, pull, comment)),
    timelineItems: (args: PageArguments & { itemTypes?: string[] | null }) =>
      connection(timeline(context, pull, args.itemTypes), args, (item) =>
        "type" in item ? eventNode(context, pull, item) : commentNode(context, pull, item),
      ),
  };
}

function mergeCommitNode({ repo, mergeCommit }: Pull): Promise<GraphNode> | null {
  return mergeCommit ? commitNode(repo, mergeCommit) : null;
}

function teamNode({ caller }: Context, slug: string): GraphNode {
  if (!holds(caller, "members", "read")) throw new Refusal(403, NOT_ACCESSIBLE);
  return { __typename: "Team", slug };
}

function commentNode(context: Context, pull: Pull, comment: Comment): GraphNode {
  const viewer = context.caller.login;
  return {
    __typename: "IssueComment",
    id: `IC_${comment.id}`,
    databaseId: comment.id,
    fullDatabaseId: String(comment.id),
    url: `${pull.url}#issuecomment-${comment.id}`,
    body: comment.body,
    createdAt: comment.createdAt,
    updatedAt: comment.editedAt ?? comment.createdAt,
    lastEditedAt: comment.editedAt,
    author: () => actorNode(context, comment.author),
    viewerDidAuthor: comment.author === viewer,
    reactionGroups: () => {
      const isBlind =
        context.caller.grant && context.world.faults.brokenAssumptions.has("viewer-has-reacted");
      const own = isBlind ? [] : comment.reactions.filter(({ by }) => by === viewer);
      return Object.entries(REACTIONS).map(([name, content]) => ({
        content,
        viewerHasReacted: own.some((reaction) => reaction.content === name),
      }));
    },
  };
}

function timeline(
  context: Context,
  pull: Pull,
  itemTypes: string[] | null | undefined,
): (TimelineEvent<Pull> | Comment)[] {
  const wanted = itemTypes?.map((type) => type.replaceAll("_", ""));
  const broken = context.world.faults.brokenAssumptions;
  const order = broken.has("timeline-order") ? -1 : 1;
  return [...pull.timeline, ...(broken.has("timeline-comments") ? [] : pull.comments)]
    .filter(
      (item) => wanted?.includes("type" in item ? item.type.toUpperCase() : "ISSUECOMMENT") ?? true,
    )
    .map((item) => ("source" in item ? readCrossReference(context, item) : item))
    .filter((item) => item !== undefined)
    .sort((a, b) => order * (a.id - b.id));
}

/** Undefined if the caller does not see it. */
function readCrossReference(
  context: Context,
  event: Extract<TimelineEvent<Pull>, { source: Pull }>,
): TimelineEvent<Pull> | undefined {
  const { repo } = event.source;
  if (context.caller.grant && context.world.faults.crossReferencesHidden) return undefined;
  if (repo.settings.private && !canSee(context.caller, repo)) return undefined;
  const source = repo.staleReads.read(event.source, context);
  return source && { ...event, source };
}

function eventNode(context: Context, pull: Pull, event: TimelineEvent<Pull>): GraphNode {
  return {
    __typename: event.type,
    id: `E_${event.id}`,
    createdAt: event.createdAt,
    actor: () => actorNode(context, event.actor),
    commit: () => mergeCommitNode(pull),
    ...("label" in event && { label: { name: event.label } }),
    ...("source" in event && {
      source: () => context.pull(event.source),
      isCrossRepository: event.source.repo !== pull.repo,
    }),
  };
}
