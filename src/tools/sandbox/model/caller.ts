import { grants, type Installation, type Level, type Permissions } from "./app.js";
import type { GitRepository } from "./git-repository.js";
import { notFound, Refusal } from "./refusal.js";
import type { Role } from "./settings.js";

/** Whoever holds an installation's or a user's token. */
export interface Caller {
  login: string;
  /** Absent for a user. */
  grant?: { installation: Installation; permissions: Permissions };
}

/** The App behind a workflow's own token. */
export const ACTIONS_APP = { id: 15368, slug: "github-actions", login: "github-actions[bot]" };

/** What an action takes: of an App, any one of the permissions; of a user, the role. */
export interface Need {
  anyOf: string[];
  level: Level;
  role: Role;
}

const CONVERSATION = ["issues", "pull_requests"];

export const NEEDS = {
  metadata: { anyOf: ["metadata"], level: "read", role: "read" },
  readContents: { anyOf: ["contents"], level: "read", role: "read" },
  writeContents: { anyOf: ["contents"], level: "write", role: "write" },
  readPulls: { anyOf: ["pull_requests"], level: "read", role: "read" },
  openPulls: { anyOf: ["pull_requests"], level: "write", role: "read" },
  writePulls: { anyOf: ["pull_requests"], level: "write", role: "write" },
  readComments: { anyOf: CONVERSATION, level: "read", role: "read" },
  comment: { anyOf: CONVERSATION, level: "write", role: "read" },
  triage: { anyOf: CONVERSATION, level: "write", role: "triage" },
  writeLabels: { anyOf: CONVERSATION, level: "write", role: "write" },
  openIssues: { anyOf: ["issues"], level: "write", role: "read" },
  readChecks: { anyOf: ["checks"], level: "read", role: "read" },
  writeChecks: { anyOf: ["checks"], level: "write", role: "write" },
} satisfies Record<string, Need>;

export const NOT_ACCESSIBLE = "Resource not accessible by integration";

export function canSee({ login, grant }: Caller, repo: GitRepository): boolean {
  return grant ? grant.installation === repo.installation : repo.hasRole(login, "read");
}

/** A user's token has every scope. */
export function holds({ login, grant }: Caller, name: string, level: Level): boolean {
  if (!grant || name === "metadata") return true;
  if (login === ACTIONS_APP.login) return grants(grant.permissions, name, level);
  return [grant, grant.installation].every(({ permissions }) => grants(permissions, name, level));
}

export function authorize(caller: Caller, repo: GitRepository, { anyOf, level, role }: Need): void {
  if (!canSee(caller, repo)) throw notFound();
  if (!caller.grant && !repo.hasRole(caller.login, role)) throw notFound();
  if (!anyOf.some((name) => holds(caller, name, level))) {
    const accepted = anyOf.map((name) => `${name}=${level}`).join("; ");
    throw new Refusal(403, NOT_ACCESSIBLE, {}, { "x-accepted-github-permissions": accepted });
  }
  if (level === "write" && repo.settings.archived) {
    throw new Refusal(403, "Repository was archived so is read-only.");
  }
}

/** For what a cross-reference or an association leads to: a public repository is open to all. */
export function authorizeRead(caller: Caller, repo: GitRepository, need: Need): void {
  if (repo.settings.private || canSee(caller, repo)) authorize(caller, repo, need);
}
