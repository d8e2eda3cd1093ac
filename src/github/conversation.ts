import { z } from "zod";
import { MENTION_FIELDS, mention, type PullSummary, SUMMARY_FRAGMENT } from "./pull-summary.js";
import { type Repository, RepositoryQuery } from "./repository.js";
import { ACTOR, type Actor, actor, allPages, PAGE_INFO, type Page, page } from "./shapes.js";

export interface Comment {
  /** In decimal: the ids have outgrown GraphQL's integers. */
  id: string;
  body: string;
  author: Actor;
  /** When its text was last changed, in epoch milliseconds. */
  writtenAt: number;
  createdAt: number;
  /** Its place in the timeline, which orders what happened within one second. */
  position: number;
  /** Whether we have reacted to it. */
  isAcknowledged: boolean;
}

export interface TimelineEvent {
  id: string;
  actor: Actor;
  /** Epoch milliseconds. */
  at: number;
  position: number;
}

/** A label that was added or removed. */
export interface Labelling extends TimelineEvent {
  label: string;
  isAdded: boolean;
}

/** All that was said and done on a pull request, oldest first. */
export interface Conversation {
  comments: Comment[];
  labellings: Labelling[];
  /** When a milestone was last set. */
  milestoning: TimelineEvent | undefined;
  /** The pull requests of this repository that mention this one. */
  mentions: PullSummary[];
}

const comment = z
  .object({
    fullDatabaseId: z.coerce.string(),
    body: z.string(),
    author: actor,
    createdAt: z.string(),
    lastEditedAt: z.string().nullable(),
    reactionGroups: z.array(z.object({ viewerHasReacted: z.boolean() })).nullable(),
  })
  .transform(({ fullDatabaseId, body, author, createdAt, lastEditedAt, reactionGroups }) => ({
    id: fullDatabaseId,
    body,
    author,
    writtenAt: Date.parse(lastEditedAt ?? createdAt),
    createdAt: Date.parse(createdAt),
    isEdited: lastEditedAt !== null,
    isAcknowledged: reactionGroups?.some((group) => group.viewerHasReacted) ?? false,
  }));

const labelling = z
  .object({
    __typename: z.string(),
    id: z.string(),
    createdAt: z.string(),
    actor,
    label: z.object({ name: z.string() }),
  })
  .transform(({ __typename, id, createdAt, actor, label }) => ({
    id,
    actor,
    label: label.name,
    isAdded: __typename === "LabeledEvent",
    at: Date.parse(createdAt),
  }));

const milestoning = z
  .object({ milestoning: z.string(), createdAt: z.string(), actor })
  .transform(({ milestoning: id, createdAt, actor }) => ({
    milestoning: { id, actor, at: Date.parse(createdAt) },
  }));

const commenting = z
  .object({ fullDatabaseId: z.union([z.string(), z.number()]) })
  .transform(({ fullDatabaseId }) => ({ comment: String(fullDatabaseId) }));

export const commentPage = page(comment);
export const eventPage = page(z.union([labelling, milestoning, commenting, mention]));

export function commentsAfter(cursor: string): string {
  return `comments(first: 100, after: ${cursor}) { ${PAGE_INFO} nodes {
    fullDatabaseId body author ${ACTOR} createdAt lastEditedAt reactionGroups { viewerHasReacted }
  } }`;
}

export function eventsAfter(cursor: string): string {
  const types =
    "[LABELED_EVENT, UNLABELED_EVENT, MILESTONED_EVENT, ISSUE_COMMENT, CROSS_REFERENCED_EVENT]";
  const fields = `{ __typename id createdAt actor ${ACTOR} label { name } }`;
  return `timelineItems(first: 100, after: ${cursor}, itemTypes: ${types}) { ${PAGE_INFO} nodes {
    ... on LabeledEvent ${fields}
    ... on UnlabeledEvent ${fields}
    ... on MilestonedEvent { milestoning: id createdAt actor ${ACTOR} }
    ... on IssueComment { fullDatabaseId }
    ${MENTION_FIELDS}
  } }`;
}

/** Reads on from the first pages. */
export async function completeConversation(
  repo: Repository,
  number: number,
  first: { comments: z.infer<typeof commentPage>; timelineItems: z.infer<typeof eventPage> },
): Promise<Conversation> {
  const pager =
    <T>(select: (cursor: string) => string, answer: z.ZodType<Page<T>>, fragments = "") =>
    async (cursor: string): Promise<Page<T>> => {
      const query = new RepositoryQuery("Conversation");
      const selection = `pullRequest(number: ${query.variable("Int!", number)}) {
        list: ${select(query.variable("String", cursor))}
      }`;
      const [pull] = await query.runEach(repo, [selection], z.object({ list: answer }), fragments);
      return pull?.list ?? { items: [], next: undefined };
    };
  const [comments, events] = await Promise.all([
    allPages(first.comments, pager(commentsAfter, commentPage)),
    allPages(first.timelineItems, pager(eventsAfter, eventPage, SUMMARY_FRAGMENT)),
  ]);
  const positions = new Map(
    events.map((event, position) => [event && "comment" in event && event.comment, position]),
  );
  return {
    // The timeline does not show when a comment was edited, so an edit comes last in its second.
    comments: comments.map(({ isEdited, ...rest }) => ({
      ...rest,
      position: (isEdited ? undefined : positions.get(rest.id)) ?? events.length,
    })),
    labellings: events.flatMap((event, position) =>
      event && "label" in event ? [{ ...event, position }] : [],
    ),
    milestoning: events
      .flatMap((event, position) =>
        event && "milestoning" in event ? { ...event.milestoning, position } : [],
      )
      .at(-1),
    mentions: events.flatMap((event) => (event && "number" in event ? [event] : [])),
  };
}
