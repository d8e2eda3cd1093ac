import { usesWorkflowToken } from "../backport/common/bot.js";
import { SettingsError } from "../config/environment-error.js";
import { messageOf } from "../github/classify.js";
import { callsForWaiting, isRejection, NO_PERMISSION, TransientError } from "../github/errors.js";
import { renderSummary } from "../report/comment.js";
import { STARTS_NO_CI } from "../report/description.js";
import { bullets, paragraphs, plain } from "../report/markdown.js";
import { explainRefusal } from "../report/refusals.js";
import { Refused } from "../standalone/refusal.js";
import { backportIn, type Outcome, openBackportIn, TOKEN_PERMISSIONS } from "../state/outcome.js";
import { progressOf, type Row } from "../state/status.js";
import type { Results } from "./results.js";

/** What the step tells the runner. */
export interface Report {
  exitCode: 0 | 1 | 2;
  /** Each is plain text, on one line. */
  errors: string[];
  warnings: string[];
  lines: string[];
  /** Markdown. */
  summary: string;
  outputs: Record<string, string>;
}

const PERMISSIONS =
  "The Action needs `contents: write` and `pull-requests: write`. Put them in the workflow's `permissions`, or give them to the App. For pull requests from forks, run on `pull_request_target`.";
/** Backports work without these permissions. */
const OPTIONAL: [route: RegExp, warning: string][] = [
  [/check-runs/, "The bot could not write its checks. Give the Action `checks: write`."],
  [/requested_reviewers$/, "The bot could not ask for a review. To ask a team, sign in as an App."],
  [
    /labels$/,
    "The bot could not create a label. Give the Action `issues: write`, or create it by hand.",
  ],
];
const WRITE = /^(?:POST|PATCH|PUT|DELETE) /;
const NO_DASHBOARD = "`dashboard` is set, but only the App keeps one. Use `backporter status`.";

export function reportOf(results: Results): Report {
  const { statuses, created, failures, context, refusedRoutes } = results;
  const rows = [...statuses].flatMap(([pull, status]) =>
    status.rows.map((row) => ({ pull, ...row })),
  );
  const errors = [
    ...failures.map(({ pull, error }) => `${pull ? `#${pull}: ` : ""}${explain(error)}`),
    ...rows.flatMap(({ pull, target, outcome }) => {
      if (outcome.kind === "backport" && outcome.isAutoMergeOwed)
        return `GitHub did not turn on auto-merge for #${outcome.pull}. Turn it on by hand.`;
      if (outcome.kind !== "refused" || !failsTheStep(outcome)) return [];
      const { cause, remedy } = explainRefusal(outcome);
      return `#${pull} to ${target}: ${cause} ${remedy.replaceAll("**", "")}`;
    }),
  ];
  // The passes go on without a write that is refused, such as one that turns auto-merge off.
  const isRefused = [...refusedRoutes].some(
    (route) => WRITE.test(route) && !OPTIONAL.some(([optional]) => optional.test(route)),
  );
  if (isRefused && errors.length === 0) errors.push(`GitHub refused a write. ${PERMISSIONS}`);
  const problems = [...statuses.values()].flatMap((status) => status.problems);
  const warnings = [
    ...new Set(
      problems.map(
        ({ file, line, message }) => `${file}${line ? `, line ${line}` : ""}: ${message}`,
      ),
    ),
    ...results.warnings,
    context && created.size > 0 && usesWorkflowToken(context.bot) && STARTS_NO_CI,
    ...OPTIONAL.map(([route, line]) => [...refusedRoutes].some((one) => route.test(one)) && line),
    context?.config.dashboard && NO_DASHBOARD,
  ].filter((line) => typeof line === "string");

  const targets = [...new Set(rows.map(({ target }) => target))];
  const succeeds = (target: string): boolean =>
    rows.every((row) => row.target !== target || isSuccess(row));
  const isUsage = failures.some(({ error }) => error instanceof SettingsError);
  return {
    exitCode: isUsage ? 2 : errors.length > 0 ? 1 : 0,
    ...{ errors, warnings },
    lines: rows.map(({ pull, target, outcome }) => `#${pull} to ${target}: ${describe(outcome)}`),
    summary: paragraphs(
      "## Backports",
      bullets(errors.map((line) => `❌ ${inMarkdown(line)}`)),
      ...[...statuses].map(([pull, status]) =>
        paragraphs(`### [#${pull}](${context?.url}/pull/${pull})`, renderSummary(status)),
      ),
      statuses.size + errors.length === 0 &&
        "Nothing to report. A backport opens once its pull request has merged.",
      bullets(warnings.map((line) => `⚠️ ${inMarkdown(line)}`)),
    ),
    outputs: {
      created_pull_numbers: [...created].join(" "),
      was_successful: String(errors.length + problems.length === 0 && targets.every(succeeds)),
      was_successful_by_target: targets.map((target) => `${target}=${succeeds(target)}`).join("\n"),
      results: JSON.stringify(
        rows.map((row) => ({
          source: row.pull,
          target: row.target,
          backport: backportIn(row.outcome) ?? null,
          was_successful: isSuccess(row),
        })),
      ),
    },
  };
}

/** Other refusals are results, as a conflict is. */
function failsTheStep({ reason }: Extract<Outcome, { kind: "refused" }>): boolean {
  return [...TOKEN_PERMISSIONS, "actions-setting", "failed"].includes(reason);
}

/** Whether the target has the change or a finished backport, or no longer wants one. */
function isSuccess(row: Row): boolean {
  const progress = progressOf(row);
  if (progress === undefined) return row.outcome.kind !== "no-branch";
  return (
    progress === "done" || (progress === "pending" && openBackportIn(row.outcome) !== undefined)
  );
}

function describe(outcome: Outcome): string {
  if (outcome.kind !== "backport") return outcome.kind.replaceAll("-", " ");
  return `#${outcome.pull} is ${outcome.draft ? "a draft" : outcome.state}`;
}

function explain(error: unknown): string {
  const message = messageOf(error).replace(/\.$/, "");
  if (isRejection(error, NO_PERMISSION))
    return `GitHub refused a request (${message}). ${PERMISSIONS}`;
  if (error instanceof SettingsError || error instanceof Refused) return `${message}.`;
  if (error instanceof TransientError || callsForWaiting(error))
    return `${message}. Run this job again. The next run of the workflow within a day also catches up.`;
  // These are bugs, and whoever mends one needs the stack.
  return error instanceof TypeError || error instanceof RangeError
    ? String(error.stack)
    : `${message}.`;
}

/** These lines can hold the names of branches and GitHub's own words. */
function inMarkdown(line: string): string {
  return plain(line.replaceAll("`", ""));
}
