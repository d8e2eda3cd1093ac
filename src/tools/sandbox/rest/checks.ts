import { z } from "zod";
import { type Answer, created, ok } from "../http/answer.js";
import { paged } from "../http/paging.js";
import { parseBody, type RepositoryCall, type Route, repositoryRoute } from "../http/route.js";
import { checkRunJson } from "../json/repository.js";
import { ACTIONS_APP, NEEDS, NOT_ACCESSIBLE } from "../model/caller.js";
import type { CheckRun } from "../model/records.js";
import { found, Refusal } from "../model/refusal.js";
import { isObject, resolveCommit } from "../model/revisions.js";

const MAX_OUTPUT = 65_535;

// The limit is documented in characters and reported in bytes, so take the stricter.
const outputText = z
  .string()
  .refine(
    (text) => Buffer.byteLength(text) <= MAX_OUTPUT,
    `Only ${MAX_OUTPUT} characters are allowed`,
  );
const action = z.object({
  label: z.string().max(20),
  identifier: z.string().max(20),
  description: z.string().max(40),
});
const changes = z
  .object({
    name: z.string().min(1),
    status: z.enum(["queued", "in_progress", "completed"]),
    conclusion: z.enum([
      "action_required",
      "cancelled",
      "failure",
      "neutral",
      "success",
      "skipped",
      "timed_out",
    ]),
    external_id: z.string(),
    details_url: z.string(),
    output: z.object({
      title: z.string(),
      summary: outputText,
      text: outputText.optional(),
      annotations: z.array(z.unknown()).max(50).optional(),
    }),
    actions: z.array(action).max(3),
  })
  .partial();
const newRun = changes.extend({ name: z.string().min(1), head_sha: z.string() });

export const CHECK_ROUTES: Route[] = [
  repositoryRoute("POST /check-runs", NEEDS.writeChecks, createRun),
  repositoryRoute("PATCH /check-runs/{check_run_id}", NEEDS.writeChecks, updateRun),
  repositoryRoute("GET /commits/{ref}/check-runs", NEEDS.readChecks, listRuns),
];

async function createRun(call: RepositoryCall): Promise<Answer> {
  const { repo, world } = call;
  const request = parseBody(call, newRun);
  if (!(await isObject(repo, request.head_sha, "commit"))) throw noCommit(request.head_sha);
  const run: CheckRun = {
    id: world.nextId(),
    appId: appIdOf(call),
    name: request.name,
    headSha: request.head_sha,
    status: "queued",
    conclusion: null,
    externalId: null,
    detailsUrl: null,
    output: null,
    annotations: [],
    startedAt: world.now(),
    completedAt: null,
  };
  apply(call, run, request);
  repo.checkRuns.push(run);
  return created(checkRunJson(repo, run));
}

function updateRun(call: RepositoryCall): Answer {
  const run = found(call.repo.checkRuns.find(({ id }) => `${id}` === call.params.check_run_id));
  apply(call, run, parseBody(call, changes));
  return ok(checkRunJson(call.repo, run));
}

async function listRuns({ repo, url, params: { ref = "" } }: RepositoryCall): Promise<Answer> {
  const commit = await resolveCommit(repo, ref);
  if (!commit) throw noCommit(ref);
  const { check_name, app_id, status, filter } = Object.fromEntries(url.searchParams);
  const all = repo.checkRuns.filter((run) => run.headSha === commit.oid);
  const latest = new Map(all.map((run) => [`${run.appId} ${run.name}`, run]));
  const runs = (filter === "all" ? all : [...latest.values()])
    .filter((run) => (check_name ?? run.name) === run.name && (status ?? run.status) === run.status)
    .filter((run) => Number(app_id ?? run.appId) === run.appId)
    .reverse();
  return paged(url, runs, (page) => ({
    total_count: runs.length,
    check_runs: page.map((run) => checkRunJson(repo, run)),
  }));
}

function apply(call: RepositoryCall, run: CheckRun, request: z.infer<typeof changes>): void {
  const { caller, world } = call;
  if (!caller.grant) throw new Refusal(403, "You must authenticate via a GitHub App.");
  if (run.appId !== appIdOf(call)) throw new Refusal(403, NOT_ACCESSIBLE);
  if (request.status === "completed" && !request.conclusion) {
    throw new Refusal(422, 'Invalid request.\n\n"conclusion" wasn\'t supplied.');
  }
  run.name = request.name ?? run.name;
  run.status = request.conclusion ? "completed" : (request.status ?? run.status);
  run.conclusion = run.status === "completed" ? (request.conclusion ?? run.conclusion) : null;
  run.completedAt = run.status === "completed" ? world.now() : null;
  run.externalId = request.external_id ?? run.externalId;
  run.detailsUrl = request.details_url ?? run.detailsUrl;
  if (request.output) {
    const { annotations = [], ...output } = request.output;
    run.output = output;
    run.annotations.push(...annotations);
  }
}

function appIdOf({ caller, world }: RepositoryCall): number {
  return caller.login === ACTIONS_APP.login ? ACTIONS_APP.id : world.app.id;
}

function noCommit(ref: string): Refusal {
  return new Refusal(422, `No commit found for SHA: ${ref}`);
}
