import { z } from "zod";
import type { MarkerFormat } from "./marker.js";
import { outcome } from "./outcome.js";

const row = z.object({
  target: z.string(),
  outcome,
  /** The labellings and commands that the outcome answers. A new one brings a new attempt. */
  asks: z.array(z.string()),
  /** The merged backports that the attempt could draw on. So does a new one of these. */
  helpers: z.array(z.number()),
  /** Closed backports that were asked for again. */
  replaced: z.array(z.number()),
});

const status = z.object({
  rows: z.array(row),
  /** Commands whose writer had write permission then. */
  accepted: z.array(z.string()),
  problems: z.array(
    z.object({ file: z.string(), line: z.number().optional(), message: z.string() }),
  ),
  /** Why the bot keeps failing before it gets to the targets. */
  setback: z.string().optional(),
  /** Targets past those that a comment can list. */
  unlisted: z.number(),
});

export type Row = z.infer<typeof row>;

/** What the status comment shows and remembers. */
export type Status = z.infer<typeof status>;

export const STATUS_MARKER: MarkerFormat<Status> = { kind: "status", version: 1, schema: status };

export const EMPTY_STATUS: Status = { rows: [], accepted: [], problems: [], unlisted: 0 };

export type Progress = "pending" | "conflict" | "done";

/** Where a request stands, for labels and lists. Undefined when it is not on its way at all. */
export function progressOf({ outcome: result }: Pick<Row, "outcome">): Progress | undefined {
  switch (result.kind) {
    case "backport":
      if (result.state === "open") return result.draft ? "conflict" : "pending";
      return result.state === "merged" ? "done" : undefined;
    case "conflict":
      return "conflict";
    case "refused":
    case "retrying":
      return "pending";
    case "already-present":
    case "all-skipped":
      return "done";
    case "no-branch":
    case "same-as-base":
      return undefined;
  }
}
