import { createHash } from "node:crypto";
import { z } from "zod";
import type { Sha } from "../merge/objects.js";
import type { CheckResult } from "../report/checks.js";
import { isRejection } from "./errors.js";
import { address, type Repository } from "./repository.js";

export interface Check {
  /** Whose runs count. Without the id, the slug tells. */
  app: { appId?: number | undefined; slug: string };
  name: string;
  head: Sha;
  /** All that the result depends on. While it stays the same, so does the run. */
  inputs: unknown;
  /** Whether the result must be worked out anew, though its inputs are the same. */
  isOutdated?: boolean;
  /** Whether someone asked for a re-run, which stays queued until the run is written again. */
  isRerun?: boolean;
  /** Whether the commit was just made, and so has no run to look for. */
  isNew?: boolean;
  /** Gets the run that the commit has. Undefined leaves things as they are. */
  compute(
    existing: { conclusion: string | null; hasSameInputs: boolean } | undefined,
  ): Promise<CheckResult | undefined>;
}

const runs = z.object({
  check_runs: z.array(
    z.object({
      id: z.union([z.number(), z.bigint()]),
      external_id: z.string().nullable(),
      conclusion: z.string().nullable(),
      app: z.object({ slug: z.string().optional() }).nullable(),
      output: z.object({ summary: z.string().nullable() }),
    }),
  ),
});

/** Keeps one run of the check on a commit. Gives false when GitHub refuses it. */
export async function keepCheck(repo: Repository, check: Check): Promise<boolean> {
  try {
    await writeCheck(repo, check);
    return true;
  } catch (error) {
    if ([403, 404, 422].some((status) => isRejection(error, status))) return false;
    throw error;
  }
}

async function writeCheck(repo: Repository, check: Check): Promise<void> {
  const { api } = repo;
  const run = check.isNew ? undefined : await readRun(repo, check);
  const digest = createHash("sha1").update(JSON.stringify(check.inputs)).digest("hex");
  const existing = run && { conclusion: run.conclusion, hasSameInputs: run.external_id === digest };
  const isCurrent = run && existing?.hasSameInputs && !check.isRerun;
  const result = isCurrent && !check.isOutdated ? undefined : await check.compute(existing);
  if (!result || (isCurrent && result.summary === run.output.summary)) return;

  const { conclusion, ...output } = result;
  const fields = { ...address(repo), name: check.name, external_id: digest, conclusion, output };
  if (run) {
    const route = "PATCH /repos/{owner}/{repo}/check-runs/{check_run_id}";
    await api.write(route, { ...fields, check_run_id: String(run.id) }, z.unknown());
  } else {
    const route = "POST /repos/{owner}/{repo}/check-runs";
    await api.writeOnce(route, { ...fields, head_sha: check.head }, z.unknown());
  }
}

async function readRun(
  repo: Repository,
  { head, name, app: { appId, slug } }: Check,
): Promise<z.infer<typeof runs>["check_runs"][number] | undefined> {
  const route = "GET /repos/{owner}/{repo}/commits/{ref}/check-runs";
  const parameters = { ...address(repo), ref: head, check_name: name, app_id: appId };
  const found = (await repo.api.read(route, parameters, runs)).check_runs;
  return found.find(({ app }) => appId !== undefined || app?.slug === slug);
}
