import { MAINTAINER } from "./accounts.js";
import type { AutoMerge, Milestone } from "./records.js";

export const ROLES = ["none", "read", "triage", "write", "maintain", "admin"] as const;
export type Role = (typeof ROLES)[number];

export interface Ruleset {
  /** A glob over branch names, in which `*` stops at a slash. */
  pattern: string;
  rules: ("creation" | "update" | "deletion" | "required_signatures" | "merge_queue")[];
  /** The names of the checks that a merge needs. They make a `required_status_checks` rule. */
  requiredChecks?: string[];
  /** By default its place in the list, from 1. */
  id?: number;
  /** Where it is set. By default "Repository". */
  source?: "Repository" | "Organization";
}

/** Change these at any time. */
export interface Settings {
  private: boolean;
  archived: boolean;
  hasIssues: boolean;
  /** By login. */
  collaborators: Record<string, Role>;
  /** The slugs of the teams that have access. */
  teams: string[];
  milestones: Milestone[];
  draftsSupported: boolean;
  autoMergeAllowed: boolean;
  /** "Allow GitHub Actions to create and approve pull requests". */
  actionsMayOpenPulls: boolean;
  mergeMethods: AutoMerge["method"][];
  /** Apart from the rulesets. Auto-merge waits only while something blocks the merge. */
  mergeState: "blocked" | "clean" | "unstable" | "unprotected";
  /** They bind the API and every merge; the control API's pushes and `git push` bypass them. */
  rulesets: Ruleset[];
  /** `POST /git/refs` names no cause for a signature rule, as for a creation rule. */
  bareSignatureRefusal: boolean;
  /** Branches with classic protection. It shows in the API, and binds nothing here. */
  protectedBranches: string[];
  /** By branch, the logins that may push to it. Only those can enable auto-merge into it. */
  pushRestrictions: Record<string, string[]>;
  /** Push protection refuses a blob that matches. */
  secretPattern: RegExp | undefined;
  /** No commit names its pull request, as just after a merge. */
  associationsEmpty: boolean;
  /** GraphQL's `PullRequest.mergeCommit` is null. The timeline's MergedEvent still has it. */
  mergeCommitNull: boolean;
}

export function defaultSettings(): Settings {
  return {
    private: false,
    archived: false,
    hasIssues: true,
    collaborators: { [MAINTAINER]: "admin" },
    teams: [],
    milestones: [],
    draftsSupported: true,
    autoMergeAllowed: false,
    actionsMayOpenPulls: true,
    mergeMethods: ["merge", "squash", "rebase"],
    mergeState: "blocked",
    rulesets: [],
    bareSignatureRefusal: false,
    protectedBranches: [],
    pushRestrictions: {},
    secretPattern: undefined,
    associationsEmpty: false,
    mergeCommitNull: false,
  };
}
