import { z } from "zod";
import type { Sha } from "../merge/objects.js";
import { BatchSize } from "./batch-size.js";
import type { Comment } from "./conversation.js";
import { TransientError } from "./errors.js";
import { type Repository, RepositoryQuery } from "./repository.js";
import {
  ACTOR,
  type Actor,
  actor,
  allPages,
  MILESTONE,
  type Milestone,
  milestone,
  nodes,
  PAGE_INFO,
  PATHS,
  type Page,
  page,
  paths,
  sha,
} from "./shapes.js";

/** An open or merged pull request, with all that can ask for a backport or answer. */
export interface RecentPull {
  number: number;
  title: string;
  url: string;
  isMerged: boolean;
  base: string;
  branch: string;
  head: Sha;
  isFromFork: boolean;
  body: string;
  author: Actor;
  milestone: Milestone | undefined;
  /** Epoch milliseconds. */
  createdAt: number;
  updatedAt: number;
  mergedAt: number | undefined;
  /** Of the commit that merged it. */
  message: string;
  /** Up to MAX_LABELS. */
  labels: string[];
  /** The last few labels that were added or removed, where they were asked for. */
  labelChanges: { label: string; at: number }[];
  /** `editedAt` is when the text was last changed, and `writtenAt` when it was first posted. */
  comments: (Pick<Comment, "id" | "body" | "author" | "writtenAt"> & { editedAt: number })[];
}

/** With their comments, a full hundred could take GitHub past its ten seconds. */
const PAGE_SIZE = 50;
export const MAX_LABELS = 100;

const commentPage = page(
  z
    .object({
      fullDatabaseId: z.coerce.string(),
      body: z.string(),
      author: actor,
      createdAt: z.string(),
      lastEditedAt: z.string().nullable(),
    })
    .transform(({ fullDatabaseId, createdAt, lastEditedAt, ...rest }) => ({
      ...rest,
      id: fullDatabaseId,
      writtenAt: Date.parse(createdAt),
      editedAt: Date.parse(lastEditedAt ?? createdAt),
    })),
);
const pullFields = z.object({
  number: z.number(),
  title: z.string(),
  url: z.string(),
  state: z.string(),
  mergedAt: z.string().nullable(),
  baseRefName: z.string(),
  headRefName: z.string(),
  headRefOid: sha,
  isFromFork: z.boolean(),
  mergeCommit: z.object({ message: z.string() }).nullable(),
  body: z.string(),
  author: actor,
  milestone,
  createdAt: z.string().transform(Date.parse),
  updatedAt: z.string().transform(Date.parse),
  labels: nodes(z.object({ name: z.string() })),
  labelChanges: nodes(
    z
      .object({ createdAt: z.string(), label: z.object({ name: z.string() }) })
      .transform(({ createdAt, label }) => ({ label: label.name, at: Date.parse(createdAt) })),
  ).default([]),
  comments: commentPage,
});
const pullPage = z.object({ pullRequests: page(pullFields) });

const PULL_FIELDS = `number title url state mergedAt baseRefName headRefName headRefOid
  isFromFork: isCrossRepository createdAt updatedAt
  body author ${ACTOR} ${MILESTONE} mergeCommit { message }
  labels(first: ${MAX_LABELS}) { nodes { name } }
  ${commentsAfter("null")}`;

const LABEL_CHANGES = `labelChanges: timelineItems(last: 10, itemTypes: [LABELED_EVENT, UNLABELED_EVENT]) {
  nodes { ... on LabeledEvent { createdAt label { name } } ... on UnlabeledEvent { createdAt label { name } } }
}`;

/** What a run of the Action needs besides. */
export interface Extras {
  /** Older pull requests fill the list up to this many. */
  atLeast?: number;
  withLabelChanges?: boolean;
}

type Fields = z.infer<typeof pullFields>;

/** Those that were updated at `since` or later, and those of `alsoRead`, with every comment. */
export async function readRecentPulls(
  repo: Repository,
  since: number,
  alsoRead: number[] = [],
  extras: Extras = {},
): Promise<RecentPull[]> {
  const batch = new BatchSize(PAGE_SIZE);
  const first = await readUpdatedSince(repo, batch, since, extras);
  // One that is updated meanwhile jumps to the front, which has been read already.
  const front = first.pages > 1 ? first.pulls[0]?.updatedAt : undefined;
  const jumped =
    front === undefined
      ? []
      : (await readUpdatedSince(repo, batch, front, { ...extras, atLeast: 0 })).pulls;
  const distinct = new Map([...first.pulls, ...jumped].map((pull) => [pull.number, pull]));
  const older = await batch.readEach(
    repo,
    [...new Set(alsoRead)].filter((number) => !distinct.has(number)),
    readByNumber,
  );

  const pulls: RecentPull[] = [];
  for (const {
    state,
    mergedAt,
    baseRefName,
    headRefName,
    headRefOid,
    mergeCommit,
    labels,
    comments,
    ...rest
  } of [...distinct.values(), ...older.filter((pull) => pull !== undefined)]) {
    if (state === "CLOSED") continue;
    pulls.push({
      ...rest,
      isMerged: state === "MERGED",
      mergedAt: mergedAt ? Date.parse(mergedAt) : undefined,
      base: baseRefName,
      branch: headRefName,
      head: headRefOid,
      message: mergeCommit?.message ?? "",
      labels: labels.map(({ name }) => name),
      comments: await allPages(comments, (cursor) => readComments(repo, rest.number, cursor)),
    });
  }
  return pulls;
}

async function readUpdatedSince(
  repo: Repository,
  batch: BatchSize,
  since: number,
  { atLeast = 0, withLabelChanges }: Extras,
): Promise<{ pulls: Fields[]; pages: number }> {
  let [pages, count] = [0, 0];
  const readPage = async (cursor?: string): Promise<Page<Fields>> => {
    const { items, next } = await batch.read(repo, (repo, size) =>
      readUpdated(repo, size, cursor, withLabelChanges ? LABEL_CHANGES : ""),
    );
    const recent = items.filter(
      ({ updatedAt }, index) => updatedAt >= since || count + index < atLeast,
    );
    pages++;
    count += recent.length;
    const mayGoOn = items.every(({ updatedAt }) => updatedAt >= since) || count < atLeast;
    return { items: recent, next: mayGoOn ? next : undefined };
  };
  const pulls = await allPages(await readPage(), readPage);
  return { pulls, pages };
}

async function readUpdated(
  repo: Repository,
  size: number,
  cursor: string | undefined,
  more: string,
): Promise<Page<Fields>> {
  const query = new RepositoryQuery("RecentPulls");
  const selection = `pullRequests(
    states: [OPEN, MERGED], orderBy: { field: UPDATED_AT, direction: DESC }
    first: ${query.variable("Int!", size)}, after: ${query.variable("String", cursor)}
  ) { ${PAGE_INFO} nodes { ${PULL_FIELDS} ${more} } }`;
  return (await query.run(repo, selection, pullPage)).pullRequests;
}

function readByNumber(repo: Repository, numbers: number[]): Promise<(Fields | undefined)[]> {
  const query = new RepositoryQuery("OlderPulls");
  const selections = numbers.map(
    (number) => `pullRequest(number: ${query.variable("Int!", number)}) { ${PULL_FIELDS} }`,
  );
  return query.runEach(repo, selections, pullFields);
}

/** The first hundred of each. None means unknown. */
export async function readChangedPaths(repo: Repository, numbers: number[]): Promise<string[][]> {
  const pulls = await new BatchSize(PAGE_SIZE).readEach(repo, numbers, (repo, batch) => {
    const query = new RepositoryQuery("ChangedPaths");
    const selections = batch.map(
      (number) => `pullRequest(number: ${query.variable("Int!", number)}) { ${PATHS} }`,
    );
    return query.runEach(repo, selections, z.object({ files: paths }));
  });
  return pulls.map((pull) => pull?.files ?? []);
}

async function readComments(
  repo: Repository,
  number: number,
  cursor: string,
): Promise<z.infer<typeof commentPage>> {
  const query = new RepositoryQuery("LaterComments");
  const selection = `pullRequest(number: ${query.variable("Int!", number)}) {
    ${commentsAfter(query.variable("String", cursor))}
  }`;
  const [pull] = await query.runEach(repo, [selection], z.object({ comments: commentPage }));
  if (!pull) throw new TransientError(`GitHub did not give all the comments of #${number}`);
  return pull.comments;
}

function commentsAfter(cursor: string): string {
  return `comments(first: 100, after: ${cursor}) { ${PAGE_INFO} nodes {
    fullDatabaseId body createdAt lastEditedAt author ${ACTOR}
  } }`;
}
