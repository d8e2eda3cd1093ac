import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import type { Sha } from "../merge/objects.js";
import { isRejection, TransientError } from "./errors.js";
import { address, type Repository } from "./repository.js";

export interface PullText {
  title: string;
  body: string;
}

export interface NewPull extends PullText {
  head: string;
  base: string;
  draft: boolean;
}

export interface PullHandle {
  id: string;
  number: number;
}

/** A new branch can be invisible for some seconds. */
const BRANCH_PAUSES_MS = [300, 1000, 2000];

export const ALREADY_OPEN = /pull request already exists/i;

const created = z.object({ node_id: z.string(), number: z.number() });

export async function openPull(
  repo: Repository,
  pull: NewPull,
  pauses = BRANCH_PAUSES_MS,
): Promise<PullHandle> {
  try {
    const route = "POST /repos/{owner}/{repo}/pulls";
    const answer = await repo.api.writeOnce(route, { ...address(repo), ...pull }, created);
    return { id: answer.node_id, number: answer.number };
  } catch (error) {
    const isUnseen = isRejection(error, /head is invalid|no commits between/i);
    if (isUnseen && pauses.length > 0) {
      await sleep(pauses[0]);
      return openPull(repo, pull, pauses.slice(1));
    }
    // In both cases the next pass sees more than this one did.
    if (isUnseen || isRejection(error, ALREADY_OPEN)) {
      throw new TransientError(error.message);
    }
    throw error;
  }
}

export async function updatePull(
  repo: Repository,
  number: number,
  changes: { body: string } | { state: "open" | "closed" },
): Promise<void> {
  const route = "PATCH /repos/{owner}/{repo}/pulls/{pull_number}";
  await repo.api.write(route, { ...address(repo), pull_number: number, ...changes }, z.unknown());
}

export function markReady(repo: Repository, { id }: PullHandle): Promise<void> {
  return repo.api.mutate(
    `mutation MarkReady($input: MarkPullRequestReadyForReviewInput!) {
      markPullRequestReadyForReview(input: $input) { clientMutationId }
    }`,
    { input: { pullRequestId: id } },
  );
}

export function convertToDraft(repo: Repository, { id }: PullHandle): Promise<void> {
  return repo.api.mutate(
    `mutation ConvertToDraft($input: ConvertPullRequestToDraftInput!) {
      convertPullRequestToDraft(input: $input) { clientMutationId }
    }`,
    { input: { pullRequestId: id } },
  );
}

export function enableAutoMerge(
  repo: Repository,
  { id }: PullHandle,
  method: "merge" | "squash" | "rebase",
  head: Sha,
): Promise<void> {
  return repo.api.mutate(
    `mutation AutoMerge($input: EnablePullRequestAutoMergeInput!) {
      enablePullRequestAutoMerge(input: $input) { clientMutationId }
    }`,
    { input: { pullRequestId: id, mergeMethod: method.toUpperCase(), expectedHeadOid: head } },
  );
}

export function disableAutoMerge(repo: Repository, { id }: PullHandle): Promise<void> {
  return repo.api.mutate(
    `mutation DisableAutoMerge($input: DisablePullRequestAutoMergeInput!) {
      disablePullRequestAutoMerge(input: $input) { clientMutationId }
    }`,
    { input: { pullRequestId: id } },
  );
}

export function dequeue(repo: Repository, { id }: PullHandle): Promise<void> {
  return repo.api.mutate(
    `mutation Dequeue($input: DequeuePullRequestInput!) {
      dequeuePullRequest(input: $input) { clientMutationId }
    }`,
    { input: { id } },
  );
}

export async function requestReviews(
  repo: Repository,
  number: number,
  from: { reviewers: string[] } | { team_reviewers: string[] },
): Promise<void> {
  const route = "POST /repos/{owner}/{repo}/pulls/{pull_number}/requested_reviewers";
  await repo.api.write(route, { ...address(repo), pull_number: number, ...from }, z.unknown());
}
