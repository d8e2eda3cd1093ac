import { listBranches } from "../../github/branches.js";
import { NO_PERMISSION, Rejection, TransientError } from "../../github/errors.js";
import type { Repository } from "../../github/repository.js";
import { readRules } from "../../github/rules.js";
import { LimitExceeded } from "../../merge/limits.js";
import { clip } from "../../report/markdown.js";
import { type Refusal, type RefusalReason, refusal } from "../../state/outcome.js";
import { CannotPick } from "../common/best-effort.js";

const MAX_DETAIL = 400;

const REASONS: [RegExp, RefusalReason][] = [
  [/actions is not permitted to create/i, "actions-setting"],
  [/archived/i, "archived"],
  [/secret/i, "secret"],
  [/verified signatures/i, "unsigned"],
  [/rule violations|protected branch/i, "ruleset"],
];

/** The rules for which GitHub's whole answer can be "Reference update failed". */
const STOP_CREATION = [
  "creation",
  "branch_name_pattern",
  "merge_queue",
  "required_status_checks",
  "required_deployments",
];
const STOP_UPDATE = ["update", "non_fast_forward", "pull_request", "merge_queue"];

/** The refusal that an error amounts to. Undefined for what a retry may mend. */
export function refusalFor(error: unknown): Refusal | undefined {
  if (error instanceof LimitExceeded) return refusal("limit", clip(error.message, MAX_DETAIL));
  if (error instanceof CannotPick) return refusal(error.reason, error.message);
  // A token that is refused now says nothing about the backport.
  if (!(error instanceof Rejection) || error.status === 401) return undefined;
  const reason = REASONS.find(([pattern]) => pattern.test(error.message))?.[1];
  return refusal(reason ?? "rejected", clip(error.message, MAX_DETAIL));
}

/** GitHub's words are the same for each missing permission; the step tells which it is. */
export function refusalAt(permission: RefusalReason, error: unknown): Refusal {
  if (error instanceof Rejection && NO_PERMISSION.test(error.message)) return refusal(permission);
  const found = refusalFor(error);
  if (found) return found;
  throw error;
}

/** For a branch that could not be made or moved, after its commits could be written. */
export async function branchRefusal(
  repo: Repository,
  { name, isNew, isSigned }: { name: string; isNew: boolean; isSigned: boolean },
  error: unknown,
): Promise<Refusal> {
  // GraphQL, which moves branches, can refuse in the words of a passing fault.
  const isVague =
    !isNew && error instanceof TransientError && /something went wrong/i.test(error.message);
  const found = isVague
    ? refusal("rejected", "Reference update failed")
    : refusalAt("workflows-permission", error);
  if (found.reason !== "rejected") return found;
  if (/not a valid ref name/i.test(found.detail)) return refusal("branch-name", name);

  const others = await listBranches(repo, name.split("/", 1)[0]);
  const clash = others.find(
    (other) => other.startsWith(`${name}/`) || name.startsWith(`${other}/`),
  );
  if (clash) return refusal("branch-clash", clash);
  const isBare = /update failed/i.test(found.detail);
  const isTaken = /already exists/i.test(found.detail) || (isNew && others.includes(name));
  if (!isBare && !isTaken) return found;

  const rules = isTaken ? [] : await readRules(repo, name);
  const rule = rules.find(({ type }) => (isNew ? STOP_CREATION : STOP_UPDATE).includes(type));
  if (rule) {
    const where = [rule.ruleset_id, rule.ruleset_source && `of ${rule.ruleset_source}`].filter(
      Boolean,
    );
    return refusal("rule", `The rule "${rule.type}" in ruleset ${where.join(" ")}`.trim());
  }
  if (!isSigned && rules.some(({ type }) => type === "required_signatures"))
    return refusal("unsigned");
  // Someone else got there first, or GitHub gave no cause: the next pass sees what is there.
  throw new TransientError(found.detail);
}
