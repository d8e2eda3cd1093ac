import { MAX_BODY, MAX_TITLE } from "./limits.js";
import { checkLength } from "./refusal.js";
import type { Site } from "./site.js";

/** An issue that is no pull request. The App does not subscribe to its events, so it sends none. */
export interface Issue {
  id: number;
  number: number;
  title: string;
  body: string | null;
  author: string;
  createdAt: string;
  closedAt: string | null;
  isDeleted: boolean;
  /** This many reads do not show it yet. */
  hiddenFor: number;
}

export type IssueSpec = Pick<Issue, "title" | "body" | "author">;

export function checkIssue({ title, body }: Omit<IssueSpec, "author">): void {
  checkLength("Issue", "title", title, MAX_TITLE);
  checkLength("Issue", "body", body ?? "", MAX_BODY);
}

export function newIssue(world: Site, number: number, spec: IssueSpec): Issue {
  checkIssue(spec);
  return {
    ...spec,
    ...{ id: world.nextId(), number, author: world.accounts.get(spec.author).login },
    ...{ createdAt: world.now(), closedAt: null, isDeleted: false },
    hiddenFor: world.faults.newIssuesHiddenFor,
  };
}
