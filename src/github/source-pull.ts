import { z } from "zod";
import type { Sha } from "../merge/objects.js";
import type { BranchList } from "./branches.js";
import {
  CONFIGURED_REPOSITORY,
  collectingFailures,
  configuredRepository,
  fileReader,
  type ReadFile,
} from "./config-files.js";
import {
  type Conversation,
  commentPage,
  commentsAfter,
  completeConversation,
  eventPage,
  eventsAfter,
} from "./conversation.js";
import { LANDING_FRAGMENTS, landingFields, toLanding } from "./landing.js";
import { SUMMARY_FRAGMENT, summaryFields, toSummary } from "./pull-summary.js";
import { type Connection, type Repository, RepositoryQuery, toRepository } from "./repository.js";
import {
  ACTOR,
  type Actor,
  actor,
  MILESTONE,
  type Milestone,
  milestone,
  nodes,
  PAGE_INFO,
  PATHS,
  page,
  paths,
} from "./shapes.js";
import type { Source } from "./sources.js";

export interface Pull extends Source, Conversation {
  /** Epoch milliseconds. */
  createdAt: number;
  updatedAt: number;
  merger: Actor;
  labels: string[];
  assignees: string[];
  milestone: Milestone | undefined;
  requestedReviewers: string[];
  /** Those who have reviewed it. */
  reviewers: Actor[];
}

/** All that a pass over a pull request starts from. */
export interface PullReading {
  repo: Repository;
  pull: Pull;
  branches: BranchList;
  readFile: ReadFile;
  /** The commits from which the usual configuration files came. */
  configTips: Sha[];
}

const name = z.object({ name: z.string() }).transform((named) => named.name);
const login = z.object({ login: z.string() }).transform((user) => user.login);
const reviewRequest = z.object({
  requestedReviewer: z.object({ login: z.string().optional() }).nullable(),
});

const answer = configuredRepository.extend({
  refs: page(name).nullable(),
  pullRequest: summaryFields
    .extend(landingFields.shape)
    .extend({
      createdAt: z.string().transform(Date.parse),
      updatedAt: z.string().transform(Date.parse),
      mergedBy: actor,
      labels: nodes(name),
      assignees: nodes(login).default([]),
      milestone,
      reviewRequests: nodes(reviewRequest),
      latestReviews: nodes(z.object({ author: actor })),
      files: paths,
      comments: commentPage,
      timelineItems: eventPage,
    })
    .nullable(),
});

/** One request, unless the conversation is long. Undefined when there is no such pull request. */
export async function readPull(
  connection: Connection,
  repositoryId: string,
  number: number,
  withAssignees = true,
): Promise<PullReading | undefined> {
  const query = new RepositoryQuery("Pull");
  const selection = `${CONFIGURED_REPOSITORY}
    refs(refPrefix: "refs/heads/", first: 100) { ${PAGE_INFO} nodes { name } }
    pullRequest(number: ${query.variable("Int!", number)}) {
      ...summary ...landing
      createdAt updatedAt mergedBy ${ACTOR} ${MILESTONE}
      labels(first: 100) { nodes { name } }
      ${withAssignees ? "assignees(first: 10) { nodes { login } }" : ""}
      reviewRequests(first: 20) { nodes { requestedReviewer { ... on User { login } } } }
      latestReviews(first: 20) { nodes { author ${ACTOR} } }
      ${PATHS}
      ${commentsAfter("null")}
      ${eventsAfter("null")}
    }`;
  const fragments = `${SUMMARY_FRAGMENT} ${LANDING_FRAGMENTS}`;
  const { api, failed } = collectingFailures(connection);
  const found = await query.find({ api, id: repositoryId }, selection, answer, fragments);
  const fields = found?.pullRequest;
  // This field cannot be null, so an error in it takes the whole pull request along.
  if (found && !fields && withAssignees) return readPull(connection, repositoryId, number, false);
  if (!found || !fields) return undefined;

  const repo = toRepository(connection, found);
  const pull: Pull = {
    ...toSummary(fields),
    ...(await completeConversation(repo, number, fields)),
    landing: toLanding(repo, fields),
    own: fields.own,
    commitCount: fields.commitCount,
    createdAt: fields.createdAt,
    updatedAt: fields.updatedAt,
    merger: fields.mergedBy,
    labels: fields.labels,
    assignees: fields.assignees,
    milestone: fields.milestone,
    requestedReviewers: fields.reviewRequests.flatMap(
      (asked) => asked.requestedReviewer?.login ?? [],
    ),
    reviewers: fields.latestReviews.map(({ author }) => author),
    paths: fields.files,
  };
  const branches = {
    names: found.refs?.items ?? [],
    isComplete: found.refs !== null && !found.refs.next,
  };
  const configTips = [found, found.shared.repository].flatMap(
    (one) => one?.defaultBranchRef?.target ?? [],
  );
  return { repo, pull, branches, readFile: fileReader(repo, found, failed), configTips };
}
