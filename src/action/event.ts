import { z } from "zod";
import { mergeGroupOf } from "../app/check-events.js";
import { eventOf, jobFor } from "../app/events.js";
import { type Push, refUpdate } from "../app/pushes.js";
import { SettingsError } from "../config/environment-error.js";
import type { PullEvent } from "../state/records.js";

/** What started this run. */
export interface WorkflowEvent {
  repository: { owner: string; repo: string };
  /** By GitHub's clock where the payload has a time, in epoch milliseconds. */
  at: number;
  /** Absent where the event calls for no pass over a pull request. */
  subject?: { pull: number; event: PullEvent } | undefined;
  push?: Push | undefined;
}

const updated = z.object({ updated_at: z.string().transform(Date.parse).catch(0) }).optional();

const envelope = z.looseObject({
  repository: z
    .looseObject({
      full_name: z.string(),
      // In seconds, and only in a push.
      pushed_at: z.number().optional().catch(undefined),
    })
    .optional(),
});

/** Any other event, such as `schedule`, gives a run that only catches up. */
export function parseEvent(name: string, payload: unknown, repository?: string): WorkflowEvent {
  try {
    const fields = envelope.parse(payload);
    const [owner, repo] = (fields.repository?.full_name ?? repository ?? "").split("/");
    if (!owner || !repo)
      throw new SettingsError("GITHUB_REPOSITORY is missing. Set it to OWNER/REPO.");
    const time =
      name === "push"
        ? (fields.repository?.pushed_at ?? 0) * 1000
        : updated.parse(fields.comment ?? fields.pull_request)?.updated_at;
    // The payloads are those of an App's webhooks, but name no installation.
    const delivery = {
      id: "",
      name: name.replace(/_target$/, ""),
      payload: { ...fields, installation: { id: 0 } },
    };
    const job = jobFor(delivery, undefined);
    return {
      repository: { owner, repo },
      at: time || Date.now(),
      subject: job ? { pull: job.pull, event: eventOf(delivery) } : mergeGroupOf(delivery.payload),
      push: name === "push" ? refUpdate.parse(payload) : undefined,
    };
  } catch (error) {
    if (!(error instanceof z.ZodError)) throw error;
    throw new SettingsError(
      `The payload in GITHUB_EVENT_PATH has no valid ${error.issues[0]?.path.join(".") || "content"}. Check that GITHUB_EVENT_NAME names its event.`,
    );
  }
}
