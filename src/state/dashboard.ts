import { z } from "zod";
import { advice } from "./advice.js";
import type { MarkerFormat } from "./marker.js";
import { outcome } from "./outcome.js";

const dashboardFacts = z.object({
  /** The pull requests that a branch lacks. They are read again however old they grow. */
  lacking: z.array(z.number()),
});

/** What the bot writes down in the dashboard's issue. */
export type DashboardFacts = z.infer<typeof dashboardFacts>;

export const DASHBOARD_MARKER: MarkerFormat<DashboardFacts> = {
  kind: "dashboard",
  version: 1,
  schema: dashboardFacts,
};

export const dashboardNews = z.object({
  pull: z.number(),
  /** What the pass read of it. A listing that shows less is stale. */
  state: z.enum(["open", "merged", "closed"]),
  updatedAt: z.number(),
  /** When the pass ended, by our clock. */
  at: z.number(),
});

/** A pass whose result the dashboard does not show yet. */
export type DashboardNews = z.infer<typeof dashboardNews>;

export const dashboardIssue = z.object({
  /** Absent while an attempt to open it has had no answer. */
  number: z.number().optional(),
  /** When the bot last tried to open it, by our clock. */
  openedAt: z.number(),
  /** Whether an attempt that had no answer may yet turn up as a second issue. */
  mayHaveDouble: z.boolean(),
  /** Of the text that was last written, since a read can show an earlier one. */
  digest: z.string().optional(),
  /** Of that text, for when the issue is deleted or edited. */
  facts: dashboardFacts.optional(),
});

export type DashboardIssue = z.infer<typeof dashboardIssue>;

export const dashboardCheck = z.object({
  /** A digest of what the bot had reported, and of the pull request's last update. */
  reported: z.string(),
  tip: z.string(),
  /** When it began, by our clock. */
  at: z.number(),
  outcome: outcome.optional(),
  leftOut: z.array(z.string()).optional(),
});

/** What a branch's history said of one request, kept until either of them changes. */
export type DashboardCheck = z.infer<typeof dashboardCheck>;

export const dashboardAdvice = z.object({
  /** A digest of what it rests on: the pull request, the configuration and the advised branches' tips. */
  key: z.string(),
  advice: z.array(advice),
});

export type DashboardAdvice = z.infer<typeof dashboardAdvice>;
