import { createHash } from "node:crypto";
import { z } from "zod";
import type { Sha } from "../merge/objects.js";
import type { CheckResult } from "../report/checks.js";
import { isRejection } from "./errors.js";
import { address, type Repository } from "./repository.js";

export interface Check {
  appId: number;
  name: string;
  head: Sha;
  /** All that the result depends on. While it stays the same, so does the run. */
  inputs: unknown;
  /** Undefined leaves things as they are. */
  compute(exists: boolean): Promise<CheckResult | undefined>;
}

const runs = z.object({
  check_runs: z.array(
    z.object({ id: z.union([z.number(), z.bigint()]), external_id: z.string().nullable() }),
  ),
});

/** Keeps one run of the check on a commit. Gives false when the App may not write checks. */
export async function keepCheck(repo: Repository, check: Check): Promise<boolean> {
  try {
    await writeCheck(repo, check);
    return true;
  } catch (error) {
    if (isRejection(error, 403)) return false;
    throw error;
  }
}

async function writeCheck(repo: Repository, check: Check): Promise<void> {
  const { api } = repo;
  const { check_runs: existing } = await api.read(
    "GET /repos/{owner}/{repo}/commits/{ref}/check-runs",
    { ...address(repo), ref: check.head, check_name: check.name, app_id: check.appId },
    runs,
  );
  const [run] = existing;
  const digest = createHash("sha1").update(JSON.stringify(check.inputs)).digest("hex");
  const result = run?.external_id === digest ? undefined : await check.compute(run !== undefined);
  if (!result) return;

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
