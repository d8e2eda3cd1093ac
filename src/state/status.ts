import { z } from "zod";
import { advice, changeName } from "./advice.js";
import type { MarkerFormat } from "./marker.js";
import { fileReport, outcome } from "./outcome.js";
import { fromVersion1 } from "./status-v1.js";

/** Set on what was read from a comment that another workflow could have written, and kept in a copy of it. */
const isUnproven = z.boolean().optional();

const row = z.object({
  target: z.string(),
  outcome,
  /** The labellings and commands that the outcome answers. A new one brings a new attempt. */
  triggers: z.array(z.string()),
  /** The merged pull requests that the last attempt could draw on. So does a new one of these. */
  drawnOn: z.array(z.number()),
  /** Evidence that a maintainer has asked past: backports by number, and presences by id. */
  overruled: z.array(z.union([z.number(), z.string()])),
  /** The first files that lack a part of the change, where that holds nothing back. */
  leftOut: z.array(z.string()).optional(),
  /** The merged changes that mend the source, and that its backport would lack. */
  followUps: z.array(changeName).optional(),
  /** The `/backport done` that stands, and the branch's tip when it was given. */
  acceptance: z.object({ id: z.string(), by: z.string(), commit: z.string() }).optional(),
  /** Open backports besides the one in the outcome. They hold nothing back. */
  others: z.array(z.object({ pull: z.number(), isVouchedFor: z.boolean() })).optional(),
  isUnproven,
});

const status = z.object({
  rows: z.array(row),
  advice: z.array(advice).optional(),
  /** Commands whose writer had write permission then. */
  accepted: z.array(z.string()),
  problems: z.array(
    z.object({ file: z.string(), line: z.number().optional(), message: z.string() }),
  ),
  /** Why the bot keeps failing before it gets to the targets. */
  failure: z.string().optional(),
  /** Targets past those that a comment can list. */
  unlisted: z.number(),
  /** The commit that reverted the source on its own base. */
  revertedBy: z.string().optional(),
  /** Present where that commit reverted an earlier pull request, of which the source is a backport. */
  revertedOriginal: z.number().optional(),
  isUnproven,
});

const excerpt = z.object({ target: z.string(), files: z.array(fileReport) });

const statusComment = z.object({ status, excerpts: z.array(excerpt) });

export type Row = z.infer<typeof row>;

/** All that the bot decides by. It is always stored whole. */
export type Status = z.infer<typeof status>;

/** The hunks of a conflict that the comment shows, kept to show them again. Nothing rests on them. */
export type Excerpt = z.infer<typeof excerpt>;

export type StatusComment = z.infer<typeof statusComment>;

export const STATUS_MARKER: MarkerFormat<StatusComment> = {
  kind: "status",
  version: 3,
  schema: statusComment,
  // Version 3 adds the outcome `partial`, which an older reader must not take for done.
  migrations: { 1: fromVersion1.pipe(statusComment), 2: statusComment },
};

export const EMPTY_STATUS: Status = { rows: [], accepted: [], problems: [], unlisted: 0 };

export type Progress = "pending" | "conflict" | "done";

/** Where a request stands, for labels and lists. Undefined when it is not on its way at all. */
export function progressOf({ outcome: result }: Pick<Row, "outcome">): Progress | undefined {
  switch (result.kind) {
    case "backport":
      if (result.state === "open")
        return result.draft || result.stale || result.marked ? "conflict" : "pending";
      return result.state === "merged" ? "done" : undefined;
    case "conflict":
      return "conflict";
    case "reverted":
      return result.isRevertedAtSource ? undefined : "pending";
    case "refused":
    case "retrying":
    case "partial":
    case "awaits-topic":
    case "awaits-reverted":
      return "pending";
    case "already-present":
      return "done";
    case "all-skipped":
    case "no-branch":
    case "same-as-base":
    case "cancelled":
    case "gated":
    case "predates-app":
      return undefined;
  }
}
