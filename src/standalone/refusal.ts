import { refusalFor } from "../backport/pick/refusals.js";
import type { Refusal, RefusalReason } from "../state/outcome.js";

/** Nothing was picked, and trying again as it is would not help. */
export interface PickRefusal {
  kind: "refused";
  reason: "invalid" | "not-found" | "not-merged" | "permission" | "branch" | "limit" | "rejected";
  /** The cause and the remedy, in plain text. The wording may change. */
  message: string;
}

type Reason = PickRefusal["reason"];

/** Ends a pick from any depth. It becomes a value again in `asRefusal`. */
export class Refused extends Error {
  override name = "Refused";
  readonly reason: Reason;

  constructor(reason: Reason, message: string) {
    super(message);
    this.reason = reason;
  }
}

const NOT_SEEN = /^not found/i;

/** The bot's own remedies speak of an App and of comments; here someone holds a token. */
const FOR_A_TOKEN: Partial<Record<RefusalReason, [Reason, (detail: string) => string]>> = {
  "contents-permission": ["permission", () => lacks("write to this repository", "Contents")],
  "workflows-permission": ["permission", () => lacks("change .github/workflows", "Workflows")],
  "pulls-permission": ["permission", () => lacks("open pull requests", "Pull requests")],
  archived: ["rejected", () => "The repository is archived, and so read-only. Unarchive it."],
  unsigned: [
    "rejected",
    (detail) =>
      /^$|verified signatures/i.test(detail)
        ? "A ruleset requires signed commits. Sign them with -S, or with gpgSign in the library."
        : detail,
  ],
  rule: [
    "rejected",
    (rule) => `${rule} forbids the new branch. Get a bypass, or use a name that it does not cover.`,
  ],
  "branch-taken": [
    "branch",
    (name) => `The branch ${name} exists. Open a pull request from it, or delete it.`,
  ],
  "branch-clash": ["branch", (name) => `The new branch's name clashes with ${name}. Rename one.`],
  "branch-name": ["branch", (name) => `${name} is not a name that a branch can have.`],
  "unknown-range": ["not-found", (detail) => `${detail} Name the commits by their ids.`],
  limit: ["limit", (detail) => `${detail} Pick with git in a clone.`],
};

export function refusedBy({ reason, detail }: Refusal): Refused {
  // GitHub answers a person's token that may not write as if nothing were there.
  if (reason === "rejected" && NOT_SEEN.test(detail)) {
    return new Refused(
      "permission",
      "GitHub refused a write. The token needs write access to the repository, and the `workflow` scope to change .github/workflows.",
    );
  }
  const [ours, explain] = FOR_A_TOKEN[reason] ?? ["rejected", (said) => `GitHub refused: ${said}`];
  return new Refused(ours, explain(detail));
}

/** Throws again what is no refusal. */
export function asRefusal(error: unknown): PickRefusal {
  const found = refusalFor(error);
  const refused = found ? refusedBy(found) : error;
  if (!(refused instanceof Refused)) throw error;
  return { kind: "refused", reason: refused.reason, message: refused.message };
}

function lacks(action: string, permission: string): string {
  return `The token may not ${action}. Give it the permission "${permission}: write".`;
}
