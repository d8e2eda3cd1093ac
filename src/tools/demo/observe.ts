import { hasMarker, readMarker } from "../../state/marker.js";
import type { FileReport } from "../../state/outcome.js";
import { type Row, STATUS_MARKER } from "../../state/status.js";
import type { Pull, Sandbox } from "../sandbox/index.js";

/** Waits until the bot has answered every event, those that its own work caused too. */
export async function settled({ webhooks }: Sandbox, idle: () => Promise<void>): Promise<void> {
  for (let seen = -1; seen !== webhooks.deliveries.length; ) {
    await webhooks.settled();
    seen = webhooks.deliveries.length;
    await idle();
    await webhooks.settled();
  }
}

/** The Markdown of the bot's comment on a source pull request. */
export function statusComment(pull: Pull): string | undefined {
  return pull.comments.find(({ body }) => hasMarker(STATUS_MARKER, body))?.body;
}

export function statusRows(pull: Pull): Row[] {
  return readMarker(STATUS_MARKER, statusComment(pull) ?? "")?.status.rows ?? [];
}

/** The conflicting files that the comment shows for a target. */
export function shownFiles(pull: Pull, target: string): FileReport[] {
  const { excerpts = [] } = readMarker(STATUS_MARKER, statusComment(pull) ?? "") ?? {};
  return excerpts.find((excerpt) => excerpt.target === target)?.files ?? [];
}
