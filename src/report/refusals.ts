import type { Refusal, RefusalReason } from "../state/outcome.js";
import { code, plain } from "./markdown.js";

interface Explanation {
  cause: string;
  remedy: string;
}

const AGAIN = "then comment `/backport`";
const CONFIG = "`.github/backport.yml`";

/** `holder` is the detail of such a refusal. */
function lacking(permission: string, holder: string, deed: string): Explanation {
  if (holder === "workflow") {
    const key = `${permission.toLowerCase().replace(" ", "-")}: write`;
    const step =
      permission === "Workflows"
        ? "Give the Action an App's `app_id` and `private_key`"
        : `Add \`${key}\` to the workflow's \`permissions\``;
    return { cause: `The workflow's own token may not ${deed}.`, remedy: `${step}, ${AGAIN}.` };
  }
  const [who, accept] = holder ? ["token", ""] : ["App", ", accept it for this installation"];
  return {
    cause: `The ${who} may not ${deed}.`,
    remedy: `Give the ${who} the permission **${permission}: write**${accept}, ${AGAIN}.`,
  };
}

const EXPLANATIONS: Record<RefusalReason, (detail: string) => Explanation> = {
  "workflows-permission": (holder) =>
    lacking(
      "Workflows",
      holder,
      "change `.github/workflows`, and GitHub counts this backport as such a change",
    ),
  "contents-permission": (holder) => lacking("Contents", holder, "write to this repository"),
  "pulls-permission": (holder) => lacking("Pull requests", holder, "open pull requests"),
  "actions-setting": () => ({
    cause: "This repository does not let workflows open pull requests.",
    remedy: `Turn on "Allow GitHub Actions to create and approve pull requests" under Settings, Actions, General, ${AGAIN}.`,
  }),
  // The detail is GitHub's own sentence, which adds nothing, or else what is wrong with the key.
  unsigned: (detail) =>
    /^$|verified signatures/i.test(detail)
      ? {
          cause: "A ruleset requires signed commits.",
          remedy: `Ask the bot's operator for a \`SIGNING_KEY\`, which keeps the authors, or set \`commit_identity: verified\` in ${CONFIG}, ${AGAIN}.`,
        }
      : { cause: plain(detail), remedy: `Ask the bot's operator to do that, ${AGAIN}.` },
  ruleset: (detail) => ({
    cause: `A ruleset forbids the backport's branch. GitHub said: ${plain(detail)}`,
    remedy: `Let the App bypass the ruleset, or set a \`branch_name\` that it allows, ${AGAIN}.`,
  }),
  rule: (detail) => ({
    cause: `${plain(detail)} forbids the backport's branch.`,
    remedy: `Let the App bypass that ruleset, or set a \`branch_name\` that it does not cover, ${AGAIN}.`,
  }),
  secret: () => ({
    cause: "Push protection found what looks like a secret in a merged file.",
    remedy: "Use the commands below: `git push` shows the secret, and how to allow it.",
  }),
  archived: () => ({
    cause: "The repository is archived, and so read-only.",
    remedy: `Unarchive it, ${AGAIN}.`,
  }),
  retargeted: (detail) => ({
    cause: `Its backport, #${Number(detail)}, now goes to another branch.`,
    remedy: `Change the base of #${Number(detail)} back, or close it for a new backport. If this branch does not need one, comment \`/backport cancel\` with its name.`,
  }),
  "branch-taken": (detail) => ({
    cause: `The branch ${code(detail)} exists, and holds a person's commits or belongs to another pull request.`,
    remedy: `Open a pull request from it. Or delete it, ${AGAIN}.`,
  }),
  "branch-clash": (detail) => ({
    cause: `The backport's branch name clashes with the branch ${code(detail)}.`,
    remedy: `Rename that branch, or set another \`branch_name\` in ${CONFIG}, ${AGAIN}.`,
  }),
  "branch-name": (detail) => ({
    cause: `${code(detail)} is not a name that a branch can have.`,
    remedy: `Change \`branch_name\` in ${CONFIG}, ${AGAIN}.`,
  }),
  "source-not-allowed": (detail) => ({
    cause: `Backports from ${code(detail)} are not allowed.`,
    remedy: `Add it to \`allowed_source_branches\` in ${CONFIG}. The bot then goes on by itself.`,
  }),
  "target-not-allowed": () => ({
    cause: "Backports to this branch are not allowed.",
    remedy: `Add it to \`allowed_target_branches\` in ${CONFIG}. The bot then goes on by itself.`,
  }),
  "label-permission": (detail) => ({
    cause: `The label was added by ${code(detail)}, and \`label_permission\` asks for write permission.`,
    remedy: "Someone who has it can add the label again, or comment `/backport`.",
  }),
  "unknown-range": (detail) => ({
    cause: `The bot could not tell which commits this pull request merged. ${plain(detail)}`,
    remedy: "Cherry-pick them by hand.",
  }),
  prerequisite: (detail) => ({
    cause: `${plain(detail)} is not a merged pull request of this repository.`,
    remedy: "Comment again, with only merged pull requests after `--with`.",
  }),
  "nothing-chosen": () => ({
    cause: "With the sides that were chosen, nothing of the change is left.",
    remedy:
      "Choose `--theirs` or `--both` for a file, or comment `/backport cancel` with the branch.",
  }),
  limit: (detail) => ({ cause: plain(detail), remedy: "Make this backport by hand." }),
  rejected: (detail) => ({
    cause: `GitHub refused a request, and said: ${plain(detail)}`,
    remedy: `Fix that, ${AGAIN}.`,
  }),
  failed: (detail) => ({
    cause: `Every attempt failed. ${plain(detail)}`,
    remedy: "Comment `/backport` to try again.",
  }),
};

export function explainRefusal({ reason, detail }: Refusal): Explanation {
  const { cause, remedy } = EXPLANATIONS[reason](detail);
  return { cause: cause.endsWith(".") ? cause : `${cause}.`, remedy };
}
