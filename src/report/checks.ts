import type { Config } from "../config/schema.js";
import type { PickWarning } from "../merge/warnings/warning.js";
import type { Outcome } from "../state/outcome.js";
import { progressOf, type Status } from "../state/status.js";
import { MAX_TEXT_LENGTH, renderProblems } from "./comment.js";
import { bullets, clip, code, counted, listed, paragraphs, table } from "./markdown.js";
import { RENAMES_CUT_SHORT, renderCell } from "./row.js";
import { describeWarning } from "./warnings.js";

/** People may require these in branch rules, so the names never change. */
export const CHECK_NAMES = {
  preview: "Backport preview",
  draft: "Backport conflicts",
  review: "Backport review",
  decision: "Backport decision",
  locked: "Backport status",
} as const;

/** Marks a draft where the repository has no draft pull requests. */
export const DRAFT_LABEL = "backport-needs-review";

export interface CheckResult {
  conclusion: "success" | "neutral" | "failure";
  title: string;
  summary: string;
  text?: string;
}

/** What would become of a target, were the pull request merged now. */
export type Forecast =
  | { kind: "clean"; cautions: PickWarning[] }
  | { kind: "will-conflict"; files: { path: string; kind: string }[]; renamesCutShort: boolean }
  | Outcome;

export type Forecasts = { target: string; forecast: Forecast; leftOut?: string[] | undefined }[];

const FILES_SHOWN = 30;

/** Never a failure, so that it blocks no merge. */
export function previewResult(rows: Forecasts): CheckResult {
  const troubled = rows.filter(({ forecast }) => !isFine(forecast)).length;
  const cells = rows.map((row) => [code(row.target), describe(row)]);
  if (rows.length === 0)
    return result("success", "No backport is requested", "Nothing to preview.");
  const summary = paragraphs(
    "If this pull request merged now:",
    table(["Target", "Backport"], cells),
    troubled > 0 && "This does not block the merge. After it, the bot comments with the next step.",
  );
  return troubled > 0
    ? result(
        "neutral",
        `${troubled} of ${counted(rows.length, "backport")} will need help`,
        summary,
      )
    : result("success", "Every backport applies cleanly", summary);
}

export function brokenConfigResult(problems: Status["problems"]): CheckResult {
  return result("neutral", "Fix the backport configuration", renderProblems(problems));
}

export function draftResult(marked: string[], awaitsPerson: boolean): CheckResult {
  if (marked.length > 0) {
    const summary = paragraphs("Resolve these, and push:", bullets(marked.map(code)));
    return result(
      "failure",
      `Conflict markers remain in ${counted(marked.length, "file")}`,
      summary,
    );
  }
  if (awaitsPerson) {
    const summary = `Go through the files in the description, and push what they need. If they need nothing, mark this ready for review, or remove the label ${code(DRAFT_LABEL)} if it has one.`;
    return result("failure", "A person must look at the conflicts", summary);
  }
  return result(
    "success",
    "No conflict markers remain",
    "No changed file holds a conflict marker.",
  );
}

export const NO_DRAFT_RESULT: CheckResult = {
  conclusion: "success",
  title: "Not a backport with conflicts",
  summary:
    "This branch requires the check, so the bot reports it on every pull request. It fails only on a draft of the bot's.",
};

export function decisionResult(
  {
    targets,
    skippedBy,
    isBackport,
  }: { targets: string[]; skippedBy: string | undefined; isBackport: boolean },
  { skip_labels: skipLabels, label_pattern }: Pick<Config, "skip_labels" | "label_pattern">,
): CheckResult {
  if (skippedBy !== undefined)
    return result("success", "No backport is needed", `It has the label ${code(skippedBy)}.`);
  if (targets.length > 0)
    return result(
      "success",
      "A backport is requested",
      `It asks for ${listed(targets.map(code), 30)}.`,
    );
  if (isBackport)
    return result(
      "success",
      "This is itself a backport",
      "That was decided on the original pull request.",
    );
  const skip =
    skipLabels.length > 0
      ? `add the label ${skipLabels.map(code).join(" or ")}`
      : "add one of the labels in `skip_labels`. The configuration lists none yet";
  const label = label_pattern ? "a backport label" : "the label `backport BRANCH`";
  return {
    conclusion: "failure",
    title: "Say whether this needs a backport",
    summary: `If it does, add ${label}, or comment \`/backport BRANCH\`. If it does not, ${skip}.`,
  };
}

export function lockedResult(comment: string): CheckResult {
  return result("neutral", "The conversation is locked, so the bot reports here", comment);
}

function isFine(forecast: Forecast): boolean {
  if (forecast.kind === "clean") return !forecast.cautions.some(({ holdsBack }) => holdsBack);
  if (forecast.kind === "same-as-base") return true;
  if (forecast.kind === "will-conflict") return false;
  const progress = progressOf({ outcome: forecast });
  return progress === "done" || (forecast.kind === "backport" && progress === "pending");
}

function describe({ target, forecast, leftOut }: Forecasts[number]): string {
  if (forecast.kind === "clean")
    return ["✅ Clean.", ...forecast.cautions.map((one) => `⚠️ ${describeWarning(one)}`)].join(
      "<br>",
    );
  if (forecast.kind !== "will-conflict") return renderCell({ target, outcome: forecast, leftOut });
  const files = forecast.files.map(({ path, kind }) => `${code(path)} (${kind})`);
  const note = forecast.renamesCutShort ? ` ${RENAMES_CUT_SHORT}` : "";
  return `⚠️ Conflict in ${listed(files, FILES_SHOWN)}.${note}`;
}

function result(
  conclusion: CheckResult["conclusion"],
  title: string,
  summary: string,
): CheckResult {
  // To be safe, a check's limit is taken to be in bytes.
  const { read } = new TextEncoder().encodeInto(summary, new Uint8Array(MAX_TEXT_LENGTH));
  return { conclusion, title, summary: clip(summary, read) };
}
