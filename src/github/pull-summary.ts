import { z } from "zod";
import type { Sha } from "../merge/objects.js";
import { ACTOR, type Actor, actor, sha } from "./shapes.js";

export interface PullSummary {
  id: string;
  number: number;
  title: string;
  body: string;
  author: Actor;
  state: "open" | "merged" | "closed";
  isDraft: boolean;
  closedAt: string | undefined;
  base: string;
  branch: string;
  head: Sha;
  isFromFork: boolean;
  /** Who turned auto-merge on, while it is on. */
  autoMergeBy: Actor | undefined;
  /** Who put it in a merge queue. Its auto-merge then reads as off. */
  queuedBy: Actor | undefined;
}

export const SUMMARY_FRAGMENT = `fragment summary on PullRequest {
  id number title body author ${ACTOR} state isDraft closedAt
  baseRefName headRefName headRefOid isCrossRepository
  autoMergeRequest { enabledBy ${ACTOR} } mergeQueueEntry { enqueuer ${ACTOR} }
}`;

export const summaryFields = z.object({
  id: z.string(),
  number: z.number(),
  title: z.string(),
  body: z.string(),
  author: actor,
  state: z.enum(["OPEN", "MERGED", "CLOSED"]),
  isDraft: z.boolean(),
  closedAt: z.string().nullable(),
  baseRefName: z.string(),
  headRefName: z.string(),
  headRefOid: sha,
  isCrossRepository: z.boolean(),
  autoMergeRequest: z.object({ enabledBy: actor }).nullable(),
  mergeQueueEntry: z.object({ enqueuer: actor }).nullable(),
});

const STATES = { OPEN: "open", MERGED: "merged", CLOSED: "closed" } as const;

export function toSummary(pull: z.infer<typeof summaryFields>): PullSummary {
  const { id, number, title, body, author, isDraft } = pull;
  return {
    ...{ id, number, title, body, author, isDraft },
    state: STATES[pull.state],
    closedAt: pull.closedAt ?? undefined,
    base: pull.baseRefName,
    branch: pull.headRefName,
    head: pull.headRefOid,
    isFromFork: pull.isCrossRepository,
    autoMergeBy: pull.autoMergeRequest?.enabledBy,
    queuedBy: pull.mergeQueueEntry?.enqueuer,
  };
}

export const pullSummary: z.ZodType<PullSummary> = summaryFields.transform(toSummary);

export const MENTION_FIELDS = `... on CrossReferencedEvent {
  isCrossRepository source { __typename ...summary }
}`;

/** The pull request of this repository that a cross-reference comes from, if it is one. */
export const mention: z.ZodType<PullSummary | undefined> = z
  .object({
    isCrossRepository: z.boolean(),
    source: z.union([pullSummary, z.object({ __typename: z.string() })]),
  })
  .transform(({ isCrossRepository, source }) =>
    !isCrossRepository && "number" in source ? source : undefined,
  );
