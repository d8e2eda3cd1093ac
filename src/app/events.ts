import type { EmitterWebhookEventName } from "@octokit/webhooks";
import { z } from "zod";
import { digestOf, digestOfCommands } from "../backport/common/digest.js";
import { MAY_HOLD_A_COMMAND } from "../config/commands.js";
import type { JobRequest } from "../queue/job.js";
import type { PullEvent } from "../state/records.js";

/** The events that can change what is wanted for a pull request, or what a branch has of it. */
export const EVENTS = [
  "pull_request.opened",
  "pull_request.reopened",
  "pull_request.closed",
  "pull_request.edited",
  "pull_request.synchronize",
  "pull_request.labeled",
  "pull_request.unlabeled",
  "pull_request.milestoned",
  "pull_request.demilestoned",
  "pull_request.unlocked",
  "pull_request.ready_for_review",
  "pull_request.enqueued",
  "issue_comment.created",
  "issue_comment.edited",
  "issue_comment.deleted",
  "push",
  "check_run.rerequested",
  "check_suite.rerequested",
  "merge_group.checks_requested",
] as const satisfies EmitterWebhookEventName[];

/** Starts the names of the branches of `doctor --live`, which runs its own passes. */
export const DOCTOR_PREFIX = "backporter-doctor-";

export interface Delivery {
  id: string;
  name: string;
  payload: unknown;
}

/** A job, and the event that it carries. */
export type Stored = [JobRequest, PullEvent];

const envelope = z.object({ action: z.string() });

export const origin = z.object({
  installation: z.object({ id: z.number().int() }),
  repository: z.object({ node_id: z.string(), full_name: z.string() }),
});

const common = envelope.extend({
  ...origin.shape,
  sender: z.object({ login: z.string() }).nullish(),
});

const time = z.string().transform(Date.parse).catch(0);

const changes = z
  .object({
    body: z.object({ from: z.string().nullable() }).optional(),
    base: z.object({}).optional(),
  })
  .optional();

const pullEvent = common.extend({
  pull_request: z.object({
    number: z.number().int(),
    state: z.enum(["open", "closed"]).catch("open"),
    merged: z.boolean().nullish(),
    head: z.object({ sha: z.string(), ref: z.string().optional() }).optional(),
    user: z.object({ type: z.string().optional() }).nullish(),
    body: z.string().nullish(),
    milestone: z.object({ number: z.number() }).nullish(),
    updated_at: time,
  }),
  label: z.object({ name: z.string() }).optional(),
  changes,
});

const commentEvent = common.extend({
  issue: z.object({ number: z.number().int(), pull_request: z.object({}).nullish() }),
  comment: z.object({
    id: z.coerce.string().default(""),
    body: z.string().nullish(),
    updated_at: time,
  }),
  changes,
});

const commentAction = z.enum(["created", "edited", "deleted"]);

export function isWatched(name: string, action: string | null | undefined): boolean {
  return EVENTS.some((event) => event === (action ? `${name}.${action}` : name));
}

export function isWanted({ name, payload }: Delivery): boolean {
  return isWatched(name, envelope.safeParse(payload).data?.action);
}

/**
 * The job for a delivery about one pull request. Throws a ZodError for a payload that GitHub would not
 * send. While `slug` is unknown the bot's own events pass, which costs a pass that changes nothing.
 */
export function jobFor(delivery: Delivery, slug: string | undefined): JobRequest | undefined {
  const { id, name, payload } = delivery;
  if (!["pull_request", "issue_comment"].includes(name) || !isWanted(delivery)) return undefined;

  const event = name === "pull_request" ? pullEvent.parse(payload) : commentEvent.parse(payload);
  const isOwn = slug !== undefined && event.sender?.login === `${slug}[bot]`;
  // Auto-merge queues and closes a backport in the name of the bot that turned it on.
  if (isOwn && !["closed", "enqueued"].includes(event.action)) return undefined;
  if ("issue" in event) {
    const mayAsk =
      event.issue.pull_request &&
      MAY_HOLD_A_COMMAND.test(`${event.comment.body}\n${event.changes?.body?.from}`);
    if (!mayAsk) return undefined;
  } else {
    const { head, user } = event.pull_request;
    if (user?.type === "Bot" && head?.ref?.startsWith(DOCTOR_PREFIX)) return undefined;
  }
  return {
    installation: event.installation.id,
    repositoryId: event.repository.node_id,
    pull: "issue" in event ? event.issue.number : event.pull_request.number,
    repository: event.repository.full_name,
    delivery: id,
  };
}

/** What a delivery that calls for a job announces. */
export function eventOf({ name, payload }: Delivery): PullEvent {
  if (name !== "pull_request") {
    const { action, comment } = commentEvent.parse(payload);
    const { id, body, updated_at: at } = comment;
    return {
      kind: "comment",
      at,
      id,
      action: commentAction.parse(action),
      digest: digestOf(body ?? ""),
    };
  }
  const { action, label, changes: edit, pull_request: pull } = pullEvent.parse(payload);
  const at = pull.updated_at;
  const open = pull.state === "open" && { state: pull.state };
  if (label) return { kind: "label", at, name: label.name, isAdded: action === "labeled", ...open };
  if (action === "closed" && pull.merged) return { kind: "merge" };
  const body = pull.body ?? "";
  const isAskedAnew =
    edit?.body && digestOfCommands(edit.body.from ?? "") !== digestOfCommands(body);
  return {
    kind: "pull",
    at,
    state: pull.merged ? "merged" : pull.state,
    head: pull.head?.sha,
    milestone: action === "milestoned" ? pull.milestone?.number : undefined,
    description: isAskedAnew ? digestOfCommands(body) : undefined,
    hasNew: edit?.base ? "base" : action === "synchronize" ? "commits" : undefined,
  };
}
