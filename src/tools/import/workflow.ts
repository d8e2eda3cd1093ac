// What every backport workflow has: a step with inputs, conditions, and a filter on branches.
import { z } from "zod";
import { SlowPatternError, targetsOfLabel } from "../../config/labels.js";
import { DEFAULT_CONFIG } from "../../config/schema.js";
import { isEmpty } from "../../config/values.js";
import { type Alternatives, combine, convertConditions, shown } from "./conditions.js";
import { anyMap, type Conversion, oneOrMany } from "./conversion.js";
import { acrossSlashes } from "./regex-globs.js";
import { readIf } from "./workflow-if.js";

/** By lower-case name. An input that was written with no value is there, as null. */
export type Inputs = Map<string, unknown>;

export type Action = {
  /** Matches the step's `uses`, without its version. */
  name: RegExp;
  convert(inputs: Inputs, result: Conversion): void;
};

/** They only connect an action to its runner. */
const PLUMBING = /token|^(?:github_workspace|source_pr_number|bot_username|repo_fork_owner)$/;

/** Steps that only prepare the runner for the backport. */
const SET_UP = /checkout|token|harden-runner|\/setup-/i;
const KEEP_IT = "If you still need it, keep it in a workflow.";

const common = {
  uses: z.string().trim().catch(""),
  if: z.unknown().optional(),
  env: anyMap.catch({}),
};
const stepSchema = z.object({ ...common, name: z.string().catch(""), with: anyMap.catch({}) });
const jobSchema = z.object({
  ...common,
  needs: oneOrMany.catch([]),
  environment: z.unknown().optional(),
  steps: z.array(stepSchema.nullable().catch(null)).catch([]),
});
export const workflowSchema = z.object({
  on: anyMap.catch({}),
  env: common.env,
  jobs: z.record(z.string(), jobSchema.catch(jobSchema.parse({}))),
});
type Workflow = z.output<typeof workflowSchema>;
type Job = z.output<typeof jobSchema>;
type Step = z.output<typeof stepSchema>;

const names = oneOrMany.optional();
const filterSchema = z.object({ branches: names, "branches-ignore": names }).catch({});

/** Converts the first step that uses one of the actions. Gives what stands in the way, if any. */
export function convertWorkflow(
  workflow: Workflow,
  actions: Action[],
  result: Conversion,
): string | undefined {
  const [first, second] = Object.values(workflow.jobs).flatMap((job) =>
    job.steps.flatMap((step) => {
      const action = step && actions.find(({ name }) => name.test(withoutVersion(step.uses)));
      return step && action ? [{ job, step, action }] : [];
    }),
  );
  if (!first) return whyNot(workflow);

  const { job, step, action } = first;
  action.convert(
    readInputs(step.with, { ...workflow.env, ...job.env, ...step.env }, result),
    result,
  );
  const conditions = combine("and", [readIf(job.if), readIf(step.if)]);
  convertConditions(withoutRequestGates(conditions, result), "if", result);
  convertBranchFilter(workflow.on, result);
  reportRestrictions(workflow, job, result);
  reportOtherSteps(job, step, result);
  reportLaterJobs(workflow, job, result);
  if (second) result.omit("uses", "Only the first step that backports was converted.");
  return undefined;
}

/** Besides `if`, these can keep the job from running. */
function reportRestrictions({ on }: Workflow, job: Job, result: Conversion): void {
  for (const id of job.needs)
    result.omit("needs", `Backports no longer wait for the job ${shown(id)}.`);
  if (job.environment)
    result.omit("environment", "Backports no longer wait for its protection rules.");
  for (const event of ["pull_request", "pull_request_target"]) {
    const filter = anyMap.catch({}).parse(on[event]);
    for (const key of ["paths", "paths-ignore"].filter((each) => filter[each])) {
      result.omit(`on.${event}.${key}`, "Backports no longer depend on which files changed.");
    }
  }
}

/** A step is never quoted by its script, which may hold a secret. */
function reportOtherSteps({ steps }: Job, backport: Step, result: Conversion): void {
  const position = steps.indexOf(backport);
  for (const [index, step] of steps.entries()) {
    if (!step || index === position || (index < position && SET_UP.test(step.uses))) continue;
    const name = step.name || withoutVersion(step.uses);
    result.omit(
      name ? `step ${index + 1}, ${shown(name)}` : `step ${index + 1}`,
      `It runs ${index < position ? "before" : "after"} the backport. ${KEEP_IT}`,
    );
  }
}

function reportLaterJobs({ jobs }: Workflow, backport: Job, result: Conversion): void {
  const entries = Object.entries(jobs);
  const reached = new Set(entries.filter(([, job]) => job === backport).map(([id]) => id));
  // The loop also visits the jobs that it adds.
  for (const earlier of reached) {
    for (const [id] of entries.filter(([, { needs }]) => needs.includes(earlier))) {
      reached.add(id);
      result.omit(`job ${shown(id)}`, `It runs after the backport. ${KEEP_IT}`);
    }
  }
}

/** A gate's label asks for nothing, so requiring `backport v1` would stop every backport to v1. */
function withoutRequestGates(conditions: Alternatives, result: Conversion): Alternatives {
  const labels = {
    label_pattern: result.get("label_pattern"),
    branches: result.get("branches") ?? {},
  };
  const config = { ...DEFAULT_CONFIG, ...labels };
  const isRequest = (label: string): boolean => {
    try {
      // `backport:version` has a request's form too, but names no version and has no "to".
      return targetsOfLabel(label, config).some(
        ({ onlyIfBranch, isMapped }) => !onlyIfBranch || isMapped || /\d|\bto\b/i.test(label),
      );
    } catch (error) {
      if (!(error instanceof SlowPatternError)) throw error;
      result.differ(error.message);
      return true;
    }
  };
  const requests = new Set(
    [...new Set(conditions.flat())].filter(
      ({ kind, isNegated, value }) => kind === "label" && !isNegated && isRequest(value),
    ),
  );
  return conditions.map((terms) =>
    terms.map((term) => (requests.has(term) ? { ...term, kind: "other" } : term)),
  );
}

function whyNot({ jobs }: Workflow): string {
  const backports = ({ uses }: { uses: string }): boolean => /backport|cherry/i.test(uses);
  const called = Object.values(jobs).find(backports);
  if (called) return `This workflow only calls ${withoutVersion(called.uses)}. Import that file.`;
  const step = Object.values(jobs)
    .flatMap(({ steps }) => steps)
    .find((each) => each && backports(each));
  const cause = step
    ? `There is no importer for ${withoutVersion(step.uses)}.`
    : "This workflow uses no backport action, and a script can't be converted.";
  return `${cause} Labels such as \`backport X\`, \`backport/X\` and \`backport-to-X\` already work. For others, see docs/migration.md.`;
}

function withoutVersion(uses: string): string {
  return uses.replace(/@.*/s, "");
}

function readInputs(
  given: Record<string, unknown>,
  env: Record<string, unknown>,
  result: Conversion,
): Inputs {
  const inputs: Inputs = new Map();
  for (const [typed, written] of Object.entries(given)) {
    const key = typed.toLowerCase();
    if (PLUMBING.test(key)) continue;
    const value = typeof written === "string" ? withEnv(written, env) : written;
    if (typeof value === "string" && value.includes("${{")) {
      result.omit(key, "It is an expression, which only a workflow can work out.");
    } else inputs.set(key, isEmpty(value) ? null : value);
  }
  return inputs;
}

function withEnv(text: string, env: Record<string, unknown>): string {
  return text.replace(/\$\{\{ *env\.(\w+) *\}\}/g, (whole, name: string) => {
    const value = env[name];
    return typeof value === "string" ? value : whole;
  });
}

function convertBranchFilter(on: Record<string, unknown>, result: Conversion): void {
  const filter = filterSchema.parse(on.pull_request_target ?? on.pull_request);
  const globs = filter.branches ?? filter["branches-ignore"]?.map((glob) => `!${glob}`);
  if (!globs) return;
  if (globs.some((glob) => /[+?]/.test(glob))) {
    result.omit("on.branches", "+ and ? mean something else in allowed_source_branches.");
    return;
  }
  const widened = globs.flatMap((glob) =>
    glob.endsWith("**") ? acrossSlashes(glob.slice(0, -1)) : [glob],
  );
  // One list can't say that both must hold, so the test in `if` decides.
  const own = result.get("allowed_source_branches") ?? [];
  if (own.some((glob) => !glob.startsWith("!"))) {
    result.omit("on.branches", "allowed_source_branches holds the branches that `if` names.");
  } else result.set("allowed_source_branches", [...widened, ...own], "on.branches");
}
