import { ACTIONS_APP } from "./model/caller.js";
import type { WebhookEvent } from "./webhooks.js";

const LEFT_OUT = ["installation", "added", "removed", "modified"];

/**
 * What a runner is given for an event: the payload names no installation, and a push lists no files.
 * Undefined for what a workflow's own token did, which starts no run.
 */
export function asWorkflowEvent(
  event: WebhookEvent,
): { name: string; payload: string } | undefined {
  if (event.sender === ACTIONS_APP.login) return undefined;
  const payload: unknown = JSON.parse(event.body, (key, value) =>
    LEFT_OUT.includes(key) ? undefined : value,
  );
  const name = event.name === "pull_request" ? "pull_request_target" : event.name;
  return { name, payload: JSON.stringify(payload, null, 2) };
}
