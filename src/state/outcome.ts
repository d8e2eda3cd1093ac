import { z } from "zod";
import { SIDES } from "../config/choices.js";
import { WARNING_KINDS } from "../merge/warnings/warning.js";

// Outcomes are stored in the status comment: add optional fields only, or raise its version.

const hunkReport = z.object({
  /** In the target's version of the file. */
  line: z.number(),
  target: z.array(z.string()),
  /** What the source changed here, as the lines of a diff. */
  change: z.array(z.string()),
  proposal: z.object({ method: z.string(), chosen: z.array(z.string()) }).optional(),
});

export const fileReport = z.object({
  path: z.string(),
  kind: z.string(),
  commit: z.string(),
  absentFrom: z.enum(["target", "change"]).optional(),
  /** The methods that settle the file. Empty when a person must. */
  methods: z.array(z.string()),
  /** The file that a proposal applies the change to instead. */
  movedTo: z.string().optional(),
  hunks: z.array(hunkReport),
  hunkCount: z.number(),
});

/** What a person needs to make the backport by hand. */
const recipe = z.object({
  branch: z.string(),
  title: z.string(),
  /** The pull requests that it is a backport of. */
  sources: z.array(z.number()),
  fetch: z.array(z.string()),
  /** The arguments of `git cherry-pick`. */
  pick: z.array(z.string()),
  /** Merge commits to pick against another parent than their first, each with that parent. */
  grafts: z.array(z.tuple([z.string(), z.string()])).optional(),
});

const cause = z.object({
  /** Proven by merging: with these first, in this order, the pick is clean. */
  prerequisites: z.array(z.object({ pull: z.number(), openBackport: z.number().optional() })),
  /** Unproven: who last changed the conflicting lines, on each side. */
  lacking: z.array(z.number()),
  onTarget: z.array(z.number()),
  /** Those of the target's missing commits that came with no pull request, oldest first. */
  pushed: z.array(z.string()).optional(),
  /** Whether the pick is clean after `lacking` and `pushed`. */
  isProven: z.literal(true).optional(),
  /** A digest of the conflict and the tip that it was found for. */
  key: z.string().optional(),
  /** GitHub was slow, so the next pass searches again. */
  isPending: z.boolean().optional(),
  /** The target's history holds the very commit. Only version 1 wrote this. */
  isInHistory: z.boolean().optional(),
});

const siblingReport = z.object({
  pull: z.number(),
  /** Where it departs from the source beyond the conflicts: the first paths, and how many. */
  alsoDiffers: z.array(z.string()),
  alsoDiffersCount: z.number(),
});

/** A choice of one side for all that conflicts. The bot has tried it, and it gives a backport. */
const offer = z.object({
  side: z.enum(SIDES),
  /** The first names that its result uses, and that the target lacks. */
  missingNames: z.array(z.string()).optional(),
  /** Whether only tests, docs or changelogs are left of the change. */
  leavesNoCode: z.literal(true).optional(),
});

export const conflict = z.object({
  kind: z.literal("conflict"),
  /** Where git stops. */
  commit: z.object({ id: z.string(), subject: z.string() }),
  /** The first few conflicting paths, and how many there are. */
  paths: z.array(z.string()),
  pathCount: z.number(),
  /** A file counts once for each commit that conflicts in it. */
  fileCount: z.number(),
  /** How many of the files have no proposal. */
  unsettled: z.number(),
  sibling: siblingReport.optional(),
  renamesCutShort: z.boolean(),
  /** The pull requests that were asked for with `--with`. */
  included: z.array(z.number()),
  cause,
  recipe,
  offers: z.array(offer).optional(),
});

export const REFUSAL_REASONS = [
  "workflows-permission",
  "contents-permission",
  "pulls-permission",
  "actions-setting",
  "unsigned",
  "ruleset",
  "rule",
  "secret",
  "archived",
  "retargeted",
  "branch-taken",
  "branch-clash",
  "branch-name",
  "source-not-allowed",
  "target-not-allowed",
  "label-permission",
  "unknown-range",
  "prerequisite",
  "nothing-chosen",
  "limit",
  "rejected",
  "failed",
] as const;

/** Their detail says whose token lacks it: `workflow`, `user`, or nothing for an App's. */
export const TOKEN_PERMISSIONS: RefusalReason[] = [
  "workflows-permission",
  "contents-permission",
  "pulls-permission",
];

const refused = z.object({
  kind: z.literal("refused"),
  reason: z.enum(REFUSAL_REASONS),
  /** Plain text: a name, or GitHub's own words. */
  detail: z.string(),
  recipe: recipe.optional(),
});

/** Why a person must read a backport. `backport/rules/review.ts` has the conditions. */
export const REVIEW_REASONS = [
  "broken-config",
  "not-allowed",
  "withdrawn",
  "unrequested",
  "not-as-asked",
  "needless",
  "reverted",
  "undone",
  "unreviewed-source",
  "follow-up",
  "draft",
  "skipped",
  "chosen",
  "differs",
  "several-bases",
  "conflicts",
  "caution",
  "unknown",
] as const;

const caution = z.object({
  kind: z.enum(WARNING_KINDS),
  path: z.string(),
  line: z.number().optional(),
  detail: z.string().optional(),
  holdsBack: z.boolean(),
});

const review = z.object({
  /** The first of the reasons. */
  reason: z.enum(REVIEW_REASONS),
  /** What the configuration would otherwise give it. */
  withheld: z.enum(["auto-merge", "clean-label"]).optional(),
  /** GitHub refused to turn the bot's auto-merge off, or to take it out of the merge queue. */
  isStillArmed: z.literal(true).optional(),
});

const backport = z.object({
  kind: z.literal("backport"),
  pull: z.number(),
  state: z.enum(["open", "merged", "closed"]),
  byHand: z.boolean().optional(),
  /** The pull requests that an open one of the bot's holds through `--with`. */
  included: z.array(z.number()).optional(),
  /** It is the bot's and open, but its label is gone, or it was cancelled after a person pushed. */
  isWithdrawn: z.boolean().optional(),
  /** Present while it is a draft of the bot's, or is labelled as one where there are no drafts. */
  draft: z
    .object({
      unsettled: z.number(),
      cause,
      included: z.array(z.number()).optional(),
      /** The first few conflicting paths. */
      paths: z.array(z.string()).optional(),
    })
    .optional(),
  /** The first few paths in which it has come to conflict with its target. */
  stale: z.array(z.string()).optional(),
  /** The first few files in which it holds conflict markers, though it is no draft. */
  marked: z.array(z.string()).optional(),
  /** The first few files in which one that was made by hand lacks an edit. */
  lacking: z.array(z.string()).optional(),
  /** It is stale, and holds only the bot's commits, so a command can replace it. */
  mayBeReplaced: z.boolean().optional(),
  /** Why the latest trigger did not change it. */
  unmet: z.union([refused, z.enum(["needless", "in-the-way", "has-work", "conflicts"])]).optional(),
  /** Present while the bot does not vouch for an open backport of its own. */
  review: review.optional(),
  /** After a choice or a skip, only tests, docs or changelogs are left of the change. */
  leavesNoCode: z.literal(true).optional(),
  /** The first few signs that its tree is wrong, though it has no conflict. */
  cautions: z.array(caution).optional(),
  /** The bot turned auto-merge off for a reason that has ended, and does not turn it on again. */
  isLeftOff: z.literal(true).optional(),
  /** GitHub failed when the bot tried to turn it on. */
  isAutoMergeOwed: z.literal(true).optional(),
  /** Its commits are unsigned, and the target takes only signed ones. */
  needsSignature: z.literal(true).optional(),
  /** Plain text. */
  warnings: z.array(z.string()),
});

const missingEdit = z.object({
  path: z.string(),
  /** In the source's version of the file. */
  line: z.number(),
  hasMarkers: z.literal(true).optional(),
});

/** The branch has only some of the edits. The latest attempt was `commit`, with the backport `pull`. */
const partial = z.object({
  kind: z.literal("partial"),
  commit: z.string().optional(),
  pull: z.number().optional(),
  /** The first of those that it lacks, and how many there are. */
  missing: z.array(missingEdit),
  missingCount: z.number(),
});

export const outcome = z.discriminatedUnion("kind", [
  backport,
  conflict,
  refused,
  partial,
  /** `commit` brought the change, or is the tip that a writer accepted. None means that no commit names it. */
  z.object({
    kind: z.literal("already-present"),
    commit: z.string().optional(),
    acceptedBy: z.string().optional(),
  }),
  /** `commit` should have brought the change, with the backport `pull`, but the branch lacks it. */
  z.object({
    kind: z.literal("reverted"),
    commit: z.string(),
    pull: z.number().optional(),
    by: z.string().optional(),
    /** Its own base has reverted it too, so the branch is right without it. */
    isRevertedAtSource: z.literal(true).optional(),
  }),
  /** The source merged into `branch`, whose own pull request has not merged. */
  z.object({
    kind: z.literal("awaits-topic"),
    branch: z.string(),
    pull: z.number(),
    isClosed: z.boolean(),
  }),
  /** The source is a revert, and open backports are about to bring what it reverts. */
  z.object({ kind: z.literal("awaits-reverted"), pulls: z.array(z.number()) }),
  z.object({ kind: z.literal("cancelled"), by: z.string() }),
  /** `require_labels` or `skip_labels` holds it back. */
  z.object({ kind: z.literal("gated"), label: z.string(), isMissing: z.boolean() }),
  z.object({ kind: z.literal("predates-app") }),
  z.object({ kind: z.literal("all-skipped"), leftOut: z.array(z.string()) }),
  z.object({ kind: z.literal("same-as-base") }),
  z.object({
    kind: z.literal("no-branch"),
    isAmbiguous: z.boolean(),
    candidates: z.array(z.string()),
    /** The branch that it is a slip away from. */
    nearMiss: z.string().optional(),
  }),
  z.object({ kind: z.literal("retrying") }),
]);

export type Outcome = z.infer<typeof outcome>;
export type BackportOutcome = z.infer<typeof backport>;
export type ConflictOutcome = z.infer<typeof conflict>;
export type PartialOutcome = z.infer<typeof partial>;
export type MissingEdit = z.infer<typeof missingEdit>;
export type Refusal = z.infer<typeof refused>;
export type RefusalReason = Refusal["reason"];
export type ReviewReason = (typeof REVIEW_REASONS)[number];
export type Review = z.infer<typeof review>;
export type Offer = z.infer<typeof offer>;
export type Cause = z.infer<typeof cause>;
export type SiblingReport = z.infer<typeof siblingReport>;
export type Recipe = z.infer<typeof recipe>;
export type FileReport = z.infer<typeof fileReport>;
export type HunkReport = z.infer<typeof hunkReport>;

export const NO_CAUSE: Cause = { prerequisites: [], lacking: [], onTarget: [] };

const PATHS_STORED = 5;

export function pathsOf(files: { path: string }[]): Pick<ConflictOutcome, "paths" | "pathCount"> {
  const paths = [...new Set(files.map(({ path }) => path))];
  return { paths: paths.slice(0, PATHS_STORED), pathCount: paths.length };
}

export function refusal(reason: RefusalReason, detail = ""): Refusal {
  return { kind: "refused", reason, detail };
}

export function withCause(result: Outcome, cause: Cause): Outcome {
  if (result.kind === "conflict") return { ...result, cause };
  if (result.kind !== "backport" || !result.draft) return result;
  return { ...result, draft: { ...result.draft, cause } };
}

export function causeOf(result: Outcome): Cause | undefined {
  if (result.kind === "conflict") return result.cause;
  return result.kind === "backport" ? result.draft?.cause : undefined;
}

export function openBackportIn(result: Outcome | undefined): number | undefined {
  return result?.kind === "backport" && result.state === "open" ? result.pull : undefined;
}

/** The backport that an outcome speaks of. */
export function backportIn(result: Outcome | undefined): number | undefined {
  return result && "pull" in result && result.kind !== "awaits-topic" ? result.pull : undefined;
}

/** Whether it is a refusal that ends when the configuration allows the branch. */
export function isForbidden(result: Outcome): boolean {
  return (
    result.kind === "refused" &&
    ["target-not-allowed", "source-not-allowed"].includes(result.reason)
  );
}
