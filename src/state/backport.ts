import { z } from "zod";
import type { MarkerFormat } from "./marker.js";

const backportFacts = z.object({
  source: z.number(),
  /** The pull requests that it holds too. */
  included: z.array(z.number()),
  /** The pull requests that the source is itself a backport of. */
  originals: z.array(z.number()).optional(),
  /** Whether `skip_on_conflict` left something out. */
  hasLeftOut: z.boolean().optional(),
  /** Whether a maintainer chose a side for some file. */
  hasChoices: z.boolean().optional(),
  /** The files that those two concern. Absent in older markers, and where there are too many. */
  decided: z.array(z.string()).optional(),
  /** Whether those two leave only tests, docs or changelogs of the change. */
  leavesNoCode: z.boolean().optional(),
  /** Present when it holds proposals or conflict markers. */
  draft: z
    .object({
      unsettled: z.number(),
      /** Whether a conflict is left that no marker shows, such as a binary file's. */
      hasUnmarked: z.boolean(),
      /** Whether a label stands in, as the repository has no draft pull requests. */
      isLabelled: z.boolean().optional(),
    })
    .optional(),
});

/** What the bot writes down in the description of a backport. */
export type BackportFacts = z.infer<typeof backportFacts>;

export const BACKPORT_MARKER: MarkerFormat<BackportFacts> = {
  kind: "backport",
  version: 1,
  schema: backportFacts,
};

/** Whether the backport is git's own result, with nothing proposed, chosen or skipped. */
export function isPlainPick({ draft, hasLeftOut, hasChoices }: BackportFacts): boolean {
  return !draft && !hasLeftOut && !hasChoices;
}
