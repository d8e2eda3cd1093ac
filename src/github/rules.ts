import { z } from "zod";
import { isRejection } from "./errors.js";
import { address, type Repository } from "./repository.js";

const rules = z.array(
  z.object({
    type: z.string(),
    ruleset_id: z.number().optional(),
    ruleset_source: z.string().optional(),
    parameters: z
      .object({ required_status_checks: z.array(z.object({ context: z.string() })).optional() })
      .optional(),
  }),
);

const branchAnswer = z.object({
  protected: z.boolean(),
  protection: z
    .object({
      required_status_checks: z.object({ contexts: z.array(z.string()) }).optional(),
      required_signatures: z.object({ enabled: z.boolean() }).optional(),
    })
    .optional(),
});

/** What a branch asks of the pull requests that merge into it. */
export interface Requirements {
  checks: string[];
  signatures: boolean;
}

export type Rule = z.infer<typeof rules>[number];

/** The rules of the rulesets that bind a branch, whether or not it exists. */
export async function readRules(repo: Repository, branch: string): Promise<Rule[]> {
  try {
    const route = "GET /repos/{owner}/{repo}/rules/branches/{branch}";
    return await repo.api.read(route, { ...address(repo), branch, per_page: 100 }, rules);
  } catch (error) {
    // Not every server and plan has rulesets.
    if (isRejection(error, 403) || isRejection(error, 404)) return [];
    throw error;
  }
}

/** By classic protection or by a ruleset. A branch that is gone is not. */
export async function isProtected(repo: Repository, branch: string): Promise<boolean> {
  return (await readBranch(repo, branch))?.protected === true;
}

/** One request for a branch with no protection, and otherwise two. */
export async function readRequirements(repo: Repository, branch: string): Promise<Requirements> {
  const { protected: isGuarded, protection } = (await readBranch(repo, branch)) ?? {};
  const found = isGuarded ? await readRules(repo, branch) : [];
  const required = found.flatMap(({ parameters }) => parameters?.required_status_checks ?? []);
  return {
    checks: [
      ...required.map(({ context }) => context),
      ...(protection?.required_status_checks?.contexts ?? []),
    ],
    signatures:
      found.some(({ type }) => type === "required_signatures") ||
      protection?.required_signatures?.enabled === true,
  };
}

async function readBranch(
  repo: Repository,
  branch: string,
): Promise<z.infer<typeof branchAnswer> | undefined> {
  try {
    const route = "GET /repos/{owner}/{repo}/branches/{branch}";
    return await repo.api.read(route, { ...address(repo), branch }, branchAnswer);
  } catch (error) {
    if (isRejection(error, 404)) return undefined;
    throw error;
  }
}
