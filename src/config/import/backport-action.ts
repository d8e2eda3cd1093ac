import { parse as parseJsonc } from "jsonc-parser";
import { z } from "zod";
import { isEmpty, word } from "../values.js";
import { anyMap, Conversion, oneOrMany } from "./conversion.js";

const ACTION = /^(?:korthout|zeebe-io)\/backport-action(?:@|$)/i;

const SAME_NAME = [
  "label_pattern",
  "branch_name",
  "pull_title",
  "pull_description",
  "add_labels",
  "copy_labels_pattern",
  "copy_milestone",
  "copy_assignees",
  "add_author_as_assignee",
  "add_reviewers",
  "add_team_reviewers",
  "add_author_as_reviewer",
  "copy_requested_reviewers",
  "copy_all_reviewers",
] as const;

/** They only connect the action to its runner. */
const PLUMBING = ["github_token", "github_workspace", "source_pr_number"];

const COMMITTER = "The bot chooses the committer. See commit_identity.";
const DOWNSTREAM = "The bot stays in one repository. See backporter pick --from.";

/** Inputs with no key here, and the value, if any, that Backporter matches anyway. */
const NO_EQUIVALENT = new Map<string, { reason: string; matches?: string }>([
  ["target_branches", { reason: "Each backport is asked for by a label or a command." }],
  ["cherry_picking", { matches: "auto", reason: "The commits that landed are always picked." }],
  [
    "cherry_picking_merge_mode",
    { matches: "default", reason: "A pick is exactly git's. See on_conflict: propose." },
  ],
  ["merge_commits", { reason: "Merge commits inside a pull request need no setting." }],
  [
    "comment_style",
    { matches: "summary", reason: "There is always one comment, edited in place." },
  ],
  ["git_committer_name", { reason: COMMITTER }],
  ["git_committer_email", { reason: COMMITTER }],
  ["downstream_repo", { reason: DOWNSTREAM }],
  ["downstream_owner", { reason: DOWNSTREAM }],
]);

const stepSchema = z.object({
  uses: z.string().catch(""),
  if: z.unknown().optional(),
  with: anyMap.nullish(),
});
const jobSchema = z.object({ if: z.unknown().optional(), steps: z.array(stepSchema).catch([]) });
const workflowSchema = z.object({
  on: anyMap.catch({}),
  jobs: z.record(z.string(), jobSchema.catch({ steps: [] })),
});
const names = oneOrMany.optional();
const filterSchema = z.object({ branches: names, "branches-ignore": names }).catch({});

/** Undefined when no step of the workflow uses the action. */
export function fromBackportAction(data: unknown): Conversion | undefined {
  const workflow = workflowSchema.safeParse(data).data;
  const [first, second] = Object.values(workflow?.jobs ?? {}).flatMap((job) =>
    job.steps.filter((step) => ACTION.test(step.uses.trim())).map((step) => ({ job, step })),
  );
  if (!workflow || !first) return undefined;

  const result = new Conversion();
  // The action's defaults, where Backporter's would do more.
  result.set("label_pattern", "^backport ([^ ]+)$");
  result.set("add_author_as_assignee", false);
  convertInputs(readInputs(first.step.with ?? {}, result), result);
  convertBranchFilter(workflow.on, result);
  if (first.job.if || first.step.if) {
    result.omit("if", "Backporter waits for the merge, and takes commands only from writers.");
  }
  if (second) result.omit("uses", "Only the first step that uses the action was converted.");
  return result;
}

function readInputs(given: Record<string, unknown>, result: Conversion): Map<string, unknown> {
  const inputs = new Map<string, unknown>();
  for (const [typed, value] of Object.entries(given)) {
    const key = typed.toLowerCase();
    if (PLUMBING.includes(key)) continue;
    if (typeof value === "string" && value.includes("${{")) {
      result.omit(key, "It is an expression, which only a workflow can work out.");
    } else if (isEmpty(value)) {
      if (key === "label_pattern") result.omit(key, "Labels can't be turned off.");
    } else if (key === "experimental") {
      const options = anyMap.safeParse(typeof value === "string" ? parseJsonc(value) : value).data;
      if (!options) result.omit(key, "It is not a JSON object.");
      for (const [name, option] of Object.entries(options ?? {})) inputs.set(name, option);
    } else inputs.set(key, value);
  }
  return inputs;
}

function convertInputs(inputs: Map<string, unknown>, result: Conversion): void {
  for (const [key, value] of inputs) {
    const same = SAME_NAME.find((name) => name === key);
    const known = NO_EQUIVALENT.get(key);
    if (same) result.set(same, value);
    else if (key === "auto_merge_enabled") {
      const method = inputs.get("auto_merge_method") ?? "merge";
      if (result.isOn(value, key)) result.set("auto_merge", method, "auto_merge_method");
    } else if (key === "conflict_resolution") {
      if (word(value) === "draft_commit_conflicts") result.set("on_conflict", "draft");
      else if (word(value) !== "fail") result.omit(key, "It has an unknown value.");
    } else if (known) {
      if (word(value) !== known.matches) result.omit(key, known.reason);
    } else if (key !== "auto_merge_method") result.omit(key, "Backporter has no such setting.");
  }
  if (!inputs.has("pull_description")) {
    result.differences.push("A backport's description carries the original. See pull_description.");
  }
}

function convertBranchFilter(on: Record<string, unknown>, result: Conversion): void {
  const filter = filterSchema.parse(on.pull_request_target ?? on.pull_request);
  const globs = filter.branches ?? filter["branches-ignore"]?.map((glob) => `!${glob}`);
  if (!globs) return;
  if (globs.some((glob) => /[+?]/.test(glob))) {
    result.omit("on.branches", "+ and ? mean something else in allowed_source_branches.");
    return;
  }
  // In a workflow `v**` crosses slashes; in a glob only a whole `**` segment does.
  const widened = globs.flatMap((glob) =>
    /[^/!]\*\*$/.test(glob) ? [glob.slice(0, -1), `${glob.slice(0, -1)}/**`] : [glob],
  );
  result.set("allowed_source_branches", widened, "on.branches");
  if ("issue_comment" in on) {
    result.differences.push("allowed_source_branches binds commands as well as labels.");
  }
}
