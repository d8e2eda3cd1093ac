import type { Refusal, RefusalReason } from "../state/outcome.js";
import { code, plain } from "./markdown.js";

interface Explanation {
  cause: string;
  remedy: string;
}

const AGAIN = "then comment `/backport`";
const CONFIG = "`.github/backport.yml`";

const grant = (permission: string): string =>
  `Give the App the permission **${permission}: write**, accept it for this installation, ${AGAIN}.`;

const EXPLANATIONS: Record<RefusalReason, (detail: string) => Explanation> = {
  "workflows-permission": () => ({
    cause:
      "GitHub counts this backport as a change to `.github/workflows`, which the App may not make.",
    remedy: grant("Workflows"),
  }),
  "contents-permission": () => ({
    cause: "The App may not write to this repository.",
    remedy: grant("Contents"),
  }),
  "pulls-permission": () => ({
    cause: "The App may not open pull requests.",
    remedy: grant("Pull requests"),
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
