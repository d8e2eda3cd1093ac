import type { EmitterWebhookEventName } from "@octokit/webhooks";
import { z } from "zod";
import { MAY_HOLD_A_COMMAND } from "../config/commands.js";
import type { JobRequest } from "../queue/job.js";

/** The events that can change what is wanted for a pull request. */
export const EVENTS = [
  "pull_request.opened",
  "pull_request.reopened",
  "pull_request.closed",
  "pull_request.edited",
  "pull_request.synchronize",
  "pull_request.labeled",
  "pull_request.unlabeled",
  "pull_request.unlocked",
  "pull_request.ready_for_review",
  "issue_comment.created",
  "issue_comment.edited",
  "issue_comment.deleted",
] as const satisfies EmitterWebhookEventName[];

export interface Delivery {
  id: string;
  name: string;
  payload: unknown;
}

const envelope = z.object({ action: z.string() });

const common = envelope.extend({
  installation: z.object({ id: z.number().int() }),
  repository: z.object({ node_id: z.string(), full_name: z.string() }),
  sender: z.object({ login: z.string() }).nullish(),
});

const pullEvent = common.extend({ pull_request: z.object({ number: z.number().int() }) });

const commentEvent = common.extend({
  issue: z.object({ number: z.number().int(), pull_request: z.object({}).nullish() }),
  comment: z.object({ body: z.string().nullish() }),
  changes: z.object({ body: z.object({ from: z.string() }).optional() }).optional(),
});

export function isWatched(name: string, action: string | null | undefined): boolean {
  return EVENTS.some((event) => event === `${name}.${action}`);
}

/**
 * The job that a delivery calls for, if any. Throws a ZodError for a payload that GitHub would not
 * send. While `slug` is unknown the bot's own events pass, which costs a pass that changes nothing.
 */
export function jobFor(delivery: Delivery, slug: string | undefined): JobRequest | undefined {
  const { id, name, payload } = delivery;
  if (!isWatched(name, envelope.safeParse(payload).data?.action)) return undefined;

  const event = name === "pull_request" ? pullEvent.parse(payload) : commentEvent.parse(payload);
  const isOwn = slug !== undefined && event.sender?.login === `${slug}[bot]`;
  // Auto-merge closes a backport in the name of the bot that turned it on.
  if (isOwn && event.action !== "closed") return undefined;
  if ("issue" in event) {
    const mayAsk =
      event.issue.pull_request &&
      MAY_HOLD_A_COMMAND.test(`${event.comment.body} ${event.changes?.body?.from}`);
    if (!mayAsk) return undefined;
  }
  return {
    installation: event.installation.id,
    repositoryId: event.repository.node_id,
    pull: "issue" in event ? event.issue.number : event.pull_request.number,
    repository: event.repository.full_name,
    delivery: id,
  };
}
