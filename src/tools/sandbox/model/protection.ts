import picomatch from "picomatch";
import { gitLines } from "../git/run.js";
import { type Caller, holds, NOT_ACCESSIBLE } from "./caller.js";
import { type GitRepository, HEADS } from "./git-repository.js";
import { Refusal } from "./refusal.js";
import type { Ruleset } from "./settings.js";
import { verifyCommit } from "./verification.js";

/** Undefined means that the ref does not exist. */
export interface RefMove {
  name: string;
  before: string | undefined;
  after: string | undefined;
  /** As `POST /git/refs` does, refuse for some rules without naming them. */
  hidesRules?: boolean;
}

const VIOLATIONS = "Repository rule violations found";
const PASSING = ["success", "neutral", "skipped"];

export const REF_UPDATE_FAILED = "Reference update failed";

/** The rulesets that bind a ref, whether or not it exists. */
export function rulesetsFor(repo: GitRepository, ref: string): Ruleset[] {
  return repo.settings.rulesets.filter(({ pattern }) =>
    picomatch.isMatch(ref, `refs/heads/${pattern}`, { dot: true }),
  );
}

export function rulesFor(repo: GitRepository, ref: string): Ruleset["rules"] {
  return rulesetsFor(repo, ref).flatMap((ruleset) => ruleset.rules);
}

export function hasMergeQueue(repo: GitRepository, branch: string): boolean {
  return rulesFor(repo, HEADS + branch).includes("merge_queue");
}

/** The checks that `base` requires, and that are absent from a commit, unfinished or failed. */
export function blockingChecks(repo: GitRepository, base: string, oid: string): string[] {
  return rulesetsFor(repo, HEADS + base)
    .flatMap(({ requiredChecks = [] }) => requiredChecks)
    .filter((name) => {
      const run = repo.checkRuns.findLast((each) => each.headSha === oid && each.name === name);
      return !PASSING.includes(run?.conclusion ?? "");
    });
}

/** A rebase drops signatures, so the rule refuses it even for signed commits. */
export async function isBlockedBySignatures(
  { repo, base, commits }: { repo: GitRepository; base: string; commits: string[] },
  method: string | undefined,
): Promise<boolean> {
  if (!rulesFor(repo, HEADS + base).includes("required_signatures")) return false;
  return method === "rebase" || hasUnsignedCommit(repo, commits);
}

export function refuseMerge(blockers: string[]): void {
  if (blockers.length > 0) throw new Refusal(405, `${VIOLATIONS}: ${blockers.join(", ")}`);
}

export async function checkRulesets(repo: GitRepository, move: RefMove): Promise<void> {
  const { name, before, after } = move;
  const rules = rulesFor(repo, name);
  const hasQueue = rules.includes("merge_queue");
  const isRestricted = !before && (rules.includes("creation") || hasQueue);
  const isUnsigned =
    rules.includes("required_signatures") && after && (await bringsUnsignedCommits(repo, after));
  if (move.hidesRules && (isRestricted || (isUnsigned && repo.settings.bareSignatureRefusal))) {
    throw new Refusal(422, REF_UPDATE_FAILED);
  }
  const reasons = [
    isRestricted && "Cannot create ref due to creations being restricted.",
    (rules.includes("update") || hasQueue) &&
      before &&
      after &&
      "Changes must be made through a pull request.",
    rules.includes("deletion") && !after && "Cannot delete this branch",
    isUnsigned && "Commits must have verified signatures.",
  ].filter(Boolean);
  if (reasons.length > 0) throw new Refusal(422, `${[VIOLATIONS, ...reasons].join("\n\n")}\n\n`);
}

export function checkForSecrets(repo: GitRepository, content: Buffer): void {
  const pattern = repo.settings.secretPattern;
  if (!pattern || content.toString().search(pattern) < 0) return;
  const placeholder = { placeholder_id: `secret${repo.world.nextId()}`, token_type: "TOKEN" };
  throw new Refusal(422, `${VIOLATIONS}\n\nSecret detected in content\n\n`, {
    metadata: { secret_scanning: { bypass_placeholders: [placeholder] } },
  });
}

/** Without the `workflows` permission, `tree` must have the workflows of one of the known trees. */
export async function checkWorkflows(
  repo: GitRepository,
  caller: Caller,
  tree: string,
  knownTrees: () => Promise<(string | undefined)[]>,
): Promise<void> {
  if (holds(caller, "workflows", "write")) return;
  const workflowsOf = async (root: string | undefined): Promise<string | undefined> =>
    root && (await repo.objects.find(root, ".github/workflows"))?.oid;
  const known = await Promise.all((await knownTrees()).map(workflowsOf));
  if (known.includes(await workflowsOf(tree))) return;
  // GitHub's header does not name the permission that is missing.
  throw new Refusal(403, NOT_ACCESSIBLE, {}, { "x-accepted-github-permissions": "contents=write" });
}

async function bringsUnsignedCommits(repo: GitRepository, tip: string): Promise<boolean> {
  const fresh = await gitLines(repo.gitDir, ["rev-list", tip, "--not", "--branches"]);
  return hasUnsignedCommit(repo, fresh);
}

async function hasUnsignedCommit(repo: GitRepository, oids: string[]): Promise<boolean> {
  const commits = await Promise.all(oids.map((oid) => repo.objects.commit(oid)));
  const reasons = await Promise.all(commits.map((one) => verifyCommit(repo.world.accounts, one)));
  return reasons.some((reason) => reason !== "valid");
}
